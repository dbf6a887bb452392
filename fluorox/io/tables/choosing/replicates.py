"""Readings of one sample that stand side by side."""

from collections.abc import Callable, Mapping, Sequence
from itertools import takewhile

import numpy as np

from fluorox.io.tables.choosing.matching import Match
from fluorox.stats.arrays import FloatArray

# The typical gap between two columns, as a share of the mean reading.
USUALLY_APART, MOST_APART = 0.06, 0.25


def side_by_side(
    headers: Sequence[str], found: Mapping[int, Match], values: Callable[[int], FloatArray | None]
) -> list[int]:
    """The likeliest columns of one name that are numbered in turn, repeated, or under one cell."""
    families: dict[object, list[int]] = {}
    for position, one in sorted(found.items(), key=lambda item: (item[1].grade, item[0])):
        families.setdefault((one.rank, one.others), []).append(position)
    for family in families.values():
        if len(family) == 1:
            unnamed = takewhile(lambda i: not headers[i], range(family[0] + 1, len(headers)))
            family += [i for i in unnamed if values(i) is not None]
            if family[1:] and disagreement([*map(values, family)]) <= MOST_APART:
                return family
            continue
        if all(found[i].replicate is not None for i in family):
            family.sort(key=lambda i: found[i].replicate or 0)
        numbers = [found[i].replicate for i in family]
        if None in numbers and numbers[0] is not None:  # I1, I2, I3 and then their mean, I
            family, numbers = family[: numbers.index(None)], numbers[: numbers.index(None)]
        elif numbers[:2] == [None, 1] and not headers[family[1]].endswith(".1"):
            family, numbers = family[1:], numbers[1:]
        stated = {found[i].unit for i in family} - {""}
        count = len(family)
        # pandas renames a repeated header to I, I.1, I.2, and R to I, I.2, I.3.
        in_turn = numbers[1:] in ([*range(2, count + 1)], [*range(1, count)])
        in_turn |= len({headers[i] for i in family}) == 1
        if count > 1 and len(stated) < 2 and in_turn and numbers[0] in (None, 1):
            return family
    return []


def disagreement(readings: Sequence[FloatArray | None]) -> float:
    first, *others = (values for values in readings if values is not None)
    gaps = [0.0]
    for other in others:
        both = np.isfinite(first + other)
        if scale := np.sum(np.abs(first[both]) + np.abs(other[both])) / 2:
            gaps.append(np.median(np.abs(first - other)[both]) * both.sum() / scale)
    return float(max(gaps))


def is_mean(values: FloatArray | None, readings: Sequence[FloatArray | None]) -> bool:
    """Whether a column is the mean of the others, but for rounding."""
    given = np.array([one for one in readings if one is not None])
    if values is None or len(given) < 2:
        return False
    counts = np.isfinite(given).sum(axis=0)
    gaps = np.abs(np.nansum(given, axis=0) / np.maximum(counts, 1) - values)
    known = np.isfinite(gaps) & (counts > 0)
    digits = next(
        (n for n in range(9) if np.allclose(values[known].round(n), values[known], 0, 1e-12)), 9
    )
    return bool(known.any() and np.all(gaps[known] <= 0.51 * 10.0**-digits))
