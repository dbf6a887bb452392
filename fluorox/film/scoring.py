"""Compare found bubbles with known ones."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from fluorox.core.result import Result
from fluorox.stats.arrays import BoolArray, FloatArray, IntArray, floats

_RATIO_LIMITS = 0.67, 1.5


@dataclass(frozen=True, eq=False, repr=False)
class Score(Result):
    """The diameters of all found and all true bubbles, and how many of them pair up.

    Scores of several images may be added.
    """

    matched: int
    found_px: FloatArray
    true_px: FloatArray
    warnings: tuple[str, ...] = ()

    @property
    def precision(self) -> float:
        return self.matched / self.found_px.size if self.found_px.size else 1.0

    @property
    def recall(self) -> float:
        return self.matched / self.true_px.size if self.true_px.size else 1.0

    @property
    def f1(self) -> float:
        both = self.found_px.size + self.true_px.size
        return 2 * self.matched / both if both else 1.0

    @property
    def sauter_error(self) -> float | None:
        """Relative error of the Sauter diameter."""
        if not (self.found_px.size and self.true_px.size):
            return None
        found, true = ((d**3).sum() / (d**2).sum() for d in (self.found_px, self.true_px))
        return float(found / true - 1)

    def __add__(self, other: "Score") -> "Score":
        found, true = np.r_[self.found_px, other.found_px], np.r_[self.true_px, other.true_px]
        return Score(self.matched + other.matched, found, true)

    def summary(self) -> dict[str, Any]:
        return {
            "precision": self.precision,
            "recall": self.recall,
            "F1": self.f1,
            "relative error of the Sauter diameter": self.sauter_error,
        }


def score_bubbles(found: Any, truth: Any) -> Score:
    """Compare found bubbles with known ones.

    Parameters
    ----------
    found, truth : Bubbles, Scene or DataFrame
        Anything with the attributes `x_px`, `y_px` and `diameter_px`, in pixels.

    Returns
    -------
    Score
        With `precision`, `recall`, `f1` and `sauter_error`. Scores of several images may be added.

    Notes
    -----
    Two bubbles match if their centres are closer than half the true diameter, and the ratio of
    their diameters is from 0.67 to 1.5. Pairs are one to one, the nearest first. With m pairs,
    precision is m / found, recall is m / true, and F1 is 2m / (found + true).

    Examples
    --------
    >>> import pandas as pd
    >>> from fluorox.film import score_bubbles
    >>> truth = pd.DataFrame({"x_px": [10, 50], "y_px": [10, 10], "diameter_px": [12, 20]})
    >>> found = pd.DataFrame({"x_px": [11], "y_px": [10], "diameter_px": [13]})
    >>> score = score_bubbles(found, truth)
    >>> score.precision, score.recall
    (1.0, 0.5)
    """
    pairs = match_bubbles(found, truth)
    return Score(len(pairs), floats(found.diameter_px), floats(truth.diameter_px))


def score_within(found: Any, truth: Any, known: BoolArray, part: BoolArray | None = None) -> Score:
    """The score where the labels are `known`. Bubbles that its edge cuts count neither way.

    With `part`, only those whose centres lie there count.
    """
    pairs, counted = match_bubbles(found, truth), []
    for side in found, truth:
        centres = floats(side.x_px) + 1j * floats(side.y_px)
        places = centres[:, None] + floats(side.diameter_px)[:, None] / 2 * np.array(
            [0, 1, 1j, -1, -1j]
        )
        rows, columns = np.rint([places.imag, places.real]).astype(int)
        inside = (rows >= 0) & (rows < known.shape[0]) & (columns >= 0) & (columns < known.shape[1])
        pixels = rows * inside, columns * inside
        counted.append(
            np.all(inside & known[pixels], axis=1) & (True if part is None else part[pixels][:, 0])
        )
    ours, theirs = counted
    ours[pairs[:, 0]] = theirs[pairs[:, 1]]
    return Score(
        int(theirs[pairs[:, 1]].sum()),
        floats(found.diameter_px)[ours],
        floats(truth.diameter_px)[theirs],
    )


def match_bubbles(found: Any, truth: Any) -> IntArray:
    """Rows of (index in found, index in truth), one to one and nearest first.

    A pair's centres are closer than half the true diameter, and its diameters within 0.67 to 1.5.
    """
    here, there = (np.c_[floats(side.x_px), floats(side.y_px)] for side in (found, truth))
    size, true_size = floats(found.diameter_px), floats(truth.diameter_px)
    low, high = _RATIO_LIMITS
    near = sorted(
        (distance, i, j)
        for j, close in enumerate(KDTree(here).query_ball_point(there, true_size / 2))
        for i in close
        if low <= size[i] / true_size[j] <= high
        and (distance := np.hypot(*(here[i] - there[j]))) < true_size[j] / 2
    )
    pairs: dict[int, int] = {}
    taken = set()
    for _, i, j in near:
        if i not in pairs and j not in taken:
            pairs[i] = j
            taken.add(j)
    return np.array(list(pairs.items()), dtype=np.intp).reshape(-1, 2)
