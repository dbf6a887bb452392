"""Ellipses that explain the edges of an image, each edge point serving one ellipse only.

Every convex arc proposes an ellipse. The best supported are accepted first and take their edge
points, so that what remains for later rounds is the visible part of the bubbles behind them.
"""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fluorox.film.compiled import compiled
from fluorox.film.detectors.backlit.edges import NONE, OUTSIDE, Edges, Indices, Points
from fluorox.film.detectors.backlit.ellipses import (
    Ellipse,
    Picks,
    fit,
    gather,
    new_picks,
    offset,
    paint,
    place,
    refine,
    span,
    wobble,
)
from fluorox.stats.arrays import BoolArray

SHAPE = ("x", "y", "a", "b", "cos", "sin")
# Shares of the outline: `in_view`; and of that, `seen` as an edge, `missing` although no earlier
# outline covers it, and `bare`: missing where nothing dark could hide it.
_SHARES = ("support", "in_view", "seen", "missing", "bare")
# Means over its edge points; `outer` and `inner` are the brightness to either side.
_MEANS = ("slope", "level", "width", "jitter", "roughness", "outer", "inner")
OUTLINE = np.dtype(
    [(name, "f8") for name in (*SHAPE, *_SHARES, *_MEANS, "strays", "rank")] + [("arc", "i4")],
    align=True,
)
Outlines: TypeAlias = NDArray[Any]

# For each round: whether short, coarse and half arcs propose too; the concave turn, in radians,
# at which a chain is cut; and the lowest rank accepted.
_ROUNDS = (False, 0.05, 0.72), (False, 0.15, 0.55), (True, 0.35, 0.35), (True, 0.07, 0.12)
_RUNG = 0.04
_SHORTEST_ARC = 4


def find_outlines(edges: Edges) -> Outlines:
    """All plausible outlines, faint and doubtful ones included. Uses the edges up."""
    (points, _, _, covered), picks = edges, new_picks()
    order = np.empty(points.size, np.int32)
    starts = np.zeros(points.size // _SHORTEST_ARC + 2, np.int32)
    accepted = []
    for thorough, corner, lowest in _ROUNDS:
        arcs = _cut_arcs(points, covered, corner, np.zeros(points.size, bool), order, starts)
        found = np.zeros(3 * arcs, OUTLINE)
        found = found[: _propose(edges, order, starts[: arcs + 1], thorough, picks, found)]
        found = found.take(np.argsort(-found["rank"], kind="stable"))
        _select(edges, found, lowest, picks)
        accepted.append(found.compress(found["rank"] == np.inf).view(np.uint8))
    return np.concatenate(accepted).view(OUTLINE)


@compiled
def _cut_arcs(
    points: Points,
    covered: BoolArray,
    corner: float,
    cut: BoolArray,
    order: Indices,
    starts: Indices,
) -> int:
    """Cut the free chains at their concave corners. Arc n is order[starts[n] : starts[n + 1]]."""
    for i in range(points.size):
        p = points[i]
        p.arc = NONE
        # A coarse point of a sharp edge is in no pixel's index, so it never gets marked as taken.
        if p.taken or (p.step > 1 and covered[int(p.y - p.step * p.ny), int(p.x - p.step * p.nx)]):
            cut[i] = True
        elif p.next >= 0 and p.previous >= 0:
            a, b = points[p.previous], points[p.next]
            cut[i] = a.nx * b.ny - a.ny * b.nx < -corner - 0.35 * p.jitter / p.step
    count = used = 0
    for loops_too in range(2):
        for first in range(points.size):
            if cut[first]:
                continue
            before = points[first].previous
            if not (loops_too or before < 0 or cut[before]):
                continue
            i, start = first, used
            while i >= 0 and not cut[i] and points[i].arc == NONE:
                points[i].arc, order[used] = first, i
                i, used = points[i].next, used + 1
            if used - start < _SHORTEST_ARC:
                used = start
            else:
                count += 1
                starts[count] = used
    return count


@compiled
def _propose(
    edges: Edges, order: Indices, starts: Indices, thorough: bool, picks: Picks, out: Outlines
) -> int:
    """An ellipse from each arc that turns enough, and from its halves if that one is poor."""
    (points, index, _, _), (chosen, weights, _), found = edges, picks, 0
    for n in range(starts.size - 1):
        length, first = starts[n + 1] - starts[n], points[order[starts[n]]]
        if first.step > 1 and not thorough:
            continue
        for part in range(3 if thorough and length > 6 else 1):
            start = starts[n] + (length // 2 if part == 2 else 0)
            size, turn = length // 2 if part else length, 0.0
            for k in range(start + 1, start + size):
                a, b = points[order[k - 1]], points[order[k]]
                turn += a.nx * b.ny - a.ny * b.nx
            if turn < (0.2 if thorough else 2.0):
                continue
            count = min(size, 24)
            for k in range(count):
                # The ends of an arc are bent by whatever it meets there.
                at_end = count > 7 and (k == 0 or k == count - 1)
                chosen[k] = order[start + k * size // count]
                weights[k] = 0.2 if at_end else 1.0
            seed = fit(points, picks, count, 0.3 if turn > 2 else 1.5)
            ellipse, support = refine(points, index, seed, first.arc, picks)
            if support > 0.2:
                o = out[found]
                o.x, o.y, o.a, o.b, o.cos, o.sin = ellipse
                o.rank, o.arc = _rank(ellipse, support), first.arc
                found += 1
            if support > 0.65:
                break
    return found


@compiled
def _rank(ellipse: Ellipse, support: float) -> float:
    """Small and flat ellipses fit by chance more easily."""
    _, _, a, b, _, _ = ellipse
    return support - 0.35 / math.sqrt(a * b) - 0.2 * math.log(a / b)


@compiled
def _select(edges: Edges, candidates: Outlines, lowest: float, picks: Picks) -> None:
    """Lower a bar by steps, and accept what clears it on the edges still free: its rank is inf."""
    points, index, _, _ = edges
    for rung in range(int((1 - lowest) / _RUNG), -1, -1):
        bar = lowest + _RUNG * rung
        for n in range(candidates.size):
            o = candidates[n]
            if not bar <= o.rank < np.inf:
                continue
            ellipse, reach = (o.x, o.y, o.a, o.b, o.cos, o.sin), 0.7 + 0.09 * math.sqrt(o.a * o.b)
            count, o.support = gather(points, index, ellipse, o.arc, reach, picks)
            o.rank = _rank(ellipse, o.support)
            if o.rank < bar:
                continue
            _describe(edges, ellipse, picks, count, o)
            if o.bare > 0.35 or o.in_view < 0.15:
                o.rank = 0
                continue
            polished = fit(points, picks, count, 0.2)
            if polished[3] > 0.8 * o.b and polished[2] < 1.25 * o.a:
                o.x, o.y, o.a, o.b, o.cos, o.sin = polished
            o.rank = np.inf
            _claim(edges, o)


@compiled
def _describe(edges: Edges, ellipse: Ellipse, picks: Picks, count: int, o: Any) -> None:
    """Fill in the shares and means of an outline, which start at zero."""
    points, _, smooth, covered = edges
    chosen, weights, _ = picks
    total = 1e-9
    for k in range(count):
        if chosen[k] >= 0:
            p, w = points[chosen[k]], weights[k]
            total += w
            o.slope += w * math.log(p.slope)
            o.level += w * p.level
            o.width += w * p.width
            o.jitter += w * p.jitter / p.step
            o.roughness += w * offset(ellipse, p)[0] ** 2
    o.slope, o.roughness = math.exp(o.slope / total), math.sqrt(o.roughness / total)
    o.level, o.width, o.jitter = o.level / total, o.width / total, o.jitter / total

    inward, outward = min(1.5 + o.width, 0.7 * ellipse[3]), 2 + o.width
    turn_c, turn_s = math.cos(2 * math.pi / count), math.sin(2 * math.pi / count)
    c, s, seen, in_view = 1.0, 0.0, 1e-9, 1e-9
    for k in range(count):
        x, y, nx, ny = place(ellipse, c, s)
        c, s = c * turn_c - s * turn_s, s * turn_c + c * turn_s
        if chosen[k] == OUTSIDE:
            continue
        within = _pixel(smooth.shape, x - inward * nx, y - inward * ny)
        in_view += 1
        if weights[k] > 0.2:
            seen += 1
            o.inner += smooth[within]
            o.outer += smooth[_pixel(smooth.shape, x + outward * nx, y + outward * ny)]
            for way in range(2):
                if weights[(k + 2 * way - 1) % count] <= 0.2:
                    o.strays += _strays(points, chosen[k], way, ellipse)
        elif not covered[within]:
            o.missing += 1
            o.bare += smooth[within] > o.level
    o.in_view, o.inner, o.outer = in_view / count, o.inner / seen, o.outer / seen
    o.seen, o.missing, o.bare = seen / in_view, o.missing / in_view, o.bare / in_view


@compiled
def _strays(points: Points, start: int, forward: int, ellipse: Ellipse) -> bool:
    """Whether an edge runs straight on where it leaves the outline, as a wall does."""
    p, i = points[start], start
    for _ in range(5 + int(0.6 * ellipse[3] / p.step)):
        i = points[i].next if forward else points[i].previous
        if i < 0:
            return False
    q = points[i]
    return p.nx * q.nx + p.ny * q.ny > 0.93 and offset(ellipse, q)[0] > 1


@compiled
def _pixel(shape: tuple[int, int], x: float, y: float) -> tuple[int, int]:
    return min(max(int(y + 0.5), 0), shape[0] - 1), min(max(int(x + 0.5), 0), shape[1] - 1)


@compiled
def _claim(edges: Edges, o: Any) -> None:
    """Take the edge points along an accepted outline, and mark what it covers."""
    points, index, _, covered = edges
    ellipse, radius = (o.x, o.y, o.a, o.b, o.cos, o.sin), math.sqrt(o.a * o.b)
    paint(covered, ellipse)
    band = 1.2 + 0.5 * o.width + (0.03 + 0.1 * o.roughness) * radius
    loose = 1.5 * wobble(radius)
    reach = max(band, loose) + 1
    around = o.x, o.y, o.a + reach, o.b + reach, o.cos, o.sin
    height, width = index.shape
    for row in range(max(int(o.y - around[2]), 0), min(int(o.y + around[2]) + 1, height)):
        start, stop = span(around, row, width)
        for column in range(start, stop):
            if index[row, column] >= 0 and not points[index[row, column]].taken:
                p = points[index[row, column]]
                distance, facing = offset(ellipse, p)
                along = facing > 0.78 and abs(distance) < band + p.step - 1
                if along or (p.arc == o.arc and abs(distance) < loose):
                    p.taken = 1
