"""Whether a column that was not used divides the rows into different curves."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fluorox.stats.arrays import FloatArray, IntArray

_MOST_GROUPS = 12
_CHANCE = 1e-3
_LEAST_GAP = 0.01  # of the readings' own spread; a smaller one is the polynomial's fault


def splitting_labels(
    labels: NDArray[Any], y: FloatArray, xs: Sequence[FloatArray], used: Sequence[NDArray[Any]]
) -> list[str]:
    """The groups, if a line for each explains `y` far better than one smooth curve in `xs` does.

    Groups that the `used` columns tell apart already are no news.
    """
    known = np.isfinite(y + sum(xs))
    xs = [x[known] for x in xs if known.any() and np.ptp(x[known])]
    if not xs:
        return []
    for form in _forms(labels):
        names, group = np.unique(form[known], return_inverse=True)
        if not 1 < names.size <= min(_MOST_GROUPS, group.size // 2):
            continue
        if any(_decides(group, column[known]) for column in used):
            continue
        if _curves_differ(group, y[known], xs):
            return [f"{name:g}" if isinstance(name, float) else name for name in names.tolist()]
    return []


def _forms(labels: NDArray[Any]) -> list[NDArray[Any]]:
    """As written; written once for the rows below; and POE-1 and POE-2 as one."""
    if labels.dtype.kind != "U":
        return [labels]
    down = labels[np.maximum.accumulate(np.where(labels == "", 0, np.arange(labels.size)))]
    unnumbered = np.array([re.sub(r"[\W_]*[\d.,]+\D{0,6}$", "", label) for label in down.tolist()])
    return [down if labels[0] else labels, unnumbered]


def _decides(group: IntArray, column: NDArray[Any]) -> bool:
    levels, level = np.unique(column, return_inverse=True)
    return levels.size > 1 and np.unique(group * levels.size + level).size == group.max() + 1


def _curves_differ(group: IntArray, y: FloatArray, xs: Sequence[FloatArray]) -> bool:
    from scipy.special import fdtrc

    scaled = [(x - x.mean()) / x.std() for x in xs]
    powers = (1, 2, 3) if y.size >= 10 * len(xs) else (1, 2) if y.size > 6 else (1,)
    common = [np.ones(y.size), *(x**power for x in scaled for power in powers)]
    leading = max(scaled, key=lambda x: abs(x @ y))
    own = [
        (group == g) * term
        for g in range(1, group.max() + 1)
        for term in (1, leading, leading**2)[: len(powers) + 1]
    ]
    (together, fewer), (apart, more) = _misfit(common, y), _misfit(common + own, y)
    left = y.size - more
    if left < 1 or more == fewer or together - apart < _LEAST_GAP**2 * y.size * y.var():
        return False
    ratio = (together - apart) / (more - fewer) / max(apart / left, 1e-300)
    return bool(together > 2 * apart and fdtrc(more - fewer, left, ratio) < _CHANCE)


def _misfit(terms: Sequence[FloatArray], y: FloatArray) -> tuple[float, int]:
    design = np.column_stack(terms)
    solution, _, rank, _ = np.linalg.lstsq(design, y, rcond=1e-9)
    return float(np.sum((y - design @ solution) ** 2)), int(rank)
