"""Heat flux and wall temperature from thermocouples in a block (NISTIR 7051)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fluorox.boiling.wall.conductivity import Conductivity
from fluorox.boiling.wall.model import TERMS, Layout, find_failures, layout_of, stepwise
from fluorox.core.errors import InputError, TooFewRows
from fluorox.core.notices import Notice, Notices, Setting, note
from fluorox.core.result import Result
from fluorox.stats.arrays import (
    BoolArray,
    FloatArray,
    IntArray,
    floats,
    in_words,
    name_some,
    require_positive,
)
from fluorox.stats.inputs import correlated, measured
from fluorox.stats.uncertain import Uncertain, linearised

BLOCK_CONDUCTIVITY = "block conductivity"
MOST_THERMOCOUPLES = 1000
_FEWEST_THERMOCOUPLES = 3
_POSSIBLE_K = (1.0, 2500.0)  # loggers write −9999 or 9.9e37 for an open circuit
_COLDEST_K = 60.0
_LARGEST_BLOCK_M = 2.0
_ONE_DEPTH = 0.01
_POOR_FIT_K = 0.5


@dataclass(frozen=True, eq=False, repr=False)
class WallFit(Result):
    """Means over the surface, one a scan; NaN for a scan that cannot be fitted.

    The thermocouples' arrays are scans × thermocouples.
    """

    scan: NDArray[np.str_]
    heat_flux: Annotated[Uncertain, "W/m2"]
    wall_temperature: Annotated[Uncertain, "K"]
    residual_sd: Annotated[FloatArray, "K"]
    terms: BoolArray  # scans × TERMS: those kept
    depth: Annotated[FloatArray, "m"]
    temperature: Annotated[FloatArray, "K"]
    names: NDArray[np.str_]
    failed: BoolArray
    surface: Annotated[tuple[float, float], "m"]
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        fitted = np.flatnonzero(np.isfinite(self.residual_sd))
        first = fitted[0]
        which = f" of scan {self.scan[first]}" if self.scan.size > 1 else ""
        return {
            "scans fitted": f"{fitted.size} of {self.scan.size}",
            f"heat flux{which} (W/m²)": self.heat_flux[first],
            f"wall temperature{which} (K)": self.wall_temperature[first],
            "median residual s.d. (K)": np.median(self.residual_sd[fitted]),
        }

    def _columns(self) -> dict[str, Any]:
        return {
            "scan": self.scan,
            "heat_flux{}_W_m2": self.heat_flux,
            "wall_temperature{}_K": self.wall_temperature,
            "residual_sd_K": self.residual_sd,
            "terms": [", ".join(np.compress(kept, TERMS)) for kept in self.terms],
            "failed": ["; ".join(n[f]) for n, f in zip(self.names, self.failed, strict=True)],
        }


def fit_wall(
    depth_m: ArrayLike,
    along_m: ArrayLike,
    temperature_K: ArrayLike,
    conductivity_W_m_K: float | Conductivity,
    *,
    conductivity_relative_u: float = 0.0,
    width_m: float | None = None,
    names: ArrayLike | None = None,
    scan: ArrayLike | None = None,
) -> WallFit:
    """Heat flux and wall temperature, as means over the surface, from thermocouples in a block.

    Failed thermocouples are named and left out.

    Parameters
    ----------
    depth_m : array_like
        x, below the boiling surface, in m: one for each thermocouple, or for each reading. NaN
        means no thermocouple.
    along_m : array_like
        y, along the surface from its centre, in m; likewise.
    temperature_K : array_like
        In K, a row a scan and a column a thermocouple. A scan needs three, at two depths.
    conductivity_W_m_K : float or Conductivity
        The block's, in W/(m K), or what `conductivity_table` returns.
    conductivity_relative_u : float, default 0
        Its relative standard uncertainty, which all scans share.
    width_m : float, optional
        The surface's width, in m. The default is the thermocouples' reach.
    names : array_like, optional
        What warnings call the thermocouples.
    scan : array_like, optional
        A label for each scan. The default counts from 1.

    Returns
    -------
    WallFit
        For each scan, the ``heat_flux`` in W/m², and the ``wall_temperature`` and ``residual_sd``
        in K; NaN where it cannot be fitted. ``failed`` marks the readings that were left out.

    Notes
    -----
    Each scan is regressed on up to nine solutions of Laplace's equation, and terms that are not
    significant at 5 % are dropped. The results are T and k ∂T/∂x at x = 0. Their uncertainty allows
    for the dropped terms, but not for an error that all thermocouples share.

    References
    ----------
    M. A. Kedzierski, NISTIR 7051 (2003), Table 1.

    Examples
    --------
    1 K in every 5 mm of copper is 400 × 200 W/m²:

    >>> from fluorox.boiling import fit_wall
    >>> depth = [0.005, 0.010, 0.015, 0.020]
    >>> wall = fit_wall(depth, 0, [286.01, 286.99, 287.99, 289.01], conductivity_W_m_K=400)
    >>> print(wall.heat_flux.value.round(), wall.wall_temperature.value.round(2))
    [80000.] [285.]
    """
    temperature = np.atleast_2d(floats(temperature_K))
    depth, along = _positions(depth_m, along_m, temperature.shape)
    labels = (np.arange(len(temperature)) + 1 if scan is None else np.asarray(scan)).astype(str)
    if labels.shape != (len(temperature),):
        raise InputError(f"there are {labels.size} scan labels for {len(temperature)} scans.")
    present = np.isfinite(depth + along)
    used = present & (temperature > _POSSIBLE_K[0]) & (temperature < _POSSIBLE_K[1])
    _check_readings(temperature[present], temperature[used])
    surface, said = _surface(along[present], width_m)
    warnings = Notices(said)

    table = conductivity_W_m_K
    if not isinstance(table, Conductivity):
        require_positive(table, "the conductivity")
        table = Conductivity(floats(_POSSIBLE_K), np.full(2, float(table)))
    # In kelvin, so that residuals and their limits keep their meaning.
    typical = float(table.at(floats(np.mean(temperature[used]))))
    field = table.potential(np.where(used, temperature, table.temperature[0])) / typical

    for rows, columns, layout in list(_layouts(depth, along, used, surface)):
        used[rows, columns] = ~find_failures(layout, field[rows, columns])
    scans = len(temperature)
    means, covariance = np.zeros((scans, 2)), np.zeros((scans, 2, 2))
    residual_sd, dof = np.full(scans, np.nan), np.ones(scans)
    terms, fewest_terms = np.zeros((scans, len(TERMS)), dtype=bool), len(TERMS)
    for rows, columns, layout in _layouts(depth, along, used, surface):
        at = rows[:, 0]
        means[at], covariance[at], residual_sd[at], terms[rows, layout.terms] = stepwise(
            layout, field[rows, columns]
        )
        dof[at], fewest_terms = layout.dof, min(fewest_terms, len(layout.terms))
    fitted = np.isfinite(residual_sd)
    if not fitted.any():
        raise InputError(_obstacle(depth[0, used[0]]))

    estimates = correlated(means, covariance, "scatter of the thermocouples", dof=dof)
    level, gradient = estimates[:, 0].where(fitted), estimates[:, 1].where(fitted)
    wall = table.temperature_of(means[:, 0] * typical)
    wall_temperature = linearised(np.where(fitted, wall, np.nan), (level, typical / table.at(wall)))
    heat_flux = gradient * (typical * measured(1.0, conductivity_relative_u, BLOCK_CONDUCTIVITY))

    failed = present & ~used
    named = _names(names, depth, along, failed)
    warnings += _failure_warnings(named, failed, labels)
    if not fitted.all():
        first = np.argmin(fitted)
        reason = _obstacle(depth[first, used[first]])
        warnings.add("no_answer", f"No answer for {name_some('scan', labels[~fitted])}; {reason}")
    if fewest_terms < len(TERMS):
        warnings.note(
            "terms_untested",
            f"The thermocouples can test as few as {fewest_terms} of the {len(TERMS)} terms. "
            "The others are taken to be zero, which the uncertainty does not count.",
        )
    reached = np.append(temperature[used], wall[fitted])
    if reached.min() < table.temperature[0] or reached.max() > table.temperature[-1]:
        warnings.add(
            "conductivity_extrapolated",
            f"The block runs from {reached.min():.1f} to {reached.max():.1f} K, beyond the table "
            "of conductivity, whose end value is used there.",
        )
    if np.any(backward := heat_flux.value < -3 * heat_flux.u):
        warnings.add(
            "heat_flows_in",
            f"Heat flows into the block in {name_some('scan', labels[backward])}. Check "
            "that x is the depth "
            "below the boiling surface.",
        )
    if np.any(rough := residual_sd > _POOR_FIT_K):
        warnings.add(
            "poor_fit",
            f"The readings scatter by over {_POOR_FIT_K:g} K in "
            f"{name_some('scan', labels[rough])}. Check the "
            "positions, and for more failed thermocouples than the rest can single out.",
        )
    unknown = [] if conductivity_relative_u else ["the conductivity"]
    unknown.append("an error that all thermocouples share")
    warnings.note("not_counted", f"Not counted in the uncertainty: {in_words(unknown)}.")
    return WallFit(
        labels,
        heat_flux,
        wall_temperature,
        residual_sd,
        terms,
        depth,
        temperature,
        named,
        failed,
        surface,
        tuple(warnings),
    )


def _positions(depth_m: ArrayLike, along_m: ArrayLike, shape: tuple[int, ...]) -> list[FloatArray]:
    if len(shape) != 2 or shape[1] > MOST_THERMOCOUPLES:
        raise InputError(
            f"a scan may have {MOST_THERMOCOUPLES} thermocouples at most. Say which scan each "
            "reading belongs to."
        )
    try:
        depth, along = (np.broadcast_to(floats(p), shape) for p in (depth_m, along_m))
    except ValueError:
        raise InputError(f"give a position for each of the {shape[1]} thermocouples.") from None
    if np.any(depth < 0):
        raise InputError("x is the depth below the boiling surface, and cannot be negative.")
    if np.any(np.maximum(depth, abs(along)) > _LARGEST_BLOCK_M):
        raise InputError(f"a position is over {_LARGEST_BLOCK_M:g} m from the centre. Is it in mm?")
    return [depth, along]


def _check_readings(readings: FloatArray, possible: FloatArray) -> None:
    known = readings[np.isfinite(readings)]
    if known.size and np.median(possible if possible.size else known) < _COLDEST_K:
        raise InputError(
            f"temperatures near {np.median(known):.4g} K are too cold for a boiling block. If "
            "they are in °C, say so."
        )
    if not possible.size:
        raise TooFewRows("too few points: no thermocouple has a position and a usable reading.")


def _surface(along: FloatArray, width: float | None) -> tuple[tuple[float, float], list[str]]:
    low, high = float(along.min()), float(along.max())
    reach = max(-low, high)
    if width is not None:
        require_positive(width, "the surface's width")
        if reach <= 1.001 * width / 2:
            return (-width / 2, width / 2), []
        off = f"y reaches {1e3 * reach:g} mm, off a surface that is {1e3 * width:g} mm wide"
        if low < 0 < high:
            return (-width / 2, width / 2), [
                Notice("off_surface", f"The thermocouples' {off}.", Setting("width_mm"))
            ]
        raise InputError(f"{off}. Measure y from the surface's centre.")
    if low < 0 < high:
        low, high = -reach, reach
    text = f"No width is given: the surface is taken as y = {1e3 * low:g} to {1e3 * high:g} mm."
    return (low, high), [note("width_assumed", text, Setting("width_mm"))] if high > low else []


def _layouts(
    depth: FloatArray, along: FloatArray, used: BoolArray, surface: tuple[float, float]
) -> Iterator[tuple[IntArray, IntArray, Layout]]:
    """Scans whose working thermocouples are at the same places, as indices that broadcast."""
    places = np.where(used, depth + 1j * along, -1)
    groups: dict[bytes, list[int]] = {}
    for row, place in enumerate(places):
        groups.setdefault(place.tobytes(), []).append(row)
    for rows in groups.values():
        columns = np.flatnonzero(used[rows[0]])
        x, y = depth[rows[0], columns], along[rows[0], columns]
        if not _obstacle(x):
            yield np.array(rows)[:, None], columns, layout_of(x, y, surface)


def _obstacle(depth: FloatArray) -> str:
    """Why thermocouples at these depths cannot give a heat flux; empty if they can."""
    if depth.size < _FEWEST_THERMOCOUPLES:
        return (
            f"too few points: {depth.size} working thermocouples in a scan, and a heat flux with "
            f"an uncertainty needs {_FEWEST_THERMOCOUPLES}."
        )
    if np.ptp(depth) <= _ONE_DEPTH * depth.max():
        return "the working thermocouples are all at one depth. A heat flux needs two or more."
    return ""


def _names(
    names: ArrayLike | None, depth: FloatArray, along: FloatArray, failed: BoolArray
) -> NDArray[np.str_]:
    if names is not None:
        return np.broadcast_to(np.asarray(names).astype(str), depth.shape)
    # Only failures are ever named, and wording every reading would take longer than the fit.
    places, index = np.unique(1e3 * (depth + 1j * along)[failed], return_inverse=True)
    words = np.array(["", *(f"x = {p.real:g} mm, y = {p.imag:g} mm" for p in places)])
    chosen = np.zeros(depth.shape, dtype=int)
    chosen[failed] = index + 1
    return words[chosen]


def _failure_warnings(
    names: NDArray[np.str_], failed: BoolArray, labels: NDArray[np.str_]
) -> list[str]:
    scans, culprits = np.nonzero(failed)[0], names[failed]
    failures = "; ".join(
        f"({name}), left out of {name_some('scan', labels[scans[culprits == name]])}"
        for name in np.unique(culprits)[:MOST_THERMOCOUPLES]
    )
    why = "Such a reading is missing, impossible or at odds with the others."
    text = f"Failed thermocouple {failures}. {why}"
    return [Notice("failed_thermocouple", text)] if failures else []
