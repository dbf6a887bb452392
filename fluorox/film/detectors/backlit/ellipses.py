"""Fit an ellipse to edge points, and gather the edge points that lie along an ellipse."""

import math
from typing import Any, TypeAlias

import numpy as np

from fluorox.film.compiled import compiled
from fluorox.film.detectors.backlit.edges import NONE, OUTSIDE, Indices, Points
from fluorox.stats.arrays import BoolArray, FloatArray

# The centre's x and y, the two half axes, and the cosine and sine of the longer one's angle.
Ellipse: TypeAlias = tuple[float, float, float, float, float, float]
NO_ELLIPSE = (0.0, 0.0, 0.0, 0.0, 1.0, 0.0)
MOST_PICKS = 64

# An error of one radian in an edge's direction counts as this many pixels in its position.
_LEVER_PX = 0.7
# (a² − b²)/(a² + b²) of the flattest outline: about 4 to 1.
_FLATTEST = 0.88


# Work space: the chosen points, their weights, and the equations of their fit.
Picks: TypeAlias = tuple[Indices, FloatArray, FloatArray]


def new_picks() -> Picks:
    return np.empty(MOST_PICKS, np.int32), np.empty(MOST_PICKS), np.empty((5, 6))


@compiled
def offset(ellipse: Ellipse, point: Any) -> tuple[float, float]:
    """How far outside the ellipse a point lies, and the cosine between their normals."""
    x, y, a, b, cos, sin = ellipse
    dx, dy = point.x - x, point.y - y
    u, v = (dx * cos + dy * sin) / a, (dy * cos - dx * sin) / b
    gu, gv = u / a, v / b
    radius, inverse = math.sqrt(u * u + v * v), 1 / math.sqrt(gu * gu + gv * gv + 1e-12)
    facing = (point.nx * (gu * cos - gv * sin) + point.ny * (gu * sin + gv * cos)) * inverse
    return (radius - 1) * radius * inverse, facing


@compiled
def place(ellipse: Ellipse, c: float, s: float) -> tuple[float, float, float, float]:
    """The point and the outward normal at the parameter whose cosine and sine are c and s."""
    x, y, a, b, cos, sin = ellipse
    u, v, length = a * c, b * s, math.sqrt(b * c * b * c + a * s * a * s)
    nu, nv = b * c / length, a * s / length
    return x + u * cos - v * sin, y + u * sin + v * cos, nu * cos - nv * sin, nu * sin + nv * cos


@compiled
def wobble(radius: float) -> float:
    """How far, in px, the outline of a real bubble may stray from its ellipse."""
    return 0.6 + 0.12 * radius


@compiled
def fit(points: Points, picks: Picks, count: int, stiffness: float) -> Ellipse:
    """Least squares for x² + y² + d·x + e·y + f + g·(x² − y²) + 2h·xy = 0, and for its tangents.

    `stiffness` draws g and h towards 0, so that a short arc is completed as nearly a circle.
    """
    chosen, weights, m = picks
    total = x0 = y0 = mean_nx = mean_ny = spread = 0.0
    for k in range(count):
        if chosen[k] >= 0:
            p, w = points[chosen[k]], weights[k]
            total, x0, y0 = total + w, x0 + w * p.x, y0 + w * p.y
            mean_nx, mean_ny = mean_nx + w * p.nx, mean_ny + w * p.ny
    if total < 1:
        return NO_ELLIPSE
    x0, y0 = x0 / total, y0 / total
    for i in range(5):
        for j in range(6):
            m[i, j] = 0
    for k in range(count):
        if chosen[k] >= 0:
            p, w = points[chosen[k]], weights[k]
            x, y, tx, ty = p.x - x0, p.y - y0, -_LEVER_PX * p.ny, _LEVER_PX * p.nx
            on = x, y, 1.0, x * x - y * y, 2 * x * y, -(x * x + y * y)
            along = (
                tx,
                ty,
                0.0,
                2 * (x * tx - y * ty),
                2 * (y * tx + x * ty),
                -2 * (x * tx + y * ty),
            )
            for i in range(5):
                for j in range(6):
                    m[i, j] += w * (on[i] * on[j] + along[i] * along[j])
            spread += w * (x * x + y * y)
    radius = math.sqrt(spread / total / max(1 - (mean_nx**2 + mean_ny**2) / total**2, 1e-3))
    prior = stiffness * (2 * radius * (3 + 0.07 * radius)) ** 2
    m[3, 3] += prior
    m[4, 4] += prior

    for i in range(5):  # Gauss-Jordan; the matrix is positive definite, so it needs no pivoting
        if not m[i, i] > 1e-9:
            return NO_ELLIPSE
        for row in range(5):
            if row != i:
                for j in range(i + 1, 6):
                    m[row, j] -= m[row, i] / m[i, i] * m[i, j]
    d, e, f = m[0, 5] / m[0, 0], m[1, 5] / m[1, 1], m[2, 5] / m[2, 2]
    g, h = m[3, 5] / m[3, 3], m[4, 5] / m[4, 4]
    flat = math.sqrt(g * g + h * h)
    x, y = (h * e - (1 - g) * d) / (2 - 2 * flat**2), (h * d - (1 + g) * e) / (2 - 2 * flat**2)
    size = -f - (d * x + e * y) / 2
    if not (flat < _FLATTEST and 1 < size < 1e8):
        return NO_ELLIPSE
    a, b, angle = math.sqrt(size / (1 - flat)), math.sqrt(size / (1 + flat)), math.atan2(-h, -g) / 2
    return x0 + x, y0 + y, a, b, math.cos(angle), math.sin(angle)


@compiled
def gather(
    points: Points, index: Indices, ellipse: Ellipse, arc: int, reach: float, picks: Picks
) -> tuple[int, float]:
    """Pick the best free edge point within `reach` at each of some places around the ellipse.

    Returns the number of places, and the support: about the share of the outline that edges follow
    closely. The ellipse's own unbroken `arc` may wobble and still support it.
    """
    chosen, weights, _ = picks
    height, width = index.shape
    radius = math.sqrt(ellipse[2] * ellipse[3])
    count = min(max(int(5 * radius), 12), 24 + int(radius / 2), MOST_PICKS)
    turn_c, turn_s = math.cos(2 * math.pi / count), math.sin(2 * math.pi / count)
    c, s, support, inside = 1.0, 0.0, 0.0, 0
    steps, tight, loose = int(1.2 * reach + 0.8), 0.6 + 0.015 * radius, wobble(radius)
    for k in range(count):
        x, y, nx, ny = place(ellipse, c, s)
        c, s = c * turn_c - s * turn_s, s * turn_c + c * turn_s
        chosen[k], weights[k] = OUTSIDE, 0.0
        column, row = int(x + 0.5), int(y + 0.5)
        if not (2 <= column < width - 2 and 2 <= row < height - 2) or index[row, column] == OUTSIDE:
            continue
        inside += 1
        # A search along a row or a column cannot slip between the points of a diagonal chain.
        sx, sy, middle, limit = (1, 0, column, width) if abs(nx) > abs(ny) else (0, 1, row, height)
        best, weight, quality = NONE, 0.0, 0.0
        for step in range(max(-steps, -middle), min(steps + 1, limit - middle)):
            i = index[row + step * sy, column + step * sx]
            if i < 0:
                continue
            p = points[i]
            if p.taken or p.nx * nx + p.ny * ny < 0.6:
                continue
            distance, facing = offset(ellipse, p)
            aligned = 1 - (1 - facing) / 0.15
            if aligned <= 0:
                continue
            q = aligned / (1 + (distance / (tight + p.jitter + 0.1 * p.width)) ** 2)
            w = aligned / (1 + (2 * distance / reach) ** 2) ** 2
            if p.arc == arc:
                own = 1 / (1 + (distance / loose) ** 4)
                q, w = max(q, 0.72 * own * min(2 * aligned, 1.0)), max(w, own)
            if w > weight:
                best, weight = i, w
            quality = max(quality, q * p.slope / (p.slope + 0.01 / (1 + p.width)))
        chosen[k], weights[k] = best, weight
        support += quality
    return count, support / (inside + 0.25 * (count - inside))


@compiled
def refine(
    points: Points, index: Indices, ellipse: Ellipse, arc: int, picks: Picks
) -> tuple[Ellipse, float]:
    """Gather and fit in turn while that helps. Returns the best ellipse and its support."""
    best, most = ellipse, 0.0
    for attempt in range(6):
        if ellipse[3] < 1 or ellipse[2] > max(index.shape[0], index.shape[1]):
            break
        reach = (1.2 + 0.12 * math.sqrt(ellipse[2] * ellipse[3])) * (1.0 if attempt else 1.3)
        count, support = gather(points, index, ellipse, arc, reach, picks)
        gain = support - most
        if gain > 0:
            best, most = ellipse, support
        if gain < 0.015 or not 0.12 + 0.03 * attempt < support < 0.85:
            break
        ellipse = fit(points, picks, count, 1.0)
    return best, most


@compiled
def span(ellipse: Ellipse, row: int, width: int) -> tuple[int, int]:
    """The range of the columns of one row that lie inside the ellipse."""
    x, y, a, b, cos, sin = ellipse
    dy, tall = row - y, (a * sin) ** 2 + (b * cos) ** 2
    if dy * dy >= tall:
        return 0, 0
    middle = x + dy * cos * sin * (a * a - b * b) / tall
    half = a * b * math.sqrt(tall - dy * dy) / tall
    return max(math.ceil(middle - half), 0), min(math.floor(middle + half) + 1, width)


@compiled
def paint(covered: BoolArray, ellipse: Ellipse) -> None:
    height, width = covered.shape
    _, y, a, _, _, _ = ellipse
    for row in range(max(int(y - a), 0), min(int(y + a) + 1, height)):
        start, stop = span(ellipse, row, width)
        for column in range(start, stop):
            covered[row, column] = True
