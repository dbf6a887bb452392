"""A flow boiling rig's log to reduced runs, and measured coefficients to a ranking."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fluorox.boiling.flow.factors import MOST_RUNS, with_factors
from fluorox.boiling.flow.ranking import FlowRanking, rank_correlations
from fluorox.boiling.flow.reduction import FlowReduction, reduce_flow
from fluorox.boiling.flow.rig import Rig, RigReadings
from fluorox.boiling.flow.tube import tube_flow
from fluorox.core.errors import InputError, MissingColumn, needs
from fluorox.core.notices import Notice, Setting, about
from fluorox.fluids.oils import Oil
from fluorox.fluids.refrigerants.catalogue import Refrigerant, refrigerant
from fluorox.fluids.refrigerants.properties import saturation
from fluorox.io.files import PathLike
from fluorox.io.tables import flow_columns as known
from fluorox.io.tables.columns import HEAT_FLUX, SATURATION_TEMPERATURE, Column
from fluorox.io.tables.reader import Table, read_table
from fluorox.io.tables.recording import reads_tables
from fluorox.stats.arrays import FloatArray, name_rows
from fluorox.study.steps.common import ColumnNames, with_warnings


@reads_tables
def flow_from_file(
    path: PathLike,
    fluid: str | Refrigerant,
    rig: Rig,
    *,
    oil_fraction: float | None = None,
    oil: Oil | None = None,
    reference: PathLike | None = None,
    reference_fluid: str | Refrigerant | None = None,
    columns: ColumnNames = None,
) -> FlowReduction:
    """Reduce a flow boiling rig's log, with a row a steady run.

    The runs get enhancement and penalty factors over those of `reference`, or else over the
    oil-free runs among them.

    Parameters
    ----------
    path : str or Path
        A table with ``mass_flow_kg_s`` or ``volume_flow_L_min``, ``preheater_temperature_C``,
        ``preheater_power_W``, ``power_W``, ``pressure_kPa``, one or more ``wall_temperature_C``,
        and perhaps ``pressure_drop_kPa`` and ``oil_fraction``. A header may state another unit.
    fluid : str or Refrigerant
        The refrigerant.
    rig : Rig
        The tube, and the instruments' errors.
    oil_fraction : float, optional
        The oil's share of the mass flow in all runs of `path`, in place of a column.
    oil : Oil, optional
        Its properties.
    reference : str or Path, optional
        Another log from the same rig.
    reference_fluid : str or Refrigerant, optional
        Its refrigerant, if that is not `fluid`.
    columns : dict, optional
        The headers to read where fluorox would not find them, as ``{"power_W": "Heater"}``.

    Returns
    -------
    FlowReduction
        As from `fluorox.boiling.reduce_flow` and `fluorox.boiling.with_factors`.

    Examples
    --------
    The synthetic oil raises the coefficient by 10 % and the friction by 30 %:

    >>> import numpy as np
    >>> from fluorox.boiling import Rig
    >>> from fluorox.study import example_folder, flow_from_file
    >>> runs = flow_from_file(example_folder("samples") / "flow_rig.csv", "R410A", Rig(0.008, 1.0))
    >>> print(np.nanmedian([runs.enhancement.value, runs.penalty.value], axis=1).round(1))
    [1.1 1.3]
    """
    if reference is None and reference_fluid is not None:
        raise needs("the reference fluid needs its runs too. Give their file.", "reference")
    runs = _reduced(read_table(path, columns), refrigerant(fluid), rig, oil_fraction, oil)
    if reference is not None:
        table = read_table(reference, columns)
        base = _reduced(table, refrigerant(reference_fluid or fluid), rig, None, oil)
        own = about(table.path.name, (text for text in base.warnings if text not in runs.warnings))
        with table.blame():
            return with_warnings(with_factors(runs, base), own)
    if not (np.any(runs.oil_fraction == 0) and np.any(runs.oil_fraction > 0)):
        return runs
    if runs.flags.size > MOST_RUNS:
        return with_warnings(
            runs,
            [Notice("too_many_runs", f"No enhancement or penalty factors past {MOST_RUNS} runs.")],
        )
    return with_factors(runs)


@reads_tables
def flow_ranking_from_file(
    path: PathLike,
    fluid: str | Refrigerant | None,
    *,
    diameter_m: float | None = None,
    temperature_K: float | None = None,
    oil_fraction: float | None = None,
    oil: Oil | None = None,
    kandlikar_factor: float | None = None,
    properties: Mapping[str, float] | None = None,
    columns: ColumnNames = None,
) -> FlowRanking:
    """Rank the flow boiling correlations against a table of measurements.

    Parameters
    ----------
    path : str or Path
        A table, such as a reduction's own, with ``mass_flux_kg_m2_s``, ``heat_flux_W_m2``,
        ``quality``, and ``heat_transfer_coefficient_W_m2_K`` or
        ``frictional_pressure_gradient_Pa_m`` or both.
    fluid : str, Refrigerant or None
        None if `properties` has all that is needed.
    diameter_m : float, optional
        In m, in place of a column.
    temperature_K : float, optional
        That of saturation, in K, in place of a column of it or of the pressure.
    oil_fraction : float, optional
        The oil's share of the mass at the inlet, in place of a column.
    oil : Oil, optional
        Its properties.
    kandlikar_factor : float, optional
        As in `fluorox.boiling.tube_flow`.
    properties : dict, optional
        Numbers in SI units, as `fluorox.fluids.saturation` takes them.
    columns : dict, optional
        The headers to read where fluorox would not find them, as ``{"quality": "x mean"}``.

    Returns
    -------
    FlowRanking
        As from `fluorox.boiling.rank_correlations`.

    Examples
    --------
    The synthetic measurements were made from McJimsey's correlations:

    >>> from fluorox.study import example_folder, flow_ranking_from_file
    >>> table = example_folder("samples") / "flow_measured.csv"
    >>> flow_ranking_from_file(table, "R410A", diameter_m=0.008).heat_transfer.scores[0].method
    'mcjimsey'
    """
    fluid = None if fluid is None else refrigerant(fluid)
    table = read_table(path, columns)
    coefficient, friction = (
        _optional(table, known.COEFFICIENT),
        _optional(table, known.FRICTIONAL_GRADIENT),
    )
    if coefficient is None and friction is None:
        table.numbers(known.COEFFICIENT)  # raises, and lists the columns that there are
    if friction is not None and np.any(friction <= 0) and np.any(friction > 0):
        table.warnings.add(
            "gradient_left_out", f"A gradient of 0 or less is left out: {name_rows(friction <= 0)}."
        )
        friction = np.where(friction > 0, friction, np.nan)
    # A run that did not boil has no measurement, and a quality that no correlation takes.
    unmeasured = np.all(np.isnan([v for v in (coefficient, friction) if v is not None]), axis=0)

    with table.blame():
        by_pressure = temperature_K is None and not table.has(SATURATION_TEMPERATURE)
        temperature: Any
        if fluid is not None and by_pressure and table.has(known.PRESSURE):
            temperature = fluid.saturation_temperature(table.numbers(known.PRESSURE)).value
        else:
            temperature = _column_or(table, SATURATION_TEMPERATURE, temperature_K, "temperature_K")
        adiabatic = coefficient is None and not table.has(HEAT_FLUX)
        flow = tube_flow(
            saturation(fluid, temperature, **(properties or {})),
            table.numbers(known.MASS_FLUX),
            0.0 if adiabatic else table.numbers(HEAT_FLUX),
            _column_or(table, known.DIAMETER, diameter_m, "diameter_m"),
            np.where(unmeasured, np.nan, table.numbers(known.QUALITY)),
            oil_fraction=_oil_fraction(table, oil_fraction),
            oil=oil,
            kandlikar_factor=kandlikar_factor,
        )
        return with_warnings(rank_correlations(flow, coefficient, friction), table.warnings)


def _reduced(
    table: Table, fluid: Refrigerant, rig: Rig, oil_fraction: float | None, oil: Oil | None
) -> FlowReduction:
    walls = [column for column in known.WALL_TEMPERATURES if table.has(column)]
    by_volume = table.has(known.VOLUME_FLOW) and not table.has(known.MASS_FLOW)
    readings = RigReadings(
        mass_flow_kg_s=None if by_volume else table.numbers(known.MASS_FLOW),
        volume_flow_m3_s=table.numbers(known.VOLUME_FLOW) if by_volume else None,
        preheater_temperature_K=table.numbers(known.PREHEATER_TEMPERATURE),
        preheater_power_W=table.numbers(known.PREHEATER_POWER),
        power_W=table.numbers(known.POWER),
        pressure_Pa=table.numbers(known.PRESSURE),
        wall_temperature_K=np.transpose(
            [table.numbers(c) for c in walls or known.WALL_TEMPERATURES]
        ),
        pressure_drop_Pa=_optional(table, known.PRESSURE_DROP),
        outlet_pressure_Pa=_optional(table, known.OUTLET_PRESSURE),
        oil_fraction=_oil_fraction(table, oil_fraction),
        inlet_temperature_K=_optional(table, known.INLET_TEMPERATURE),
        outlet_temperature_K=_optional(table, known.OUTLET_TEMPERATURE),
    )
    unread = [header for header in table.read_as().unused if "wall" in header.casefold()]
    if unread:
        table.warnings.add(
            "columns_unread",
            f"Not read as wall temperatures: {', '.join(unread)}. To have one in the mean, name it "
            "like wall_temperature_1_C.",
        )
    with table.blame():
        return with_warnings(reduce_flow(fluid, rig, readings, oil=oil), table.warnings)


def _optional(table: Table, column: Column) -> FloatArray | None:
    return table.numbers(column) if table.has(column) else None


def _oil_fraction(table: Table, given: float | None) -> FloatArray | float:
    if given is None and not table.has(known.OIL_FRACTION):
        return 0.0
    return _column_or(table, known.OIL_FRACTION, given, "oil_fraction")


def _column_or(
    table: Table, column: Column, given: float | None, setting: str
) -> FloatArray | float:
    if not table.has(column):
        if given is None:
            raise MissingColumn(
                f"{table.path} has no column {column.name}. Add it, or give a value for all rows.",
                remedy=Setting(setting),
            )
        return given
    values = table.numbers(column)
    if given is not None and not np.allclose(values[np.isfinite(values)], given, rtol=1e-6):
        raise InputError(
            f"{table.path}: the column {column.name} and the value given differ. Give one.",
            code="given_twice",
            remedy=Setting(setting),
        )
    return values
