"""One cubic or two: weighted least squares for each choice of break, and the choice itself."""

from dataclasses import dataclass

import numpy as np

from fluorox.core.errors import TooFewRows
from fluorox.stats.arrays import (
    FloatArray,
    IntArray,
    floats,
)
from fluorox.stats.regression import solution_weights

_FEWEST_POINTS = 5
_FEWEST_TO_CHOOSE = 7  # in each piece
_FEWEST_FLUXES = 4
_SAME_FLUX = 0.02  # repeated readings differ by about this share of the range
_MOST_BREAKS = 30
_FALLING_PENALTY = 10.0  # on the scale of −2 ln likelihood
_POOLED_DOF = 2
FINEST_K = 1e-6
_GRID = 100


@dataclass(frozen=True)
class Knot:
    """Where two pieces meet. If `smooth`, they have the same slope there too."""

    flux: float
    smooth: bool


@dataclass(frozen=True, eq=False)
class Trial:
    """A fit with one break, or none. Each piece is weighted by its own scatter."""

    knot: Knot | None
    piece: IntArray
    sd: FloatArray
    scale: FloatArray  # the s.d. that each piece is weighted by
    dof: FloatArray
    design: FloatArray  # weighted, as are the residuals
    weights: FloatArray
    residuals: FloatArray
    estimates: FloatArray


def choose_pieces(
    flux: FloatArray, superheat: FloatArray, pieces: int | None, break_K: float | None
) -> tuple[Trial, FloatArray | None]:
    """The fit to use and, if the data chose it, how its rivals differ from it."""
    if flux.size < _FEWEST_POINTS or not _enough(flux, _FEWEST_POINTS, np.ptp(flux)):
        raise TooFewRows(
            f"too few points: {flux.size} usable, and a cubic with an uncertainty needs "
            f"{_FEWEST_POINTS}, at {_FEWEST_FLUXES} different heat fluxes or more. Add readings."
        )
    if pieces == 1:
        return _fitted(flux, superheat, None), None
    if break_K is not None:
        knots = _knots(flux, np.array([np.sum(superheat <= break_K)]), _FEWEST_POINTS)
        if not knots:
            raise TooFewRows(
                f"too few points on one side of the break at {break_K:g} K: each piece needs "
                f"{_FEWEST_POINTS}, at {_FEWEST_FLUXES} different heat fluxes. Move the break."
            )
        return _fitted(flux, superheat, Knot(knots[0], smooth=False)), None
    places = np.unique(np.linspace(0, flux.size, _MOST_BREAKS, dtype=int))
    knots = _knots(flux, places, _FEWEST_TO_CHOOSE)
    if pieces == 2 and not knots:
        raise TooFewRows(f"too few points for two pieces: each needs {_FEWEST_TO_CHOOSE}.")

    rivals: list[Knot | None] = [] if pieces == 2 else [None]
    rivals += [Knot(knot, smooth) for knot in knots for smooth in (True, False)]
    grid = np.geomspace(flux.min(), flux.max(), _GRID)
    curves, (misfit, size) = np.zeros((len(rivals), _GRID)), np.zeros((2, len(rivals)))
    for index, knot in enumerate(rivals):
        trial = _fitted(flux, superheat, knot)
        curves[index] = _design(grid, knot) @ trial.estimates
        misfit[index] = _deviance(trial) + (2 * np.log(len(knots)) if knot else 0)
        misfit[index] += _FALLING_PENALTY * np.any(np.diff(curves[index]) < 0)
        size[index] = trial.estimates.size + trial.sd.size
    weights = _model_weights(misfit + size * np.log(flux.size))
    # Many breaks fit about as well, so take the one nearest their consensus, not the luckiest.
    distance = np.sum((curves - weights @ curves) ** 2, axis=1)
    best = int(np.argmin(np.where(weights > 0.05 * weights.max(), distance, np.inf)))
    # Schwarz's criterion chooses. Akaike's, slower to rule a rival out, sets the doubt.
    doubt = _model_weights(misfit + size * 2)
    shifts = np.sqrt(doubt)[:, None] * (curves - curves[best])
    return _fitted(flux, superheat, rivals[best]), shifts[doubt > 1e-6]


def _model_weights(criterion: FloatArray) -> FloatArray:
    weights = np.exp((criterion.min() - criterion) / 2)
    return weights / weights.sum()


def _enough(flux: FloatArray, fewest: int, span: float) -> bool:
    """Whether these readings can carry a cubic. Repeats count as one heat flux."""
    if flux.size < fewest:
        return False
    ordered, count, start = np.sort(flux), 0, 0
    while start < ordered.size and count < _FEWEST_FLUXES:
        step = _SAME_FLUX * min(span, 2 * ordered[start])
        start, count = int(np.searchsorted(ordered, ordered[start] + step, "right")), count + 1
    return count == _FEWEST_FLUXES


def _knots(flux: FloatArray, places: IntArray, fewest: int) -> list[float]:
    """Heat fluxes that have so many readings below them, where both sides can carry a cubic."""
    ordered = np.sort(flux)
    between = {float(ordered[i - 1 : i + 1].mean()) for i in places if 0 < i < flux.size}
    return [
        knot
        for knot in sorted(between)
        if all(_enough(flux[side], fewest, np.ptp(flux)) for side in (flux <= knot, flux > knot))
    ]


def _design(flux: FloatArray, knot: Knot | None) -> FloatArray:
    if knot is None:
        return np.vander(flux, 4, increasing=True)
    powers, above = np.vander(flux - knot.flux, 4, increasing=True), (flux > knot.flux)[:, None]
    shared, own = np.hsplit(powers, [1 + knot.smooth])
    return np.hstack([shared, own * ~above, own * above])


def _fitted(flux: FloatArray, superheat: FloatArray, knot: Knot | None) -> Trial:
    design, piece = _design(flux, knot), (flux > (knot.flux if knot else np.inf)).astype(np.intp)
    scale = np.ones(piece.max() + 1)
    for _ in range(3):
        weights = solution_weights(design / scale[piece, None]) / scale[piece]
        estimates = weights @ superheat
        residuals = superheat - design @ estimates
        dof = floats(np.bincount(piece, 1 - np.einsum("ij,ji->i", design, weights)))
        sd = np.maximum(np.sqrt(np.bincount(piece, residuals**2) / dof), FINEST_K)
        # A few readings can agree by luck, so a quiet piece is drawn toward the pooled scatter.
        drawn = (dof * sd**2 + _POOLED_DOF * dof @ sd**2 / dof.sum()) / (dof + _POOLED_DOF)
        scale = np.maximum(sd, np.sqrt(drawn))
    rows = scale[piece]
    design, weights, residuals = design / rows[:, None], weights * rows, residuals / rows
    return Trial(knot, piece, sd, scale, dof, design, weights, residuals, estimates)


def _deviance(trial: Trial) -> float:
    """−2 ln likelihood, less a constant. Unequal scatter counts by Bartlett's statistic."""
    squares = trial.dof @ trial.sd**2
    bartlett = trial.dof @ np.log(squares / trial.dof.sum() / trial.scale**2)
    return float(trial.piece.size * np.log(squares) - bartlett)
