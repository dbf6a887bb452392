"""The default: the edges alone where they plainly suffice, and the network everywhere else.

On a clean back-lit image the edges are quicker, and tell overlapping bubbles apart better.
"""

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


def find(view: View) -> Found:
    if view.taught is None:
        by_edges = backlit.find(view)
        if backlit.explained_share(view, by_edges) > _CLEAN and _is_confirmed(view, by_edges):
            return replace(by_edges, evidence=None)
    return learned.find(view)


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
