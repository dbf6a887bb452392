"""Tables of thermocouple readings, long or wide, to heat flux and wall temperature."""

import contextlib
import re
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from fluorox.boiling.wall.conductivity import Conductivity, conductivity_table
from fluorox.boiling.wall.fit import MOST_THERMOCOUPLES, WallFit, fit_wall
from fluorox.core.errors import BadUnit, InputError, MissingColumn
from fluorox.core.notices import Setting
from fluorox.core.result import Result
from fluorox.io.files import PathLike
from fluorox.io.tables import columns as known
from fluorox.io.tables import pool_columns as pool
from fluorox.io.tables import units
from fluorox.io.tables.columns import Column
from fluorox.io.tables.reader import Table, read_table
from fluorox.io.tables.recording import reads_tables
from fluorox.stats.arrays import FloatArray, IntArray, refuse
from fluorox.stats.uncertain import Uncertain
from fluorox.study.steps.common import ColumnNames, filled_down

_FAULT = re.compile(r"open|over|under|ovl|ovf|err|burn|fail|fault|inf|^[-+*#?]*$|^o\.?l$", re.I)
_MOST_READINGS = 20_000_000
_CARRIED = (pool.OIL_FRACTION, pool.POOL_TEMPERATURE, pool.LUBRICANT, pool.REFRIGERANT, pool.DAY)


@dataclass(frozen=True, eq=False, repr=False)
class WallAnalysis(Result):
    """The fit, and what else the table said of each scan, by the column's name."""

    fit: WallFit
    conditions: dict[str, NDArray[Any]]
    superheat: Annotated[Uncertain | None, "K"]
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        return self.fit.summary()

    def _columns(self) -> dict[str, Any]:
        superheat = {"superheat{}_K": self.superheat} if self.superheat else {}
        return {"scan": self.fit.scan, **self.conditions, **superheat, **self.fit._columns()}


@dataclass(frozen=True, eq=False)
class _Scans:
    rows: IntArray  # each row's scan
    labels: NDArray[np.str_]
    depth: FloatArray
    along: FloatArray
    temperature: FloatArray
    names: NDArray[np.str_] | None


@reads_tables
def wall_from_file(
    path: PathLike,
    conductivity_W_m_K: float | PathLike | Conductivity,
    *,
    positions: PathLike | None = None,
    conductivity_u_percent: float = 0.0,
    width_mm: float | None = None,
    temperature_unit: str | None = None,
    columns: ColumnNames = None,
) -> WallAnalysis:
    """Heat flux and wall temperature for each scan of a table of thermocouple readings.

    Parameters
    ----------
    path : str or Path
        A table with a row a reading: ``x_mm``, ``y_mm``, ``temperature_K`` and perhaps ``scan``.
        With `positions`, a table with a row a scan and a column a thermocouple.
    conductivity_W_m_K : float, str, Path or Conductivity
        The block's, in W/(m K), or a table of it against temperature.
    positions : str or Path, optional
        A table with ``thermocouple``, ``x_mm`` and ``y_mm``. x is the depth below the surface, and
        y runs along it from its centre.
    conductivity_u_percent : float, default 0
        The conductivity's standard uncertainty, in percent.
    width_mm : float, optional
        The surface's width, in mm. The default is the thermocouples' reach.
    temperature_unit : {"K", "C", "F"}, optional
        For thermocouples whose headers state none.
    columns : dict, optional
        The headers to read where fluorox would not find them, as ``{"x_mm": "Hole"}``.

    Returns
    -------
    WallAnalysis
        The ``fit`` of `fluorox.boiling.fit_wall`, which gives the method; the ``superheat`` in K,
        if the table has ``saturation_temperature_K``; and each scan's other ``conditions``.

    Examples
    --------
    The synthetic scans were made with 80, 50 and 20 kW/m²:

    >>> from fluorox.study import example_folder, wall_from_file
    >>> wall = wall_from_file(example_folder("samples") / "wall_long.csv", 400, width_mm=100)
    >>> print((wall.fit.heat_flux.value / 1e3).round())
    [80. 50. 20.]
    """
    conductivity = _conductivity(conductivity_W_m_K)
    dimension = units.TEMPERATURE
    if temperature_unit is not None:
        if (conversion := dimension.conversion(temperature_unit)) is None:
            raise BadUnit(f"{temperature_unit!r} is no unit of temperature. Use K, C or F.")
        dimension = replace(dimension, units={**dimension.units, "": conversion})
    table = read_table(path, columns)
    if positions is None:
        scans = _long(table, replace(known.TEMPERATURE, dimension=dimension))
    else:
        scans = _wide(table, read_table(positions), dimension)
    with table.blame():
        fit = fit_wall(
            scans.depth,
            scans.along,
            scans.temperature,
            conductivity,
            conductivity_relative_u=conductivity_u_percent / 100,
            width_m=None if width_mm is None else width_mm / 1e3,
            names=scans.names,
            scan=scans.labels,
        )
    conditions = {c.name: _per_scan(table, c, scans.rows) for c in _CARRIED if table.has(c)}
    superheat = None
    if (saturation := conditions.get(pool.POOL_TEMPERATURE.name)) is not None:
        superheat = fit.wall_temperature - saturation
        table.warnings.note(
            "not_counted", "The superheat takes the saturation temperature as exact."
        )
    return WallAnalysis(fit, conditions, superheat, (*table.warnings, *fit.warnings))


def _conductivity(given: float | PathLike | Conductivity) -> float | Conductivity:
    if isinstance(given, Conductivity):
        return given
    with contextlib.suppress(TypeError, ValueError):
        return float(given)  # type: ignore[arg-type]
    if re.fullmatch(r"\d+,\d*|[\d.]+ *W.*", str(given)):
        raise InputError(f"write the conductivity {given!r} as a plain number, such as 398.5.")
    table = read_table(str(given))
    with table.blame():
        return conductivity_table(
            table.numbers(known.TEMPERATURE_C), table.numbers(pool.CONDUCTIVITY)
        )


def _long(table: Table, temperature: Column) -> _Scans:
    if not table.has(pool.DEPTH):
        raise MissingColumn(
            f"{table.path} has no column x_mm. Add x_mm, y_mm and temperature_K or, for a table "
            "with a column for each thermocouple, give a file of their positions.",
            remedy=Setting("positions"),
        )
    depth, along = _places(table)
    labels = table.labels(pool.SCAN) if table.has(pool.SCAN) else np.full(len(table), "1")
    if labels[0] == "":
        raise InputError(f"{table.place(0)}: the scan is empty. Give every row its scan.")
    if np.any(labels == ""):
        table.warnings.note(
            "labels_filled_down",
            "Rows with an empty scan are taken to belong to the scan above them.",
        )
        labels = filled_down(labels)
    _, first, index = np.unique(labels, return_index=True, return_inverse=True)
    scan = np.argsort(np.argsort(first))[index]
    sizes = np.bincount(scan)
    if sizes.max() > MOST_THERMOCOUPLES or sizes.max() * sizes.size > _MOST_READINGS:
        raise InputError(f"{table.path}: a scan has {sizes.max()} rows. Check the column scan.")
    order = np.lexsort((along, depth, scan))
    if np.all(np.diff([scan[order], depth[order], along[order]]) == 0, axis=0).any():
        table.warnings.add(
            "repeated_positions",
            "Some readings share a scan and a position, and count as separate thermocouples. If "
            "they were taken at different times, give each its scan.",
        )
    slot = np.arange(scan.size) - (np.cumsum(sizes) - sizes)[scan[order]]

    def spread(values: NDArray[Any], empty: Any = np.nan) -> NDArray[Any]:
        grid = np.full((sizes.size, sizes.max()), empty, dtype=values.dtype)
        grid[scan[order], slot] = values[order]
        return grid

    names = spread(table.labels(pool.THERMOCOUPLE), "") if table.has(pool.THERMOCOUPLE) else None
    readings = spread(_temperatures(table, temperature))
    return _Scans(scan, labels[np.sort(first)], spread(depth), spread(along), readings, names)


def _wide(table: Table, positions: Table, dimension: units.Dimension) -> _Scans:
    names, (depth, along) = positions.labels(pool.THERMOCOUPLE), _places(positions)
    if names.size > MOST_THERMOCOUPLES:
        raise InputError(f"{positions.path} lists over {MOST_THERMOCOUPLES} thermocouples.")
    readings, taken = [], set()
    for row, name in enumerate(names.tolist()):
        # The name may be the whole header, with its unit.
        bare = re.sub(r"\s*[(\[].*[)\]]$|[\s_]+°?[KCF]$", "", name)
        column = Column(f"{bare}_C", dimension, (bare,))
        key = "".join(units.words_of(bare))
        if not key or key in taken or not table.has(column):
            raise MissingColumn(
                f"{positions.place(row)}: the thermocouple {name!r} is listed twice, or has no "
                f"column in {table.path}. List each once, named as in its header."
            )
        taken.add(key)
        readings.append(_temperatures(table, column))
    table.warnings += positions.warnings
    rows = np.arange(len(table))
    labels = table.labels(pool.SCAN) if table.has(pool.SCAN) else (rows + 1).astype(str)
    return _Scans(rows, labels, depth, along, np.column_stack(readings), names)


def _places(table: Table) -> tuple[FloatArray, FloatArray]:
    depth = table.numbers(pool.DEPTH)
    if table.has(pool.ALONG):
        along = table.numbers(pool.ALONG)
    else:
        along = np.zeros(len(table))
        table.warnings.note(
            "one_line", "There is no y_mm, so the thermocouples are taken to be on one line."
        )
    with table.blame():
        refuse(np.isnan(depth + along), depth, lambda _: "a position is missing. Fill it in.")
        refuse(depth < 0, depth, lambda _: "x is the depth below the surface; make it positive.")
    return depth, along


def _temperatures(table: Table, column: Column) -> FloatArray:
    """A logger's word for a broken thermocouple, such as OPEN, is a missing reading."""
    try:
        return table.numbers(column)
    except InputError as error:
        conversion = column.dimension.conversion(table.unit(column))
        cells = [
            "nan" if _FAULT.search(cell) else cell.replace(",", ".")
            for cell in table.labels(column)
        ]
        with contextlib.suppress(ValueError):
            if conversion and "nan" in cells:
                return np.array(cells, dtype=float) * conversion[0] + conversion[1]
        raise error


def _per_scan(table: Table, column: Column, scan: IntArray) -> NDArray[Any]:
    """What a scan's rows say: the mean of a temperature; else the one value that they all hold."""
    is_text = column.dimension is units.TEXT
    values: NDArray[Any] = table.labels(column) if is_text else table.numbers(column)
    given = np.flatnonzero(values != "" if is_text else np.isfinite(values))
    count = scan.max() + 1
    if column is pool.POOL_TEMPERATURE:
        sizes = np.bincount(scan[given], minlength=count)
        return np.bincount(scan[given], values[given], count) / np.where(sizes, sizes, np.nan)
    each = np.full(count, "" if is_text else np.nan, dtype=values.dtype)
    each[scan[given]] = values[given]
    if (differing := given[each[scan[given]] != values[given]]).size:
        raise InputError(
            f"{table.place(differing[0])}: {column.name} differs within one scan. Give each scan "
            "a label of its own."
        )
    return each
