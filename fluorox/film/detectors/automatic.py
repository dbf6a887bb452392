"""The default: the edges alone where they plainly suffice, and the network everywhere else.

On a clean back-lit image the edges are quicker, and tell overlapping bubbles apart better.
"""

from collections.abc import Sequence
from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from fluorox.core.notices import Notice
from fluorox.film.detectors import learned
from fluorox.film.detectors.backlit import detector as backlit
from fluorox.film.detectors.backlit.outlines import OUTLINE
from fluorox.film.detectors.caps import measure_caps
from fluorox.film.detectors.protocol import Found, View
from fluorox.film.detectors.shapes import diameter_of, in_view
from fluorox.film.network.decoding import LOG_SIZE, SCORE, X, Y
from fluorox.film.network.search import glance
from fluorox.film.scoring import score_bubbles
from fluorox.film.tone import relative
from fluorox.stats.arrays import FloatArray

SMALLEST_PX = learned.SMALLEST_PX
_CLEAN, _LEAST_AGREEMENT = 0.96, 0.88  # the share of the edges that lie on bubbles; and an F1
_STILL_CLEAN, _UNCLEAN = 0.9, 0.8  # that share, in a film that is known to be clean, or not to be
_FEWEST_FITTED, _MOST_FITTED, _MOST_SHIFT_PX = 4, 30, 0.3


def find(view: View) -> Found:
    if view.taught is None and view.edges_suffice is not False:
        by_edges = backlit.find(view)
        explained = backlit.explained_share(view, by_edges)
        if (view.edges_suffice and explained > _STILL_CLEAN) or (
            explained > _CLEAN and _is_confirmed(view, by_edges)
        ):
            return replace(by_edges, evidence=None)
    return learned.find(view)


def on_trial(views: Sequence[View]) -> tuple[bool | None, float]:
    """Whether the edges suffice in most of these frames of a film, and the shift that they need.

    False if they plainly suffice in none, and None if the frames differ.
    """
    clean, unclean = [], 0
    for view in views:
        by_edges = backlit.find(view)
        explained = backlit.explained_share(view, by_edges)
        unclean += 0 < explained < _UNCLEAN
        if explained > _CLEAN and _is_confirmed(view, by_edges):
            clean.append(_to_model(view, by_edges))
        if 2 * len(clean) >= len(views):
            shifts = np.concatenate(clean)
            # A thin ring pushes its edge outward, and a camera's gamma draws the model inward.
            shift = np.median(shifts) / 2 if shifts.size >= _FEWEST_FITTED else 0
            return True, float(np.clip(shift, -_MOST_SHIFT_PX, _MOST_SHIFT_PX))
    return (False if unclean == len(views) else None), 0.0


def _to_model(view: View, found: Found) -> FloatArray:
    """By how much the radius of a blurred model differs, for some of the whole bubbles."""
    if view.background is None:
        return np.zeros(0)
    given = found.columns
    outlines = np.zeros(given["x_px"].size, OUTLINE)
    outlines["x"], outlines["y"] = given["x_px"], given["y_px"]
    outlines["a"], outlines["b"] = given["major_px"] / 2, given["minor_px"] / 2
    outlines["cos"], outlines["sin"] = np.cos(given["angle"]), np.sin(given["angle"])
    whole = (given["visible"] > 0.9) & ~given["touches_edge"]
    whole &= np.cumsum(whole) <= _MOST_FITTED
    before, grey = diameter_of(outlines), relative(view.pixels)
    measure_caps(grey, learned.lit_as(grey, view.background), outlines, whole)
    change = diameter_of(outlines) - before
    return change[change != 0] / 2


def doubt(view: View, found: Found) -> Notice | None:
    return None if found.evidence is None else learned.doubt(view, found)


def _is_confirmed(view: View, found: Found) -> bool:
    """Whether a quick look by the network sees the same bubbles."""
    if not found.columns["x_px"].size:
        return False
    grey = relative(view.pixels) if view.background is None else backlit.unshadowed(view)
    seen = glance(view.model, grey)
    x, y, size = seen[:, X], seen[:, Y], np.exp(seen[:, LOG_SIZE])
    kept = (seen[:, SCORE] > view.model.threshold) & in_view(x, y, grey.shape, view.allowed)
    kept &= (view.smallest_px <= size) & (size <= view.largest_px)
    theirs = SimpleNamespace(x_px=x[kept], y_px=y[kept], diameter_px=size[kept])
    return score_bubbles(SimpleNamespace(**found.columns), theirs).f1 > _LEAST_AGREEMENT
