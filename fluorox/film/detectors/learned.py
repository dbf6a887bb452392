"""Bubbles in any light: a network finds them, and their edges size them where those are clear."""

from dataclasses import dataclass

import numpy as np

from fluorox.core.notices import Notice
from fluorox.film.detectors import notices
from fluorox.film.detectors.backlit.outlines import OUTLINE, Outlines
from fluorox.film.detectors.caps import measure_caps
from fluorox.film.detectors.lobes import lobed_bubbles
from fluorox.film.detectors.protocol import Found, View
from fluorox.film.detectors.rims import measure_rims
from fluorox.film.detectors.rivals import weighed
from fluorox.film.detectors.shapes import described, diameter_of, in_view, on_cells, painted
from fluorox.film.network.decoding import FLAT_COS, FLAT_SIN, LOG_SIZE, SCORE, X, Y
from fluorox.film.network.layers import LOBED_CELL_PX
from fluorox.film.network.search import Sighting, search
from fluorox.film.tone import Grey, relative
from fluorox.stats.arrays import BoolArray, FloatArray, IntArray

SMALLEST_PX = 3.0
# Without a black rim the network reads too small, both on synthetic truth and on a real heater.
_BLACK_RIM, _ENLARGED = 0.3, 1.03
_STILL = 0.5  # the most change from the background, over its own contrast, of what is dirt
_SPIRAL = np.sqrt((np.arange(96) + 0.5) / 96) * np.exp(2.39996j * np.arange(96))  # fills a disc
_RING = np.exp(2j * np.pi * np.arange(12) / 12)
_SPECK = 0.65  # the background within a speck, over that around it
_PLANE = np.linalg.qr(np.c_[np.ones(96), _SPIRAL.real, _SPIRAL.imag])[0]
_SURE_ABOVE = 0.12  # of the threshold
_LEAST_SURE_SHARE, _MOST_UNEXPLAINED_SHARE = 0.25, 0.5


@dataclass(frozen=True, eq=False)
class _Evidence:
    scores: FloatArray  # of all candidates in view, whatever their size
    seen: Sighting
    accepted: Outlines


def find(view: View) -> Found:
    grey = relative(view.pixels)
    seen = search(view.model, grey)
    likely = seen.candidates[seen.candidates[:, SCORE] > view.model.threshold - _SURE_ABOVE / 2]
    candidates = _as_outlines(likely)
    measure_rims(grey, candidates)
    unseen = (candidates["support"] == 0) & (candidates["inner"] > _BLACK_RIM)
    for axis in "ab":
        candidates[axis][unseen] *= _ENLARGED
    scores = weighed(candidates, likely[:, SCORE], grey.size)
    passed = scores > view.model.threshold
    accepted, confidence = candidates[passed], scores[passed]
    lobed, sure, parts = lobed_bubbles(seen.lobed, accepted)
    accepted, confidence = (
        np.concatenate([accepted[~parts], lobed]),
        np.r_[confidence[~parts], sure],
    )

    kept = (view.smallest_px <= diameter_of(accepted)) & (diameter_of(accepted) <= view.largest_px)
    if view.background is not None:
        ground = lit_as(grey, view.background)
        kept &= ~_stands_still(accepted, grey, ground)
    found = accepted[kept]
    if view.background is not None:
        measure_caps(grey, ground, found, found["support"] == 0)
    columns, covered = described(
        view, found, confidence[kept], painted(found, np.zeros(grey.shape, bool))
    )

    areas = (
        np.pi * found["a"] * found["b"] * in_view(found["x"], found["y"], grey.shape, view.allowed)
    )
    estimated = float(areas @ (found["support"] == 0) / max(areas.sum(), 1))
    said = []
    whole = grey.size if view.allowed is None else np.count_nonzero(view.allowed)
    # The cells of a foam cover much, but hide nothing.
    if covered > notices.CROWDED_SHARE * whole and areas.sum() > 1.15 * covered:
        said.append(notices.CROWDED)
    if estimated > 0.5:
        said.append(notices.NO_CLEAR_EDGES)
    within = in_view(candidates["x"], candidates["y"], grey.shape, view.allowed)
    return Found(
        columns, covered, _Evidence(scores[within], seen, accepted), tuple(said), estimated
    )


def doubt(view: View, found: Found) -> Notice | None:
    evidence, threshold = found.evidence, view.model.threshold
    sure = np.count_nonzero(evidence.scores > threshold + _SURE_ABOVE)
    near = np.count_nonzero(evidence.scores > threshold - _SURE_ABOVE / 2)
    if len(found.columns["x_px"]) and sure < _LEAST_SURE_SHARE * near:
        return notices.WEAK
    bubbly = evidence.seen.cover > 0.6
    if view.allowed is not None:
        bubbly &= view.allowed[::LOBED_CELL_PX, ::LOBED_CELL_PX]
    wider = on_cells(evidence.accepted, LOBED_CELL_PX)
    for axis in "ab":
        wider[axis] = 1.15 * wider[axis] + 1
    unexplained = np.count_nonzero(bubbly & ~painted(wider, evidence.seen.lobed > 0.5))
    if unexplained > max(_MOST_UNEXPLAINED_SHARE * np.count_nonzero(bubbly), 0.02 * bubbly.size):
        return notices.UNEXPLAINED
    return None


def _as_outlines(candidates: FloatArray) -> Outlines:
    outlines = np.zeros(len(candidates), OUTLINE)
    flat = candidates[:, FLAT_COS] + 1j * candidates[:, FLAT_SIN]
    radius, stretch = np.exp(candidates[:, LOG_SIZE]) / 2, np.exp(np.minimum(np.abs(flat), 2) / 2)
    outlines["x"], outlines["y"] = candidates[:, X], candidates[:, Y]
    outlines["a"], outlines["b"] = radius * stretch, radius / stretch
    outlines["cos"], outlines["sin"] = np.cos(np.angle(flat) / 2), np.sin(np.angle(flat) / 2)
    return outlines


def lit_as(grey: Grey, empty: np.ndarray) -> Grey:
    """The background at the frame's own brightness, by the brighter half of it."""
    step = max(2, int((grey.size / 2000) ** 0.5))
    now, usual = grey[::step, ::step], empty[::step, ::step].astype(float)
    lit = (usual >= np.median(usual)) & (usual > 0)
    gain = np.median(now[lit] / usual[lit]) if lit.any() else 0
    return np.multiply(empty, gain, dtype=np.float32, order="C")


def _stands_still(found: Outlines, grey: Grey, ground: Grey) -> BoolArray:
    """Which look the same in the background. Dividing by that would change a side-lit look."""
    disc = _pixels(found, _SPIRAL, 1.2, 1, grey.shape)
    now, usual = grey[disc], ground[disc]
    # A bubble on the edge of a wall is mostly the wall's contrast, which a plane takes much of.
    own = now - now @ _PLANE @ _PLANE.T
    same = np.std(now - usual, axis=1) < _STILL * np.std(own, axis=1)
    # A bubble that passes changes a speck's look, but the outline still follows the speck.
    within = np.quantile(ground[_pixels(found, _RING, 0.5, 0, grey.shape)], 0.8, axis=1)
    around = np.quantile(ground[_pixels(found, _RING, 1.3, 1.5, grey.shape)], 0.3, axis=1)
    return same | (within < _SPECK * around)


def _pixels(
    found: Outlines, pattern: np.ndarray, times: float, plus_px: float, shape: tuple[int, ...]
) -> tuple[IntArray, IntArray]:
    """Rows and columns of a pattern on the unit disc, stretched over each enlarged outline."""
    o = found[:, None]
    a, b = times * o["a"] + plus_px, times * o["b"] + plus_px
    places = (a * pattern.real + 1j * b * pattern.imag) * (o["cos"] + 1j * o["sin"])
    rows = np.rint(o["y"] + places.imag).astype(int).clip(0, shape[0] - 1)
    return rows, np.rint(o["x"] + places.real).astype(int).clip(0, shape[1] - 1)
