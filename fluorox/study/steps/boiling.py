"""Boiling readings, published cubics or thermocouple scans, to curves and their ratios."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fluorox.boiling.pool.comparison import (
    FluidCurve,
    PoolBoiling,
    PoolFluid,
    compare_curves,
    matching_fluids,
)
from fluorox.boiling.pool.curve import BoilingCurve, published_curve
from fluorox.boiling.pool.curve_fit import boiling_rows, fit_boiling_curve
from fluorox.boiling.pool.overlay import overlay_for
from fluorox.boiling.wall.fit import BLOCK_CONDUCTIVITY
from fluorox.core.errors import InputError, TooFewRows
from fluorox.core.notices import Notice, Notices, about, note
from fluorox.fluids.refrigerants.properties import Saturation
from fluorox.io.files import PathLike
from fluorox.io.tables import columns as known
from fluorox.io.tables import pool_columns as pool
from fluorox.io.tables.reader import Table, read_table
from fluorox.io.tables.recording import reads_tables
from fluorox.stats.arrays import (
    BoolArray,
    FloatArray,
    in_words,
    name_rows,
    refuse,
    require_fraction,
)
from fluorox.study.steps.common import ColumnNames, filled_down, with_warnings
from fluorox.study.steps.wall import WallAnalysis

_MOST_FLUIDS = 100
_NO_OIL = ("none", "pure", "no oil", "-", "oil")
_MOST_SUPERHEAT_K = 200.0


@dataclass(frozen=True)
class CurveOptions:
    """How to fit boiling curves to readings. The data choose what is not given.

    Parameters
    ----------
    pieces : {1, 2}, optional
        The number of cubics in each curve.
    break_K : float or dict, optional
        The superheat at which two pieces meet, in K: one for all fluids, or one for each of some,
        as ``{"0": 6, "2%": 7}``.
    drop_outliers : bool, default False
        Whether to fit again without the outliers. They are listed either way.
    break_in_days : int, default 0
        How many of the first days to leave out. It needs a column ``day``.
    skip_days : sequence of str, optional
        The labels of other days to leave out.

    Examples
    --------
    With its break at 6 K, NISTIR 7051 finds a scatter of 0.04 K above it:

    >>> from fluorox.study import CurveOptions, boiling_from_file, example_folder
    >>> options = CurveOptions(pieces=1, break_K={"0": 6, "2%": 7})
    >>> boiling = boiling_from_file(example_folder("nistir7051") / "boiling.csv", options)
    >>> print(f"{boiling.curve(0).pieces[1].residual_sd:.2f} K")
    0.04 K
    """

    pieces: int | None = None
    break_K: float | Mapping[str, float] | None = None
    drop_outliers: bool = False
    break_in_days: int = 0
    skip_days: Sequence[str] = ()


@reads_tables
def boiling_from_file(
    path: PathLike,
    options: CurveOptions | None = None,
    *,
    reference: str | float | None = None,
    between_W_m2: tuple[float, float] | None = None,
    columns: ColumnNames = None,
) -> PoolBoiling:
    """Each fluid's boiling curve, and its heat flux over the reference's, from a table.

    Parameters
    ----------
    path : str or Path
        Readings, with ``heat_flux_W_m2``, ``superheat_K`` and perhaps ``day``; or published cubics,
        with ``a0`` to ``a3``, ``superheat_min_K`` and ``superheat_max_K``. The columns
        ``mass_fraction``, ``lubricant`` and ``refrigerant`` tell the fluids apart.
    options : CurveOptions, optional
        How to fit readings.
    reference : str or float, optional
        A fluid, as ``0.02``, ``"2%"``, ``"RL68H"`` or ``"RL68H:2%"``. The default is the pure
        refrigerant. For a lubricant of several curves, equal mass fractions are compared.
    between_W_m2 : (float, float), optional
        Take ratios only within this range of the reference's heat flux, in W/m².
    columns : dict, optional
        The headers to read where fluorox would not find them, as ``{"superheat_K": "dT"}``.

    Returns
    -------
    PoolBoiling
        ``curve(fluid)`` gives a `fluorox.boiling.BoilingCurve`. Each of the ``comparisons`` has its
        ``fluid``, its ``reference``, and the ``ratio`` of `fluorox.boiling.heat_flux_ratio`, which
        is None where the curves do not overlap.

    Examples
    --------
    From 6 to 21 kW/m², NISTIR 7051 finds a mean ratio of 1.24 with 0.5 % of oil:

    >>> from fluorox.study import boiling_from_file, example_folder
    >>> cubics = example_folder("nistir7051") / "boiling_curves.csv"
    >>> boiling = boiling_from_file(cubics, between_W_m2=(6e3, 21e3))
    >>> print(boiling.comparisons[0].ratio.mean.value.round(2))
    1.24
    """
    table, options = read_table(path, columns), options or CurveOptions()
    conditions: dict[str, NDArray[Any]] = {
        column.name: table.labels(column)
        for column in (pool.LUBRICANT, pool.REFRIGERANT, pool.DAY)
        if table.has(column)
    }
    with table.blame():
        if table.has(known.MASS_FRACTION):
            conditions[known.MASS_FRACTION.name] = table.numbers(known.MASS_FRACTION)
        if table.has(pool.COEFFICIENTS[0]):
            if options != CurveOptions():
                raise InputError("this holds coefficients, so the options of a fit do not apply.")
            curves = _published(table, conditions)
        else:
            flux = table.numbers(known.HEAT_FLUX)
            curves = _fitted(flux, _superheat(table), conditions, options, table.warnings)
        return with_warnings(compare_curves(curves, reference, between_W_m2), table.warnings)


def boiling_from_wall(
    wall: WallAnalysis,
    options: CurveOptions | None = None,
    *,
    reference: str | float | None = None,
    between_W_m2: tuple[float, float] | None = None,
) -> PoolBoiling:
    """Boiling curves and their ratios, from thermocouple scans.

    Parameters
    ----------
    wall : WallAnalysis
        From `wall_from_file`, of a table with ``saturation_temperature_K``.
    options : CurveOptions, optional
        How to fit the curves.
    reference : str or float, optional
        As in `boiling_from_file`.
    between_W_m2 : (float, float), optional
        Take ratios only within this range of the reference's heat flux, in W/m².

    Returns
    -------
    PoolBoiling
        As from `boiling_from_file`. In its warnings, a row is a scan. The uncertainty is from the
        scans' scatter about the curves, without that of the block's conductivity.

    Examples
    --------
    The synthetic oil passes 0.8 of the heat flux at any superheat:

    >>> from fluorox.study import boiling_from_wall, example_folder, wall_from_file
    >>> folder = example_folder("samples")
    >>> wall = wall_from_file(
    ...     folder / "wall_logger.csv", 400, positions=folder / "wall_positions.csv", width_mm=100
    ... )
    >>> print(boiling_from_wall(wall).comparisons[0].ratio.mean.value.round(2))
    0.8
    """
    if wall.superheat is None:
        raise InputError("the scans need a column saturation_temperature_K, for the superheat.")
    flux, warnings = wall.fit.heat_flux.value, Notices()
    if BLOCK_CONDUCTIVITY in wall.fit.heat_flux.budget():
        warnings.note(
            "not_counted",
            "Not counted in the curves' uncertainty: the block's conductivity. It scales every "
            "heat flux alike, so it cancels in the ratios.",
        )
    curves = _fitted(
        flux, wall.superheat.value, wall.conditions, options or CurveOptions(), warnings
    )
    compared = replace(compare_curves(curves, reference, between_W_m2), read_as=wall.read_as)
    return with_warnings(compared, warnings)


def with_correlations(
    result: PoolBoiling,
    fluid: Saturation,
    *,
    roughness_m: float = 1e-6,
    plate_length_m: float | None = None,
) -> PoolBoiling:
    """Add what the pool boiling correlations predict over the pure refrigerant's range.

    Parameters
    ----------
    result : PoolBoiling
        From `boiling_from_file`. If it has no pure fluid, its first curve gives the range.
    fluid : Saturation
        The pure refrigerant, from `fluorox.fluids.saturation`.
    roughness_m : float, default 1e-6
        For `fluorox.boiling.cooper`, in m.
    plate_length_m : float, optional
        The plate's area over its perimeter, in m. It adds natural convection.

    Returns
    -------
    PoolBoiling
        Its ``overlay.predictions`` have a ``heat_flux`` in W/m² and a ``superheat`` in K, by
        correlation. ``overlay.boiling_constant`` is Borishanskii and Minchenko's, where there are
        readings of the pure fluid to fit it to.

    Examples
    --------
    >>> from fluorox.fluids import saturation
    >>> from fluorox.study import boiling_from_file, example_folder, with_correlations
    >>> boiling = boiling_from_file(example_folder("nistir7051") / "boiling_curves.csv")
    >>> list(with_correlations(boiling, saturation("R134a", 277.6)).overlay.predictions)
    ['cooper', 'stephan_abdelsalam', 'borishanskii_minchenko']
    """
    pure = [item for item in result.curves if not item.fluid.mass_fraction]
    overlay = overlay_for(
        (pure or result.curves)[0].curve,
        fluid,
        is_pure=len(pure) == 1,
        roughness_m=roughness_m,
        plate_length_m=plate_length_m,
    )
    return replace(result, overlay=overlay, warnings=(*result.warnings, *overlay.warnings))


def _superheat(table: Table) -> FloatArray:
    if table.has(known.SUPERHEAT) or not table.has(pool.WALL_TEMPERATURE):
        return table.numbers(known.SUPERHEAT)
    return table.numbers(pool.WALL_TEMPERATURE) - table.numbers(known.SATURATION_TEMPERATURE)


def _fluids(conditions: Mapping[str, NDArray[Any]], count: int) -> dict[PoolFluid, BoolArray]:
    """Each fluid's rows, by name in the order of the file and then by mass fraction."""
    fractions = conditions.get(known.MASS_FRACTION.name)
    if fractions is not None:
        require_fraction(fractions, "the mass fraction")
    oils, liquids = (
        conditions.get(c.name, [""] * count) for c in (pool.LUBRICANT, pool.REFRIGERANT)
    )
    several = len(set(liquids)) > 1
    rows: dict[PoolFluid, list[int]] = {}
    for row, (oil, liquid) in enumerate(zip(oils, liquids, strict=True)):
        fraction = None if fractions is None else round(float(fractions[row]), 9)
        if fraction == fraction:
            parts = liquid if several else "", "" if oil.casefold() in _NO_OIL else oil
            rows.setdefault(PoolFluid(fraction, "/".join(filter(None, parts))), []).append(row)
    if len(rows) > _MOST_FLUIDS:
        raise InputError(
            f"there are {len(rows)} different fluids, and {_MOST_FLUIDS} is the most. Give all "
            "the rows of a mixture the same mass fraction."
        )
    names = [fluid.name for fluid in rows]
    order = sorted(
        rows, key=lambda f: (f.mass_fraction != 0, names.index(f.name), f.mass_fraction or 0)
    )
    return {fluid: np.isin(np.arange(count), rows[fluid]) for fluid in order}


def _published(table: Table, conditions: Mapping[str, NDArray[Any]]) -> list[FluidCurve]:
    cubics = np.column_stack([table.numbers(column) for column in pool.COEFFICIENTS])
    ranges = np.column_stack([table.numbers(c) for c in (pool.SUPERHEAT_MIN, pool.SUPERHEAT_MAX)])
    total = cubics.sum(axis=1) + ranges.sum(axis=1) + conditions.get(known.MASS_FRACTION.name, 0)
    refuse(np.isnan(total), total, lambda _: "a value is missing. Fill it in; an absent term is 0.")
    widths = np.full(len(table), np.nan)
    if table.has(pool.SUPERHEAT_U95):
        widths = table.numbers(pool.SUPERHEAT_U95)
    curves = []
    for fluid, rows in _fluids(conditions, len(table)).items():
        try:
            curves.append(
                FluidCurve(fluid, published_curve(cubics[rows], ranges[rows], widths[rows]))
            )
        except InputError as error:
            raise error.reworded(f"for {fluid}, {error.reason}", row=int(np.argmax(rows))) from None
    return curves


def _fitted(
    flux: FloatArray,
    superheat: FloatArray,
    conditions: Mapping[str, NDArray[Any]],
    options: CurveOptions,
    warnings: Notices,
) -> list[FluidCurve]:
    refuse(
        superheat > _MOST_SUPERHEAT_K,
        superheat,
        lambda v: f"a superheat of {v:g} K is not nucleate boiling. Is it the wall's temperature?",
    )
    fluids, days = _fluids(conditions, flux.size), conditions.get(pool.DAY.name)
    usable, skipped = boiling_rows(flux, superheat, conditions.get(known.MASS_FRACTION.name, flux))
    warnings += skipped
    if days is not None:
        days = filled_down(days)
    usable &= ~_left_out(days, options, warnings)

    breaks: dict[PoolFluid, float | None] = {}
    given = options.break_K
    for choice, value in given.items() if isinstance(given, Mapping) else ():
        breaks |= dict.fromkeys(matching_fluids(choice, list(fluids)), value)
    curves, problems = [], []
    for fluid, member in fluids.items():
        rows = np.flatnonzero(member & usable)
        at = breaks.get(fluid) if isinstance(given, Mapping) else given
        try:
            curve = fit_boiling_curve(
                flux[rows],
                superheat[rows],
                pieces=2 if fluid in breaks else options.pieces,
                break_K=at,
                day=None if days is None else days[rows],
                drop_outliers=options.drop_outliers,
            )
        except InputError as error:
            problems.append(error.reworded(f"for {fluid}, {error.reason}"))
        else:
            curves.append(FluidCurve(fluid, _numbered(curve, rows, options.drop_outliers)))
    if not curves:
        raise problems[0] if problems else TooFewRows("too few points: no row is complete.")
    warnings += about("A curve is missing", (e.as_warning("no_curve", "") for e in problems))
    return curves


def _numbered(curve: BoilingCurve, rows: NDArray[np.intp], dropped: bool) -> BoilingCurve:
    """The curve with its readings' rows in the table, and warnings that list the outliers."""
    assert curve.readings
    readings, fate = replace(curve.readings, row=rows), "left out" if dropped else "kept"
    notes = [
        said.reworded(f"{said}, and {fate}: {name_rows(np.bincount(rows, flagged))}.")
        for said, flagged in (
            (note("influential", "Of high leverage and influence (Belsley)"), readings.outlier),
            (
                Notice("outliers", "Far from the curve", level="note" if dropped else "warning"),
                readings.stray,
            ),
        )
        if flagged.any()
    ]
    return replace(curve, readings=readings, warnings=(*notes, *curve.warnings))


def _left_out(
    days: NDArray[np.str_] | None, options: CurveOptions, warnings: Notices
) -> BoolArray | np.bool_:
    if not options.break_in_days and not options.skip_days:
        return np.False_
    if days is None:
        raise InputError("days cannot be left out without a column day. Add one.")
    labels = list(dict.fromkeys(days.tolist()))
    # Whole numbers and ISO dates have an order of their own; other labels keep the file's.
    if all(re.fullmatch(r"\d+|\d{4}-\d\d-\d\d", label) for label in labels):
        labels.sort(key=lambda label: int(label.replace("-", "")))
    if not 0 <= options.break_in_days < len(labels):
        raise InputError(
            f"{options.break_in_days} break-in days cannot be left out of {len(labels)}."
        )
    for day in options.skip_days:
        if day not in labels:
            raise InputError(f"there is no day {day!r}. The days are {in_words(labels[:30])}.")
    chosen = list(dict.fromkeys([*labels[: options.break_in_days], *options.skip_days]))
    skipped = np.isin(days, chosen)
    warnings.note("left_out", f"Left out on request: day {in_words(chosen)}, {skipped.sum()} rows.")
    return skipped
