"""Back-lit bubbles: which of an image's outlines are bubbles, and how large they are."""

from types import SimpleNamespace

import numpy as np
from scipy.spatial import KDTree
from scipy.special import expit

from fluorox.core.notices import Notice
from fluorox.film.detectors import notices
from fluorox.film.detectors.backlit.edges import find_edges
from fluorox.film.detectors.backlit.outlines import SHAPE, Outlines, find_outlines
from fluorox.film.detectors.backlit.specks import find_specks
from fluorox.film.detectors.protocol import Found, View
from fluorox.film.detectors.shapes import described, diameter_of, in_view, painted
from fluorox.film.scoring import match_bubbles
from fluorox.film.tone import Grey, is_thresholded, relative, standardise
from fluorox.stats.arrays import BoolArray, FloatArray

SMALLEST_PX = 3.0
LEAST_CONFIDENCE = 0.35
_NOISIEST_PX = 0.6
# The share of the edges on bubbles that needs no second opinion; and the share of the bubbles over
# a plain size that the two opinions must have in common.
_WELL_EXPLAINED, _LEAST_AGREEMENT, _PLAIN_PX = 0.8, 0.5, 8
# Beside ordinary bubbles, or when there are only a few, specks are more likely dirt.
_ORDINARY_PX, _MOST_ORDINARY, _FEWEST_SPECKS = 12, 2, 4

# Log-odds that an outline is a bubble, for a unit of each piece of evidence. They come from a
# logistic regression on synthetic scenes of many kinds and on labelled real frames.
WEIGHTS = {
    "constant": 3.57,
    "clean image": 9.56,
    "support": 3.81,
    "in view": 3.29,
    "size": 0.76,
    "flatness": -4.87,
    "flatness if large and whole": 1.67,
    "steepness": 1.73,
    "steepness if small": 1.98,
    "blur": -6.57,
    "missing": -0.19,
    "strays": -0.55,
    "nested": -1.45,
}


def find(view: View) -> Found:
    allowed, smallest, largest = view.allowed, view.smallest_px, view.largest_px
    grey = relative(view.pixels if view.background is None else unshadowed(view))
    thresholded = is_thresholded(grey)
    power = standardise(grey)
    edges = find_edges(grey, allowed, 1.2 if thresholded else 0.7)
    found = find_outlines(edges)
    facts = evidence(found)
    confidence = expit(sum(weight * facts[name] for name, weight in WEIGHTS.items()))
    # Thresholding turns the shading within a bubble into marks as crisp as any outline.
    markings = (facts["concentric"] > 0.5) | (thresholded & (facts["nested"] > 0.1))

    growth = _tone_shift(found, power) + view.edge_shift_px * np.minimum(found["b"] / 4, 1)
    found["a"] += growth
    found["b"] += growth
    diameter = diameter_of(found)
    kept = (confidence >= LEAST_CONFIDENCE) & ~markings
    kept &= found["jitter"] < np.minimum(0.04 * diameter, _NOISIEST_PX)
    kept &= (smallest <= diameter) & (diameter <= largest)
    found, confidence = found.compress(kept), confidence[kept]

    covered = painted(found, np.zeros(grey.shape, bool))
    if (ends := _ends_of_bars(found, grey, covered)).any():
        found, confidence = found[~ends], confidence[~ends]
        covered = painted(found, np.zeros(grey.shape, bool))
    ordinary = np.count_nonzero(diameter_of(found) > _ORDINARY_PX)
    if ordinary <= _MOST_ORDINARY and not thresholded:
        specks, sure = find_specks(grey, ~covered if allowed is None else allowed & ~covered)
        new = (smallest <= diameter_of(specks)) & (diameter_of(specks) <= largest)
        new &= in_view(specks["x"], specks["y"], grey.shape, ~covered)
        if new.sum() >= _FEWEST_SPECKS * (1 + ordinary):
            found, confidence = np.concatenate([found, specks[new]]), np.r_[confidence, sure[new]]
            painted(specks[new], covered)

    columns, area = described(view, found, confidence, covered)
    said: tuple[Notice, ...] = ()
    if area > notices.CROWDED_SHARE * (grey.size if allowed is None else allowed.sum()):
        said = (notices.CROWDED,)
    elif np.any(columns["visible"] == 0):
        said = (notices.SPECKS,)
    return Found(columns, area, (edges[0], covered), said)


def explained_share(view: View, found: Found) -> float:
    """How much of the image's edges lies on the bubbles that were found."""
    points, covered = found.evidence
    points = points[:: 1 + points.size // 4000]
    x, y = points["x"] - 1.5 * points["nx"], points["y"] - 1.5 * points["ny"]
    strength = points["slope"] * (
        in_view(x, y, covered.shape, view.allowed) & (points["step"] == 1)
    )
    return float(strength @ in_view(x, y, covered.shape, covered) / (strength.sum() + 1e-9))


def doubt(view: View, found: Found) -> Notice | None:
    """Where many edges are left unexplained, the learned detector gives a second opinion."""
    if explained_share(view, found) > _WELL_EXPLAINED:
        return None
    from fluorox.film.detectors import learned

    opinion = learned.find(view)
    ours, theirs = (SimpleNamespace(**some.columns) for some in (found, opinion))
    pairs = match_bubbles(ours, theirs)
    for side, matched in (ours, pairs[:, 0]), (theirs, pairs[:, 1]):
        large = side.diameter_px > _PLAIN_PX
        if np.count_nonzero(large[matched]) + 1 < _LEAST_AGREEMENT * np.count_nonzero(large):
            return notices.NOT_BACKLIT
    if len(pairs) < _LEAST_AGREEMENT / 2 * ours.x_px.size:
        return notices.NOT_BACKLIT
    return learned.doubt(view, opinion) if ours.x_px.size else None


def evidence(found: Outlines) -> dict[str, FloatArray]:
    """What speaks for and against each outline, by the names of WEIGHTS."""
    radius = np.sqrt(found["a"] * found["b"])
    contrast = (found["outer"] - found["inner"]) / (found["outer"] + 0.05)
    support, distinct = found["support"], (found["jitter"] < 0.3) & (contrast > 0.16)
    # Where most outlines are clear bubbles, the rest probably are too; among clutter they are not.
    clear = distinct & (support > 0.65) & (contrast > 0.3)
    flatness, large = np.log(found["a"] / found["b"]), np.clip(radius / 10 - 0.7, 0, 1)
    nested, concentric = _nesting(found, radius, contrast)
    return {
        "constant": np.ones(found.size),
        "clean image": np.full(found.size, min((1 + clear.sum()) / (3 + distinct.sum()), 0.5)),
        "support": np.log(support),
        "in view": found["in_view"],
        "size": np.log(np.minimum(radius, 40)),
        "flatness": flatness,
        "flatness if large and whole": flatness * large * found["seen"] ** 2,
        "steepness": np.log(found["slope"]),
        "steepness if small": np.log(found["slope"]) / radius,
        "blur": np.minimum(found["width"] / radius, 1),
        "missing": found["missing"] * np.log(radius),
        "strays": np.minimum(found["strays"], 4),
        "nested": nested,
        "concentric": concentric,
    }


def _nesting(found: Outlines, radius: FloatArray, contrast: FloatArray) -> FloatArray:
    """How far, from 0 to 1, each outline lies within a clear larger one, and at its very centre."""
    clear = (found["seen"] > 0.45) & (found["jitter"] < 0.4) & (contrast > 0.15) & (radius > 6)
    result = np.zeros((2, found.size))
    if clear.any():
        centres = np.c_[found["x"], found["y"]]
        near = KDTree(centres).query_ball_point(centres[clear], found["a"][clear])
        inner = np.concatenate(near).astype(int)
        outer = np.repeat(np.flatnonzero(clear), [len(some) for some in near])
        x, y, a, b, cos, sin = (found[name][outer] for name in SHAPE)
        dx, dy = found["x"][inner] - x, found["y"][inner] - y
        off_centre = np.hypot((dx * cos + dy * sin) / a, (dy * cos - dx * sin) / b)
        ratio = radius[inner] / radius[outer]
        within = np.clip(5 - 4 * (off_centre + ratio), 0, 1) * (ratio < 0.92)
        within *= found["slope"][outer] > 0.5 * found["slope"][inner]
        central = np.clip(2 - off_centre / 0.12, 0, 1) * (ratio > 0.3)
        np.maximum.at(result[0], inner, within)
        np.maximum.at(result[1], inner, within * central)
    return result


def _ends_of_bars(found: Outlines, grey: Grey, covered: BoolArray) -> BoolArray:
    """Which outlines only round off a dark bar of their own width, such as a heater or a probe.

    The dark runs on from them in one direction, with light on both sides. A wall has no such sides.
    """
    ends = (found["missing"] > 0.2) & (diameter_of(found) > _ORDINARY_PX)
    centres = (
        np.clip(found[v], 0, n - 1).astype(int) for v, n in zip("yx", grey.shape, strict=True)
    )
    ends &= grey[tuple(centres)] < found["level"]
    if not ends.any():
        return ends
    turn = np.exp(2j * np.pi * np.arange(48) / 48)[:, None, None]
    # In half-axes: along the bar from the outline's centre, and across it.
    along, across = np.array([0, 0.5, 1.3, 2, 3, 4]), np.array([-1.8, -0.5, 0, 0.5, 1.8])
    grid = turn * (along[:, None] + 1j * across)
    o = found[ends][:, None, None, None]
    places = (o["a"] * grid.real + 1j * o["b"] * grid.imag) * (o["cos"] + 1j * o["sin"])
    x, y = o["x"] + places.real, o["y"] + places.imag
    inside = in_view(x, y, grey.shape, None)
    pixels = np.rint(y * inside).astype(int), np.rint(x * inside).astype(int)
    dark = inside & (grey[pixels] < o["level"]) & ~(covered[pixels] & (along[:, None] > 1))
    bar = dark[..., 1:-1].all(axis=(2, 3)) & (dark[..., [0, -1]].sum(axis=2).max(axis=2) <= 1)
    ends[ends] = bar.any(axis=1)
    return ends


def unshadowed(view: View) -> Grey:
    """The image over its background."""
    assert view.background is not None
    grey, empty = relative(view.pixels), relative(view.background)
    if is_thresholded(grey):  # a ratio would add a third tone, and hide that it is
        return np.where(empty < 0.5, grey.max(), grey)
    # Where the background is dark, as on the heater, a plain ratio would be all noise.
    padding = np.maximum(np.float32(0.3) - empty, 0)
    return (grey + padding) / (empty + padding)


def _tone_shift(found: Outlines, power: float) -> FloatArray:
    """What to add to each radius: a power below 1 moves a blurred edge towards its dark side.

    The camera's own gamma is unknown, so the power undone is between this one and a usual one.
    """
    undone = np.sqrt(0.55 * power)
    shift = (found["width"] ** 2 + 0.3) * found["slope"] / found["level"] * (1 / undone - 0.7)
    # Smoothing pushes the steepest point of a very small bubble outward.
    return np.minimum(0.55 * shift, 0.1 * found["b"]) - 0.25 / np.maximum(found["b"], 1)
