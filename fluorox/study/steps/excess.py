"""A table of wall readings, each an intensity or a quench trace, to Γ."""

from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

import numpy as np

from fluorox.core.errors import InputError
from fluorox.core.notices import Notices, about, note
from fluorox.core.ranges import collected_warnings, keeps_warnings
from fluorox.core.result import Result
from fluorox.excess.dimensionless import DimensionlessFit, fit_dimensionless
from fluorox.excess.surface_density import ExcessLayer, excess_layer
from fluorox.fluids.bubble_point import bubble_temperature
from fluorox.fluids.lubricants import Absorbance
from fluorox.fluids.refrigerants.supplied import MissingProperty, Properties
from fluorox.fluorescence.calibration.curve import Calibration, Optics
from fluorox.fluorescence.quench import Quench, QuenchModel
from fluorox.io.files import PathLike, beside
from fluorox.io.stores.calibration import load_calibration
from fluorox.io.tables import columns as known
from fluorox.io.tables.reader import Table, read_table
from fluorox.stats.arrays import name_rows, require_positive
from fluorox.stats.inputs import measured
from fluorox.stats.uncertain import Quantity, Uncertain, stack
from fluorox.study.steps.common import ColumnNames, with_warnings
from fluorox.study.steps.intensities import stated_optics
from fluorox.study.steps.quench import quench_from_file

BulkTemperature = Literal["saturation", "bubble-point"]


@dataclass(frozen=True, eq=False)
class TracedReading:
    row: int  # from 0
    file: str  # as the table names it
    quench: Quench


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
    """
    calibration = load_calibration(calibration)
    if properties and calibration.fluids:
        calibration = replace(calibration, fluids=calibration.fluids.with_properties(properties))
    table = read_table(path, columns)
    fraction = table.numbers(known.MASS_FRACTION)
    temperature, superheat = (
        table.numbers(known.SATURATION_TEMPERATURE),
        table.numbers(known.SUPERHEAT),
    )
    gap = calibration.optics.gap if gap_mm is None else gap_mm / 1e3
    with table.blame():
        intensity, traces = _intensities(table, quench_model)
        oil = measured(fraction, mass_fraction_u, "mass fraction", groups=fraction)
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
        )
    published = calibration.warnings if calibration.readings is None else ()
    layer = with_warnings(layer, table.warnings, published)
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


def _intensities(table: Table, model: QuenchModel) -> tuple[Uncertain, tuple[TracedReading, ...]]:
    files = table.labels(known.TRACE) if table.has(known.TRACE) else np.full(len(table), "")
    traced = np.flatnonzero(files != "")
    values = np.full(len(table), np.nan)
    if table.has(known.INTENSITY) or not traced.size:
        values = table.numbers(known.INTENSITY)
    sd = (
        table.numbers(known.INTENSITY_SD) if table.has(known.INTENSITY_SD) else np.zeros(len(table))
    )
    require_positive(sd, "the intensity's s.d.", allow_zero=True)
    unstated = np.isnan(sd) & np.isfinite(values)
    if unstated.any():
        table.warnings.note(
            "not_counted", f"No intensity_sd, so none is counted: {name_rows(unstated)}."
        )
    typed = measured(values, np.nan_to_num(sd), "intensity")
    if not traced.size:
        return typed, ()

    times = table.numbers(known.QUENCH_TIME)
    traces = tuple(
        _traced(table, int(row), files[row], times[row], values[row], model) for row in traced
    )
    order = np.arange(len(table))
    order[traced] = len(table) + np.arange(traced.size)
    return stack([typed, *(trace.quench.intensity for trace in traces)])[order], traces


def _traced(
    table: Table, row: int, file: str, time: float, typed: float, model: QuenchModel
) -> TracedReading:
    if np.isfinite(typed):
        raise InputError("there is both an intensity and a trace. Keep one.", row=row)
    if np.isnan(time):
        raise InputError("the trace has no quench_time_s. Add it.", row=row)
    try:
        quench = quench_from_file(beside(table.path, file), time, model=model)
    except InputError as error:
        raise error.reworded(error.text, row) from None
    table.warnings += about(f"Trace {file}", quench.warnings)
    return TracedReading(row, str(file), quench)
