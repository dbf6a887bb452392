"""The column that holds a quantity, among all of a table's. A doubt is refused or said."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from fluorox.core.errors import InputError
from fluorox.core.notices import Notice, Setting, first_few
from fluorox.io.tables import columns, flow_columns, pool_columns, rig_columns, units
from fluorox.io.tables.choosing import qualifiers, replicates
from fluorox.io.tables.choosing.matching import Grade, Match, match, unit_in
from fluorox.io.tables.columns import Column
from fluorox.stats.arrays import FloatArray

_MOST_OFFERED = 4
_BEST_NAMES = 3  # the spellings that leave no doubt which side of a calibration a column is on


class Choice(NamedTuple):
    positions: tuple[int, ...]  # several, if they are replicates
    unit: str
    doubt: Notice | None = None  # to be said if the column is used


@dataclass(frozen=True, eq=False)
class Chooser:
    """`values` gives a column's first numbers, or None if it holds words or nothing."""

    headers: Sequence[str]
    named: Mapping[int, str]  # by the user
    values: Callable[[int], FloatArray | None]
    has_spread: Callable[[int], bool]

    def choose(self, column: Column, *, replicated: bool = False) -> Choice | None:
        if chosen := self._named(column):
            if len(chosen) > 1 and not (replicated and len({self.named[i] for i in chosen}) == 1):
                raise self._either(column, list(chosen))
            return Choice(tuple(chosen), next(iter(chosen.values())).unit)
        found = self._candidates(column)
        if not found:
            return None
        if not column.open_ended:
            return self._by_rank(column, found)
        if replicated and (side_by_side := self._replicates(column, found)):
            return side_by_side
        choice = self._among_equals(column, found)
        return self._with_twins(column, choice) if replicated else choice

    def _named(self, column: Column) -> dict[int, Match]:
        found = {i: m for i, name in self.named.items() if (m := column.match(name))}
        ranks = {i: (m.rank, not _fits(column, m)) for i, m in found.items()}
        return {i: m for i, m in found.items() if ranks[i] == min(ranks.values())}

    def _candidates(self, column: Column) -> dict[int, Match]:
        found = {}
        for i, header in enumerate(self.headers):
            if i in self.named or not (one := match(column, header)):
                continue
            if "plusminus" in one.others:  # a spread, unless its cells hold the value too
                if not self.has_spread(i):
                    continue
                one = one._replace(grade=Grade.NAME)
            doubtful = one.grade is Grade.WEAK or one.others or not _fits(column, one)
            if doubtful and _is_another(header, column, surely=one.grade is not Grade.WEAK):
                continue
            found[i] = one
        if column.dimension is units.TEXT:
            return found
        sure = [i for i, one in found.items() if one.grade is Grade.NAME]
        if column.open_ended and (len(found) > 1 or not sure):
            kept = {i: one for i, one in found.items() if self.values(i) is not None}
            found = kept or {i: found[i] for i in sure}
        if 1 not in (one.replicate for one in found.values()):  # I0 is what falls on the sample
            found = {i: one for i, one in found.items() if one.replicate != 0}
        if column.measured and (len(found) > 1 or any(one.rank for one in found.values())):
            counters = [i for i in found if self._counts(i) and self.headers[i] != column.name]
            kept = {i: one for i, one in found.items() if i not in counters}
            found = kept or {i: one._replace(grade=Grade.WEAK) for i, one in found.items()}
        return found

    def _by_rank(self, column: Column, found: dict[int, Match]) -> Choice:
        """Where the spellings differ in meaning, as `elapsed` and `timestamp` do."""
        ranks = {
            i: (m.grade is Grade.WEAK, m.rank, not _fits(column, m), bool(m.others))
            for i, m in found.items()
        }
        best = [i for i in found if ranks[i] == min(ranks.values())]
        if len(best) > 1:
            raise self._either(column, best)
        return self._alone(column, best[0], found[best[0]])

    def _among_equals(self, column: Column, found: dict[int, Match]) -> Choice:
        def tier(i: int) -> int:
            one = found[i]
            if not _fits(column, one) and (one.grade or not column.dimension.any_unit):
                return 2
            # Beside a symbol, a name with a strange word is as likely.
            return int(one.grade is Grade.WEAK and not only_symbols)

        only_symbols = all(one.grade is not Grade.NAME for one in found.values())
        best = [i for i in found if tier(i) == min(map(tier, found))]
        first = min(best, key=lambda i: (self.headers[i] != column.name, found[i].grade))
        rivals = [i for i in best if i != first and not self._same(column, found, first, i)]
        if not rivals:
            return self._alone(column, first, found[first])
        documented = [i for i in best if self.headers[i] == column.name]
        if len(documented) != 1:
            raise self._either(column, sorted([first, *rivals]))
        rivals = [i for i in rivals if found[i].grade is Grade.NAME or found[i].replicate]
        text = f"is taken for {column.name}, and not {self._listed(rivals)}" if rivals else ""
        doubt = Notice("column_assumed", text, self._remedy(column, rivals)) if rivals else None
        return Choice((first,), found[first].unit, doubt)

    def _alone(self, column: Column, position: int, found: Match) -> Choice:
        if found.grade is not Grade.WEAK or column.dimension is units.TEXT:
            return Choice((position,), found.unit)
        if rivals := self._unexplained(column, [position]):
            raise self._either(column, sorted([position, *rivals]))
        text = f"is taken for {column.name}, as no other could be. If that is right, name it so"
        doubt = Notice("column_assumed", text, self._remedy(column, [position]))
        return Choice((position,), found.unit, doubt)

    def _replicates(self, column: Column, found: dict[int, Match]) -> Choice | None:
        group = replicates.side_by_side(self.headers, found, self.values)
        if not group:
            return None
        readings = [self.values(i) for i in group]
        others = [i for i in found if i not in group]
        means = [i for i in others if replicates.is_mean(self.values(i), readings)]
        if any(self.headers[i] == column.name for i in means):
            return None
        first = found[group[0]]
        rivals = [
            i for i in others if i not in means and found[i].grade <= max(first.grade, Grade.SYMBOL)
        ]
        if first.grade is Grade.WEAK and any(found[i].grade < Grade.WEAK for i in rivals):
            return None
        gap = replicates.disagreement(readings)
        if rivals or gap > replicates.MOST_APART:
            cause = "" if rivals else f" They differ by {gap:.0%}, which is much for replicates."
            raise self._either(
                column, sorted([*group, *rivals]), cause, self._together(column, group)
            )
        doubt = None
        if gap > replicates.USUALLY_APART:
            text = f"and those beside it are taken for replicates, though they differ by {gap:.0%}"
            doubt = Notice("replicates_differ", text, self._remedy(column, group[:1]))
        return Choice(tuple(group), first.unit, doubt)

    def _with_twins(self, column: Column, choice: Choice) -> Choice:
        """Columns of other names that read nearly the same: replicates if they say so, or named."""
        (first,) = choice.positions
        own = self.values(first)
        twins = [
            i
            for i in self._unexplained(column, [first])
            if own is not None
            and 0 < replicates.disagreement([own, self.values(i)]) <= replicates.USUALLY_APART
        ]
        if not twins:
            return choice
        allowed = qualifiers.REPEATING | set(units.words_of(self.headers[first]))
        words = [word for i in twins for word in re.findall(r"[^\W\d_]+", self.headers[i])]
        if replicates.is_mean(own, [*map(self.values, twins)]):
            return choice._replace(doubt=None) if self.headers[first] == column.name else choice
        if set(units.words_of(" ".join(words))) <= allowed:
            return choice._replace(positions=(first, *twins), doubt=None)
        text = f"is read alone, though {self._listed(twins)} may hold replicates of it"
        doubt = Notice("replicates_unread", text, self._together(column, [first, *twins]))
        return choice._replace(doubt=doubt)

    def _unexplained(self, column: Column, taken: Sequence[int]) -> list[int]:
        """The columns of numbers that nothing marks as something else."""
        found = []
        for i, header in enumerate(self.headers):
            words = set(units.words_of(header))
            if i in taken or i in self.named or _is_another(header, column, by_name=True):
                continue
            partner = match(columns.CONCENTRATION if column.measured else columns.INTENSITY, header)
            if partner and partner.rank < _BEST_NAMES and not match(column, header):
                continue
            unit = unit_in(column, header)
            if not column.dimension.any_unit and not column.dimension.conversion(unit):
                continue
            if self.values(i) is None or words & qualifiers.FOREIGN - column.beside:
                continue
            if not (self._counts(i) and (column.measured or words <= qualifiers.COUNTING)):
                found.append(i)
        return found

    def _counts(self, position: int) -> bool:
        """Whether the column numbers the rows: straight through, afresh in groups, or shuffled."""
        values = self.values(position)
        if values is None or (values := values[np.isfinite(values)]).size < 3:
            return False
        distinct = np.unique(values)
        steps = distinct.size > 1 and np.all(np.diff(distinct) == 1) and distinct[0] % 1 == 0
        return bool(steps and (distinct[0] in (0, 1) or np.all(np.diff(values) == 1)))

    def _same(self, column: Column, found: Mapping[int, Match], *pair: int) -> bool:
        """Whether two columns hold the same values, perhaps in different units."""
        in_si = []
        for i in pair:
            values, conversion = self.values(i), column.dimension.conversion(found[i].unit)
            if values is None or conversion is None:
                return False
            in_si.append(values * conversion[0] + conversion[1])
        return bool(np.allclose(in_si[0], in_si[1], rtol=2e-4, atol=0, equal_nan=True))

    def _listed(self, positions: Sequence[int]) -> str:
        return first_few([f"{self.headers[i]!r} (column {i + 1})" for i in positions])

    def _remedy(self, column: Column, positions: Sequence[int]) -> list[Setting]:
        return [Setting("columns", {_bare_name(column): i + 1}) for i in positions[:_MOST_OFFERED]]

    def _together(self, column: Column, positions: Sequence[int]) -> Setting:
        return Setting("columns", {_bare_name(column): ",".join(str(i + 1) for i in positions)})

    def _either(
        self, column: Column, positions: Sequence[int], cause: str = "", *more: Setting
    ) -> InputError:
        return InputError(
            f"{self._listed(positions)} could each be {column.name}.{cause} Choose by number.",
            code="needs_columns",
            remedy=[*self._remedy(column, positions), *more],
        )


def _bare_name(column: Column) -> str:
    """Without a unit, so that the header's own holds."""
    return column.spellings[0].replace(" ", "_")


def _fits(column: Column, found: Match) -> bool:
    dimension = column.dimension
    return bool(dimension.conversion(found.unit) or (dimension.usual and not found.unit))


@lru_cache(maxsize=65_536)
def _is_another(header: str, column: Column, surely: bool = False, by_name: bool = False) -> bool:
    """Whether the header plainly names another quantity; `surely`, with a unit that fits that."""
    for other in _vocabulary():
        if other.name == column.name or not (found := other.match(header)):
            continue
        if by_name and (
            other.dimension is units.TEXT or (found.grade and not (found.unit or other.open_ended))
        ):
            continue
        if by_name and not (found.unit or other.dimension.conversion("")):
            continue
        if found.grade is not Grade.WEAK and (not surely or _fits(other, found)):
            # A saturation temperature answers to `temperature` too, and is no other quantity.
            own = match(column, header)
            if not (own and other.dimension is column.dimension and own.others == found.others):
                return True
    return False


@cache
def _vocabulary() -> list[Column]:
    parts = columns, pool_columns, flow_columns, rig_columns
    items = (item for part in parts for item in vars(part).values())
    groups = (item if isinstance(item, tuple) else (item,) for item in items)
    return [one for group in groups for one in group if isinstance(one, Column)]
