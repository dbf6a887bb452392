"""Text that a camera burns into its frames and keeps changing: a frame's number, or a clock."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from fluorox.film.tone import Grey
from fluorox.stats.arrays import BoolArray

_MARGIN, _LEAST_MARGIN_PX = 0.08, 32
_MOST_FRAMES, _LOWEST_PX, _PADDING_PX = 16, 5, 2
_INK = 0.2  # the least contrast of text, as a share of the brightest level


def captions(frames: Sequence[NDArray[Any]]) -> BoolArray:
    """Where such text runs along an edge, in frames from all over a film."""
    some = frames[:: -(-len(frames) // _MOST_FRAMES)]
    return _level_captions(some) | _level_captions([frame.T for frame in some]).T


def _level_captions(some: Sequence[NDArray[Any]]) -> BoolArray:
    height = some[0].shape[0]
    depth = min(max(int(_MARGIN * height), _LEAST_MARGIN_PX), height // 2)
    found = np.zeros(some[0].shape, bool)
    ink = _INK * max(float(frame[::4, ::4].max()) for frame in some)
    for margin in slice(0, depth), slice(height - depth, height):
        strips = np.array([frame[margin] for frame in some], np.float32)
        changing = ndimage.maximum_filter(np.ptp(strips, axis=0) > ink, 2 * _PADDING_PX + 1)
        for box in ndimage.find_objects(ndimage.label(changing)[0]):
            if _is_text(strips[:, box[0], box[1]], ink):
                found[margin][box] = True
    return found


def _is_text(patches: Grey, ink: float) -> bool:
    """Text stays on its line, at one height and in one place, and only its pattern changes.

    A bubble that changes as much must grow or move.
    """
    ground = np.median(patches[:, [0, -1]], axis=(1, 2))
    inked = abs(patches - ground[:, None, None]) > ink
    rows, columns = inked.max(axis=2), inked.max(axis=1)
    heights = rows.sum(axis=1)
    if np.median(heights) < _LOWEST_PX or not heights.all() or rows[:, [0, -1]].any():
        return False
    on_line = np.mean(np.sum(rows != (rows.mean(axis=0) > 0.5), axis=1) <= 1) > 0.75
    in_place = np.ptp(columns.argmax(axis=1)) < np.median(heights)
    changed = np.sum(inked[1:] != inked[:-1], axis=(1, 2)) / inked[1:].sum(axis=(1, 2))
    # Strokes cross a letter's columns several times; a bubble's outline does so twice at most.
    strokes = np.sum(inked[:, 1:] & ~inked[:, :-1], axis=1).max(axis=1)
    return bool(on_line and in_place and np.median(changed) > 0.1 and np.mean(strokes > 2) > 0.2)
