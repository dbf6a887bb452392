"""How well one header names a quantity, and in what unit.

A header is a name, perhaps a unit, and other words. Those decide whether the name still holds.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from enum import IntEnum
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from fluorox.io.tables import units
from fluorox.io.tables.choosing import qualifiers
from fluorox.io.tables.units import Dimension, looks_like_unit, words_of

if TYPE_CHECKING:
    from fluorox.io.tables.columns import Column

_LONGEST = 120  # characters; more is a sentence
_BRACKET = re.compile(r"[(\[{]((?:[^()\[\]{}]|\([^()]*\))*)[)\]}]")
_WORD = re.compile(r"[^\W\d_]+|\d+|[%‰]")
_CAMEL = re.compile(r"(?<=[A-Za-z][a-z]{2})(?=[A-Z])")
_SYMBOL_LETTERS = 3
_VAGUE = ("vague", "repeat")
_SMALL_PARTS = ("‰", "ppm")
_PARTS = qualifiers.PERCENT | set(_SMALL_PARTS)


class Grade(IntEnum):
    NAME = 0
    SYMBOL = 1
    WEAK = 2  # with words that are not known, or by a name that anything might have


class Match(NamedTuple):
    grade: Grade
    rank: int  # of the spelling
    unit: str  # as it is written
    others: tuple[str, ...] = ()  # the words beside the name, but for a replicate's
    replicate: int | None = None


class _Word(NamedTuple):
    folded: str
    start: int
    end: int
    bracketed: bool


@lru_cache(maxsize=65_536)
def match(column: Column, header: str) -> Match | None:
    text, words = _split(header, column.at_wavelength)
    found = []
    for rank, spelling, kind in _spellings(column):
        for start, stop in _places(spelling, words):
            if words[start].bracketed and kind != "with unit":
                continue
            unit, rest = _unit(column.dimension, text, words[:start], words[stop:])
            if kind == "with unit" and not (unit and column.dimension.conversion(unit)):
                continue
            symbol = len(spelling) <= _SYMBOL_LETTERS and spelling.isascii() and not _is_part(unit)
            grade = Grade.WEAK if kind in _VAGUE else Grade.SYMBOL if symbol else Grade.NAME
            found.append(_judged(column, Match(grade, rank, unit), rest, text, kind))
    if not any(found) and column.telling_units:
        unit, rest = _unit(column.dimension, text, [], words)
        if unit.replace("μ", "µ") in column.telling_units:
            found.append(_judged(column, Match(Grade.WEAK, 0, unit), rest, text, "unit"))
    return min(filter(None, found), key=lambda m: (m.grade, len(m.others), m.rank), default=None)


def unit_in(column: Column, header: str) -> str:
    """The unit that a header of any name gives for this column; empty if it gives none."""
    if found := match(column, header):
        return found.unit
    text, words = _split(header, False)
    named = int(bool(words) and not words[0].bracketed and words[0].folded not in _PARTS)
    # The last word of "Probe C" or "Channel 1" is no unit, and that of "probe_C" is.
    last = len(words) - bool(re.search(r"\s[A-Za-z]$|[\s_]\d+$", text))
    if looks_like_unit(text) and len(text) > 1 and column.dimension.conversion(text):
        return text
    unit, rest = _unit(column.dimension, text, words[:named], words[named:last])
    return unit or _strange_unit(column, rest, text)


def _is_part(unit: str) -> bool:
    return unit in ("%", *_SMALL_PARTS)


@lru_cache(maxsize=65_536)
def _split(header: str, at_wavelength: bool) -> tuple[str, list[_Word]]:
    # Only full-width forms are folded here, so that a unit keeps its µ and its ³.
    text = unicodedata.normalize("NFC", header).replace("º", "°").replace("℃", "°C")
    text = re.sub("[！-～]", lambda wide: unicodedata.normalize("NFKC", wide[0]), text)
    if len(text) > _LONGEST:
        return "", []
    text = _CAMEL.sub(" ", qualifiers.CORRECTION.sub(" corrected ", text))
    text = qualifiers.WITH_SPREAD.sub(" plusminus ", text)
    if at_wavelength:
        text = qualifiers.AT_WAVELENGTH.sub(" at ", text)
    spans = [bracket.span() for bracket in _BRACKET.finditer(text)]
    if spans and not _WORD.search(text[: spans[0][0]]):  # [Dye] (µM)
        spans = spans[1:]
    return text, [
        _Word(folded, *word.span(), any(a < word.start() < b for a, b in spans))
        for word in _WORD.finditer(text)
        if (folded := "".join(words_of(word[0])))
    ]


@lru_cache(maxsize=1024)
def _spellings(column: Column) -> list[tuple[int, str, str]]:
    kinds = {"name": column.spellings, "with unit": column.with_unit, "vague": column.vague}
    listed = [("".join(words_of(one)), kind) for kind, group in kinds.items() for one in group]
    listed += [(word, "repeat") for word in sorted(qualifiers.REPEATS) if column.vague]
    return [(rank, *pair) for rank, pair in enumerate(listed)]


def _places(spelling: str, words: Sequence[_Word]) -> Iterator[tuple[int, int]]:
    """The runs of words that make the spelling, however they are spaced."""
    for start in range(len(words)):
        rest, stop = spelling, start
        while stop < len(words) and rest.startswith(words[stop].folded):
            rest, stop = rest[len(words[stop].folded) :], stop + 1
            if not rest:
                yield start, stop


def _unit(
    dimension: Dimension, text: str, before: Sequence[_Word], after: Sequence[_Word]
) -> tuple[str, list[_Word]]:
    """The unit among the words around a name, and the words that are left."""
    words = [*before, *after]
    if dimension is units.TEXT:
        return "", words
    if dimension is units.FRACTION and (parts := [w for w in words if w.folded in _PARTS]):
        unit = parts[0].folded if parts[0].folded in _SMALL_PARTS else "%"
        basis = [w for w in words if w.folded in qualifiers.NOT_BY_MASS]
        rest = [w for w in words if w not in parts and w not in basis]
        return " ".join([*(w.folded for w in basis[:1]), unit]), rest
    stated = []
    for first, last in _unit_spans(text, before, after):
        inside = [w for w in words if first <= w.start < last]
        unit = re.sub(r"^(in|en) (?=\S)", "", text[first:last].strip(" _,;:"))
        set_apart = bool(inside) and (inside[0].bracketed or text[:first].rstrip()[-1:] in "/,")
        if not inside or not (
            dimension.conversion(unit) or (set_apart and _is_unit(unit, dimension))
        ):
            continue
        if unit.isdigit() and not set_apart and dimension.any_unit:
            continue
        stated.append(unit)
        words = [w for w in words if w not in inside]
    # The unit may be given twice, as in temperature_C (°C). If the two differ, neither is taken.
    agree = dimension.any_unit or len({dimension.conversion(unit) for unit in stated}) < 2
    return (stated[0] if agree else " or ".join(stated)) if stated else "", words


def _unit_spans(
    text: str, before: Sequence[_Word], after: Sequence[_Word]
) -> Iterator[tuple[int, int]]:
    """Where a unit may stand, longest first: in brackets, at the end, or at the start."""
    for bracket in _BRACKET.finditer(text):
        yield bracket.span(1)
        for part in re.finditer("[^,;]+", bracket[1]):
            yield bracket.start(1) + part.start(), bracket.start(1) + part.end()
    outside = [word for word in after if not word.bracketed]
    for last in reversed(outside):
        for first in outside[: outside.index(last) + 1]:
            start = first.start - (text[first.start - 1 : first.start] == "°")
            # Only a replicate's number may follow.
            if all(word.folded.isdigit() for word in outside[outside.index(last) + 1 :][-1:]):
                yield start, last.end + (text[last.end : last.end + 1] == ".")
    for last in reversed(before):
        if last.end > 1 or last.folded == "%":
            yield 0, last.end


def _is_unit(text: str, dimension: Dimension) -> bool:
    """Whether it is a unit, though not one of those listed."""
    if dimension.any_unit:
        words = set(words_of(text))
        scaled = bool(re.match(r"[x×*]? ?10(0|\W)", text))
        return (looks_like_unit(text) or "%" in words or scaled) and not words & qualifiers.FOREIGN
    return looks_like_unit(text)


def _strange_unit(column: Column, rest: Sequence[_Word], text: str) -> str:
    """Where a unit would be assumed, a bracket that is not understood may be another one."""
    known = qualifiers.HARMLESS | qualifiers.FOREIGN | column.beside | {"plusminus"}
    strange = [word for word in rest if word.bracketed and word.folded not in known]
    if column.dimension.any_unit or column.dimension is units.TEXT or not strange:
        return ""
    return text[strange[0].start : strange[-1].end]


def _judged(column: Column, found: Match, rest: list[_Word], text: str, kind: str) -> Match | None:
    """The match as the other words leave it."""
    if column.dimension is units.TEXT:
        if any(not word.bracketed and word[:2] != ("%", 0) for word in rest):
            return None
        return found._replace(grade=Grade.WEAK) if rest else found
    if rest and rest[0][:2] == ("%", 0) and (found.unit or found.grade is not Grade.SYMBOL):
        rest = rest[1:]  # the mark of a comment
    numbers = {
        word: n for word in rest if (n := _replicate_number(word, word is rest[-1])) is not None
    }
    if column.open_ended and len(numbers) == 1:
        rest = [w for w in rest if w not in numbers and w.folded not in qualifiers.REPEATING]
        found = found._replace(replicate=min(numbers.values()))
    elif kind == "repeat":
        return None
    others = tuple(word.folded for word in rest)
    unknown = [w for w in rest if w.folded not in qualifiers.HARMLESS | column.beside]
    foreign = qualifiers.FOREIGN | (
        qualifiers.NOT_BY_MASS if column.dimension is units.FRACTION else set()
    )
    if any(word.folded in foreign for word in unknown):
        return None
    if not unknown:
        return found._replace(others=others)
    loose = column.open_ended and kind not in _VAGUE and found.grade is not Grade.SYMBOL
    if not loose and not all(word.bracketed or word.folded == "plusminus" for word in unknown):
        return None
    if kind == "with unit" and not re.search(r"(?i)wt|w/w|mass|weight|gew", text):
        return None
    return found._replace(
        grade=Grade.WEAK, others=others, unit=found.unit or _strange_unit(column, unknown, text)
    )


def _replicate_number(word: _Word, is_last: bool) -> int | None:
    """2 for the 2 of `I2` and for the B of `Intensity B`."""
    if word.folded.isdecimal() and len(word.folded) < 3:
        return int(word.folded)
    lettered = is_last and word.folded in tuple("abcdefgh") and word.start > 0
    return ord(word.folded) - ord("a") + 1 if lettered else None
