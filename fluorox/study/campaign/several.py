"""The results of several campaigns, brought together."""

import os
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from fluorox.core.errors import InputError
from fluorox.core.notices import Notices, as_notice
from fluorox.core.ranges import collected_warnings
from fluorox.excess.conditions import conditions_of
from fluorox.excess.studies import JointFit, fit_jointly
from fluorox.excess.surface_density import ExcessLayer
from fluorox.fluids.refrigerants.supplied import MissingProperty
from fluorox.io.files import PathLike
from fluorox.study.campaign.results import StudyResult, load_results
from fluorox.study.steps.common import with_warnings


def dimensionless_from_results(
    results: Iterable[PathLike | StudyResult],
    *,
    equation: int = 5,
    fit_exponents: bool = False,
    drop_outliers: bool = False,
) -> JointFit:
    """Fit one dimensionless Γ to several studies, such as of different refrigerants.

    A study whose refrigerant lacks a property is left out, with a warning.

    Parameters
    ----------
    results : iterable of str, Path or StudyResult
        Each a ``results.h5``, or what `run_campaign` gave.
    equation : {4, 5}, default 5
        Of NISTIR 7051, as in `fluorox.excess.fit_dimensionless`.
    fit_exponents : bool, default False
        Whether to fit the exponents too, each only if its quantity spans a factor of 1.5.
    drop_outliers : bool, default False
        Whether to leave out the readings that are flagged ``outlier``.

    Returns
    -------
    JointFit
        Its ``fit`` serves `fluorox.excess.predict_excess`. Each of its ``studies`` has the
        ``ratio`` of its measured to its predicted Γ.

    Examples
    --------
    One study alone follows its own fit:

    >>> from fluorox.study import dimensionless_from_results, example_folder, run_campaign
    >>> study = run_campaign(example_folder("synthetic") / "campaign.toml")
    >>> joint = dimensionless_from_results([study])
    >>> print(joint.studies[0].fluids, joint.studies[0].ratio.value.round(2))
    R134a/DE589 1.0
    """
    layers: dict[str, ExcessLayer] = {}
    warnings = Notices()
    sources = [results] if isinstance(results, str | os.PathLike) else results
    for number, source in enumerate(sources, 1):
        if isinstance(source, StudyResult):
            name, study = f"study {number}", source
        else:
            name, study = os.fspath(source), load_results(source)
        layer = study.excess.layer
        _refuse_repeat(name, layer, layers)
        try:
            with collected_warnings():  # the fit repeats them
                conditions_of(layer)
        except MissingProperty as error:
            warnings.add("study_left_out", f"{name} is left out: {error.text} Then run it again.")
            continue
        layers[name] = layer
        if any(as_notice(text).level == "warning" for text in study.warnings):
            warnings.note("study_warnings", f"{name} has warnings of its own. See its report.")
    if not layers:
        raise InputError(" ".join(["there is no study to fit.", *warnings]))
    joint = fit_jointly(
        layers, equation=equation, fit_exponents=fit_exponents, drop_outliers=drop_outliers
    )
    return with_warnings(replace(joint, fit=with_warnings(joint.fit, warnings)), warnings)


def _refuse_repeat(name: str, layer: ExcessLayer, earlier: dict[str, ExcessLayer]) -> None:
    readings = layer.readings.intensity.value
    for other, known in earlier.items():
        if np.array_equal(readings, known.readings.intensity.value, equal_nan=True):
            raise InputError(
                f"{name} has the same readings as {other}, and they would count twice. Keep one.",
                code="repeated_study",
            )
