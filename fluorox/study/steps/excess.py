"""A table of wall readings, each an intensity or a quench trace, to Γ."""

from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

import numpy as np

from fluorox.core.errors import InputError
from fluorox.core.notices import Notices, note
from fluorox.core.ranges import collected_warnings, keeps_warnings
from fluorox.core.result import Result
from fluorox.excess.dimensionless import DimensionlessFit, fit_dimensionless
from fluorox.excess.scale import IntensityScale
from fluorox.excess.surface_density import ExcessLayer, excess_layer
from fluorox.fluids.bubble_point import bubble_temperature
from fluorox.fluids.lubricants import Absorbance
from fluorox.fluids.refrigerants.supplied import MissingProperty, Properties
from fluorox.fluorescence.calibration.curve import Calibration, Optics
from fluorox.fluorescence.quench import QuenchModel
from fluorox.io.files import PathLike
from fluorox.io.stores.calibration import load_calibration
from fluorox.io.tables import columns as known
from fluorox.io.tables.reader import read_table
from fluorox.io.tables.recording import reads_tables
from fluorox.io.tables.rig_columns import MIXTURE
from fluorox.stats.inputs import measured
from fluorox.stats.uncertain import Quantity, Uncertain
from fluorox.study.steps.common import ColumnNames, group_labels, with_warnings
from fluorox.study.steps.intensities import stated_optics
from fluorox.study.steps.wall_readings import TracedReading, days, intensities, temperatures

BulkTemperature = Literal["saturation", "bubble-point"]


@dataclass(frozen=True, eq=False, repr=False)
class ExcessAnalysis(Result):
    layer: ExcessLayer
    dimensionless: DimensionlessFit | None
    traces: tuple[TracedReading, ...]
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        return self.layer.summary() | (self.dimensionless.summary() if self.dimensionless else {})

    def _columns(self) -> dict[str, Any]:
        return self.layer._columns()


@keeps_warnings
@reads_tables
def excess_from_file(
    path: PathLike,
    calibration: PathLike | Calibration,
    *,
    gap_mm: float | None = None,
    gap_u_mm: float = 0.0,
    mass_fraction_u: float = 0.0,
    temperature_u_K: float = 0.0,
    superheat_u_K: float = 0.0,
    beta_per_K: Quantity | None = None,
    absorption: Absorbance | Quantity | None = None,
    optics: Optics | None = None,
    quench_model: QuenchModel = "auto",
    bulk_temperature: BulkTemperature = "saturation",
    intensity_scale: IntensityScale | None = None,
    equation: int = 5,
    fit_exponents: bool = False,
    drop_outliers: bool = False,
    properties: Properties | None = None,
    columns: ColumnNames = None,
) -> ExcessAnalysis:
    """Γ for each row of a table of wall readings, each mixture's mean, and the dimensionless Γ.

    `fluorox.excess.excess_layer` and `fluorox.excess.fit_dimensionless` give the equations.

    Parameters
    ----------
    path : str or Path
        A table with ``mass_fraction``, ``saturation_temperature_K`` and ``superheat_K``; and in
        each row an ``intensity`` (with ``intensity_sd``), or a ``trace`` file and
        ``quench_time_s``. The columns ``day`` (or ``date``, or ``run``) and ``mixture`` group the
        readings.
    calibration : str, Path or Calibration
        A calibration, its file, or ``"nistir7051"``.
    gap_mm : float, optional
        From the probe to the wall, in mm. The default is the calibration's.
    gap_u_mm : float, default 0
        Its standard uncertainty, in mm, which all readings share.
    mass_fraction_u : float, default 0
        A standard uncertainty that the readings of a mixture share.
    temperature_u_K, superheat_u_K : float, default 0
        Standard uncertainties, in K, that all readings share.
    beta_per_K : float or Uncertain, optional
        In 1/K. The default is the lubricant's.
    absorption : Absorbance, float or Uncertain, optional
        A measured absorbance, or I_oe/I_ob itself. The default is the lubricant's absorbance, or
        else 10^(−k c).
    optics : Optics, optional
        How the readings were taken. They are refused if that is not as calibrated.
    quench_model : {"auto", "constant", "linear", "decay"}, default "auto"
        For the traces, as in `fluorox.fluorescence.extrapolate_quench`.
    bulk_temperature : {"saturation", "bubble-point"}, default "saturation"
        With ``bubble-point`` the bulk is at the mixture's, and the superheat is less by as much as
        that exceeds saturation.
    intensity_scale : {"reference", "fixed"}, optional
        ``reference``, the default, if a jar at the test temperature set the scale; ``fixed`` for
        raw counts.
    equation : {4, 5}, default 5
        Of the dimensionless Γ.
    fit_exponents, drop_outliers : bool, default False
        For the dimensionless fit alone.
    properties : dict, optional
        The refrigerant's, in SI units, as `fluorox.fluids.refrigerant` takes them.
    columns : dict, optional
        The headers to read where fluorox would not find them, as ``{"intensity": "Signal"}``.

    Returns
    -------
    ExcessAnalysis
        The ``layer``, a `fluorox.excess.ExcessLayer`; the ``dimensionless`` fit, or None with a
        warning; and the ``traces``, each with its ``row`` and its ``quench``.

    Examples
    --------
    >>> from fluorox.study import example_folder, excess_from_file
    >>> readings = example_folder("nistir7051") / "excess_readings.csv"
    >>> excess = excess_from_file(readings, "nistir7051", gap_u_mm=0.02)
    >>> print(f"{excess.layer.gamma.value[0]:.3f} kg/m²")
    0.042 kg/m²
    >>> [mixture.mass_fraction for mixture in excess.layer.mixtures]
    [0.005, 0.0098, 0.0196]
    """
    calibration = load_calibration(calibration)
    if properties and calibration.fluids:
        calibration = replace(calibration, fluids=calibration.fluids.with_properties(properties))
    table = read_table(path, columns, replicates=[known.INTENSITY])
    fraction = table.numbers(known.MASS_FRACTION)
    temperature, superheat = temperatures(table, calibration.fluids)
    day, mixture = days(table), group_labels(table, MIXTURE)
    gap = calibration.optics.gap if gap_mm is None else gap_mm / 1e3
    with table.blame():
        intensity, traces = intensities(table, quench_model)
        oil = measured(
            fraction,
            mass_fraction_u,
            "mass fraction",
            groups=fraction if mixture is None else mixture,
        )
        saturated = measured(temperature, temperature_u_K, "bulk temperature", shared=True)
        rise = _rise(bulk_temperature, calibration, saturated, oil, table.warnings)
        layer = excess_layer(
            oil,
            intensity,
            saturated + rise,
            measured(superheat, superheat_u_K, "superheat", shared=True) - rise,
            calibration,
            gap_m=None if gap is None else measured(gap, gap_u_mm / 1e3, "gap"),
            beta_per_K=beta_per_K,
            absorption=absorption,
            optics=stated_optics(table, optics),
            day=day,
            mixture=mixture,
            intensity_scale=intensity_scale,
        )
    layer = with_warnings(layer, table.warnings)
    try:
        fit = fit_dimensionless(
            layer, equation=equation, fit_exponents=fit_exponents, drop_outliers=drop_outliers
        )
    except MissingProperty as error:
        lost = error.as_warning("no_dimensionless", "No dimensionless Γ: ")
        return ExcessAnalysis(layer, None, traces, (*layer.warnings, lost))
    except InputError as error:
        return ExcessAnalysis(
            layer,
            None,
            traces,
            (
                *layer.warnings,
                note("no_dimensionless", f"No dimensionless Γ: {error.text}", [*error.remedy]),
            ),
        )
    return ExcessAnalysis(layer, fit, traces, (*layer.warnings, *fit.warnings))


def _rise(
    bulk: BulkTemperature,
    calibration: Calibration,
    saturated: Uncertain,
    oil: Uncertain,
    warnings: Notices,
) -> Uncertain:
    """How far the bulk is above the pure refrigerant's saturation temperature."""
    if bulk not in get_args(BulkTemperature):
        raise InputError(f"the bulk temperature is saturation or bubble-point, not {bulk!r}.")
    if bulk == "saturation" or calibration.fluids is None:
        return Uncertain(0.0)
    with collected_warnings() as outside:
        rise = bubble_temperature(calibration.fluids.refrigerant, saturated, oil) - saturated
    warnings += outside
    warnings.note(
        "bubble_point",
        f"The bulk is at its bubble point, up to {np.fmax.reduce(rise.value):.2g} K above "
        "saturation. The results give that temperature, and the superheat over it.",
    )
    return rise
