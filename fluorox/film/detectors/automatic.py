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
from fluorox.film.detectors.protocol import Found, View
from fluorox.film.detectors.shapes import in_view
from fluorox.film.network.decoding import LOG_SIZE, SCORE, X, Y
from fluorox.film.network.search import glance
from fluorox.film.scoring import score_bubbles
from fluorox.film.tone import relative

SMALLEST_PX = learned.SMALLEST_PX
_CLEAN, _LEAST_AGREEMENT = 0.96, 0.88  # the share of the edges that lie on bubbles; and an F1
_STILL_CLEAN, _UNCLEAN = 0.9, 0.8  # that share, in a film that is known to be clean, or not to be


def find(view: View) -> Found:
    if view.taught is None and view.edges_suffice is not False:
        by_edges = backlit.find(view)
        explained = backlit.explained_share(view, by_edges)
        if (view.edges_suffice and explained > _STILL_CLEAN) or (
            explained > _CLEAN and _is_confirmed(view, by_edges)
        ):
            return replace(by_edges, evidence=None)
    return learned.find(view)


def edges_suffice(views: Sequence[View]) -> bool | None:
    """Whether they do in most of these frames of a film, or plainly in none; otherwise None."""
    clean, unclean = 0, 0
    for view in views:
        by_edges = backlit.find(view)
        explained = backlit.explained_share(view, by_edges)
        unclean += 0 < explained < _UNCLEAN
        clean += explained > _CLEAN and _is_confirmed(view, by_edges)
        if 2 * clean >= len(views):
            return True
    return False if unclean == len(views) else None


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
