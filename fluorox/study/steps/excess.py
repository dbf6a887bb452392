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
    """Γ for each row of a table, each mixture's mean, and the dimensionless Γ.

    The `_u` arguments are standard uncertainties. That of the mass fraction is shared by the
    readings of a mixture, and those of the gap and the temperatures by all the readings.
    `drop_outliers` applies to the dimensionless fit alone. With `bubble-point`, the bulk is at the
    mixture's bubble point, and the superheat is less by as much as that exceeds saturation.
    `intensity_scale` is as for `fluorox.excess.excess_layer`, and so are the columns `day` (or
    `date`, or `run`) and `mixture`.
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
