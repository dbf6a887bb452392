"""Stepwise regression on solutions of Laplace's equation, for many scans of one layout at once."""

from dataclasses import dataclass

import numpy as np

from fluorox.stats.arrays import BoolArray, FloatArray
from fluorox.stats.uncertain import coverage_factor

# NISTIR 7051, Table 1. x is the depth, and y runs along the surface.
TERMS = ("1", "x", "y", "xy", "x²−y²", "y(3x²−y²)", "x(3y²−x²)", "x⁴+y⁴−6x²y²", "yx³−xy³")
_ALWAYS = 2
_ON_ONE_LINE = (0, 1, 4)
_SPARE_THERMOCOUPLES = 3
_DISTINCT = 0.01  # the share of a term that the earlier ones must leave unexplained
_FINEST_K = 1e-9

_MOST_FAILURES = 4
_FALSE_ALARM = 0.005
_FAILED_SIGMAS = 6
_SMALLEST_FAULT_K = 0.02


@dataclass(frozen=True, eq=False)
class Layout:
    """The terms that a set of thermocouples can tell apart."""

    terms: list[int]
    basis: FloatArray  # thermocouples × terms, orthonormal
    to_coefficients: FloatArray  # from the projections on the basis
    to_surface: FloatArray  # 2 × terms: to the surface's mean T and mean ∂T/∂x

    @property
    def dof(self) -> int:
        return self.basis.shape[0] - self.basis.shape[1]


def harmonics(x: FloatArray, y: FloatArray) -> FloatArray:
    z = x + 1j * y
    square, cube, fourth = z**2, z**3, z**4
    parts = x**0, x, y, x * y, square.real, cube.imag, -cube.real, fourth.real, fourth.imag / 4
    return np.stack(parts, axis=-1)


def layout_of(depth: FloatArray, along: FloatArray, surface: tuple[float, float]) -> Layout:
    """`surface` is the range of y to average over."""
    centre, half_width = (surface[0] + surface[1]) / 2, (surface[1] - surface[0]) / 2
    scale = max(depth.max(), np.abs(along - centre).max())
    # Thermocouples on one line say nothing of y, and stand for the whole surface.
    on_one_line = np.ptp(along) <= _DISTINCT * scale
    design = harmonics(depth / scale, (along - centre) / scale * (not on_one_line))

    terms = list(range(_ALWAYS))
    for term in _ON_ONE_LINE[_ALWAYS:] if on_one_line else range(_ALWAYS, len(TERMS)):
        if len(terms) + _SPARE_THERMOCOUPLES >= depth.size:
            break
        unexplained = np.linalg.qr(design[:, [*terms, term]]).R[-1, -1]
        if abs(unexplained) > _DISTINCT * np.linalg.norm(design[:, term]):
            terms.append(term)

    mean_y2 = 0.0 if on_one_line else (half_width / scale) ** 2 / 3
    to_surface = np.zeros((2, len(TERMS)))
    to_surface[0, [0, 4, 7]] = 1, -mean_y2, 9 * mean_y2**2 / 5
    to_surface[1, [1, 6]] = 1 / scale, 3 * mean_y2 / scale
    basis, triangle = np.linalg.qr(design[:, terms])
    return Layout(terms, basis, np.linalg.inv(triangle), to_surface[:, terms])


def stepwise(
    layout: Layout, temperature: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray, BoolArray]:
    """For each scan: the surface's (T, ∂T/∂x), their covariance, the residual s.d., the terms kept.

    The covariance of the chosen model alone is too small, as a term that was dropped need not be
    zero. This is the covariance with every term, plus the square of what dropping terms changed.
    """
    scans, count = len(temperature), len(layout.terms)
    projections = temperature @ layout.basis
    squares = np.sum((temperature - projections @ layout.basis.T) ** 2, axis=1)
    squares = np.maximum(squares, _FINEST_K**2)
    full = projections @ layout.to_coefficients.T
    unscaled = layout.to_coefficients @ layout.to_coefficients.T
    full_variance = squares / layout.dof

    chosen, kept = full.copy(), np.ones((scans, count), dtype=bool)
    active, inverse = np.arange(scans), np.broadcast_to(unscaled, (scans, count, count))
    for dof in layout.dof + np.arange(count - _ALWAYS):
        diagonal = np.diagonal(inverse, axis1=1, axis2=2)
        cost = np.full(diagonal.shape, np.inf)
        np.divide(chosen[active] ** 2, diagonal, out=cost, where=kept[active])
        weakest = _ALWAYS + np.argmin(cost[:, _ALWAYS:], axis=1)
        cost = cost[np.arange(active.size), weakest]
        drop = cost < squares[active] / dof * coverage_factor(dof) ** 2
        active, inverse, weakest = active[drop], inverse[drop], weakest[drop]
        # Setting one coefficient to zero is a rank-one change to the others: no refit is needed.
        column = inverse[np.arange(active.size), weakest]
        share = column / column[np.arange(active.size), weakest, None]
        chosen[active] -= share * chosen[active, weakest, None]
        inverse = inverse - share[:, :, None] * column[:, None, :]
        squares[active] += cost[drop]
        kept[active, weakest] = False

    surface = layout.to_surface
    change = (chosen - full) @ surface.T
    covariance = full_variance[:, None, None] * (surface @ unscaled @ surface.T)
    covariance += change[:, :, None] * change[:, None, :]
    residual_sd = np.sqrt(squares / (len(layout.basis) - kept.sum(axis=1)))
    return chosen @ surface.T, covariance, residual_sd, kept


def find_failures(layout: Layout, temperature: FloatArray) -> BoolArray:
    """Readings that no conduction field through the scan's other readings can explain.

    The worst are set aside one after another before any is judged, so that one failure cannot hide
    another. A reading must stand out from its own scan's scatter and from the typical scan's.
    """
    scans, size = temperature.shape
    rows = np.arange(scans)
    to_residuals = np.eye(size) - layout.basis @ layout.basis.T
    first = (temperature - temperature.mean(axis=1, keepdims=True)) @ to_residuals
    residuals, freedom = first, np.broadcast_to(np.diag(to_residuals), first.shape)
    directions: list[FloatArray] = []
    suspects, limits = [], []
    confirmed = np.zeros(scans, dtype=int)
    for step in range(min(_MOST_FAILURES, layout.dof // 2)):
        explained = residuals**2 / np.where(freedom > 1e-6, freedom, np.inf)
        worst = np.argmax(explained, axis=1)
        direction = to_residuals[worst] - sum(d * d[rows, worst, None] for d in directions)
        length = np.sqrt(np.maximum(freedom[rows, worst, None], 1e-6))
        direction /= length
        residuals = residuals - direction * residuals[rows, worst, None] / length
        freedom = freedom - direction**2

        dof = layout.dof - step - 1
        variance = np.sum(residuals**2, axis=1) / dof
        typical = np.median(variance) * _FAILED_SIGMAS**2
        own = variance * coverage_factor(dof, 1 - _FALSE_ALARM / size) ** 2
        limits.append(np.maximum(own, max(typical, _SMALLEST_FAULT_K**2)))
        confirmed[explained[rows, worst] > limits[-1]] = step + 1
        directions.append(direction)
        suspects.append(worst)

    # Two failures can pull the field so that a sound neighbour looks worst: judge them together.
    failed = np.zeros(temperature.shape, dtype=bool)
    for count in np.unique(confirmed[confirmed > 0]):
        scan = np.flatnonzero(confirmed == count)[:, None]
        which = np.stack(suspects[:count], axis=1)[scan[:, 0]]
        inverse = np.linalg.inv(to_residuals[which[:, :, None], which[:, None, :]])
        offsets = np.einsum("sij,sj->si", inverse, first[scan, which])
        explained = offsets**2 / np.diagonal(inverse, axis1=1, axis2=2)
        failed[scan, which] = explained > limits[count - 1][scan]
    return failed
