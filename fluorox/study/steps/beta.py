"""Cuvette traces, or a table of fitted values, to one β."""

from typing import Literal

import numpy as np

from fluorox.core.errors import InputError, needs
from fluorox.core.notices import Setting
from fluorox.fluorescence.calibration.curve import Optics
from fluorox.fluorescence.temperature import BetaFit, fit_beta, pool_beta
from fluorox.io.files import PathLike, naming
from fluorox.io.tables import columns as known
from fluorox.io.tables.reader import Table, read_table
from fluorox.io.tables.recording import reads_tables
from fluorox.stats.arrays import FloatArray
from fluorox.study.steps.common import ColumnNames, run_labels, with_warnings
from fluorox.study.steps.intensities import read_intensities
from fluorox.study.steps.preparation import SpectrumSettings
from fluorox.study.steps.series_rows import Levels, export_in


@reads_tables
def beta_from_file(
    path: PathLike,
    *,
    method: Literal["inverse-variance", "mean", "t-value"] | None = None,
    best: int | None = None,
    optics: Optics | None = None,
    spectrum: SpectrumSettings | None = None,
    temperatures_K: Levels = None,
    columns: ColumnNames = None,
) -> BetaFit:
    """An oil's temperature coefficient β, from cuvette readings or from fitted values.

    Parameters
    ----------
    path : str or Path
        A table with ``temperature_K``, ``intensity`` (or the name of a ``spectrum`` file) and
        perhaps ``run``; or a table with ``beta_per_K``; or one export of a cuvette's spectra.
    method : {"inverse-variance", "mean", "t-value"}, optional
        How to pool fitted values, as in `fluorox.fluorescence.pool_beta`.
    best : int, optional
        Pool only this many, those with the highest t-value.
    optics : Optics, optional
        Spectra are read at its emission wavelength.
    spectrum : SpectrumSettings, optional
        How to prepare them.
    temperatures_K : sequence of float or "names", optional
        For an export, one for each series, in K; NaN leaves one out. By default they are read from
        the series' names, and ``"names"`` also accepts a number without a unit there.
    columns : dict, optional
        The headers to read where fluorox would not find them, as ``{"intensity": "Signal"}``.

    Returns
    -------
    BetaFit
        As from `fluorox.fluorescence.fit_beta`, which gives the equation.

    Examples
    --------
    The synthetic cuvettes were made with −0.012 /K:

    >>> from fluorox.study import beta_from_file, example_folder
    >>> fit = beta_from_file(example_folder("synthetic") / "cuvettes.csv")
    >>> print(f"{fit.beta.value:.3f} /K")
    -0.012 /K
    """
    stated = None if temperatures_K is None else "temperatures_K"
    if export := export_in(path, columns, [known.BETA, known.TEMPERATURE], stated):
        if method or best:
            raise needs(f"{path} holds spectra, and pooling needs fitted values.", "method", "best")
        if temperatures_K is None or isinstance(temperatures_K, str):
            temperature = export.temperatures(trust=temperatures_K == "names")
        else:
            temperature = export.listed(temperatures_K, "temperatures_K")
        intensity, _ = export.intensities(temperature, optics, spectrum)
        with naming(path):
            return with_warnings(fit_beta(temperature, intensity), export.warnings)
    table = read_table(path, columns, replicates=[known.INTENSITY])
    with table.blame():
        if table.has(known.BETA):
            values = table.numbers(known.BETA)
            t_value = table.numbers(known.T_VALUE) if table.has(known.T_VALUE) else None
            u = _uncertainties(table, values, t_value)
            fit = pool_beta(
                values, u, run=run_labels(table), t_value=t_value, method=method, best=best
            )
        elif method or best:
            raise InputError(
                "pooling needs fitted values, and there is no beta_per_K column.",
                code="missing_column",
                remedy=[Setting("method"), Setting("best")],
            )
        else:
            intensity, _ = read_intensities(table, optics, spectrum)
            fit = fit_beta(table.numbers(known.TEMPERATURE), intensity, run=run_labels(table))
    return with_warnings(fit, table.warnings)


def _uncertainties(
    table: Table, values: FloatArray, t_value: FloatArray | None
) -> FloatArray | None:
    if table.has(known.BETA_U):
        return table.numbers(known.BETA_U)
    if table.has(known.BETA_RELATIVE_SD):
        return np.abs(values) * table.numbers(known.BETA_RELATIVE_SD)
    with np.errstate(divide="ignore", invalid="ignore"):
        return None if t_value is None else np.abs(values / t_value)
