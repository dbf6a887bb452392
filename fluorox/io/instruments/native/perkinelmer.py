"""PerkinElmer Spectrum and UV WinLab (.sp): tagged blocks, each value led by its type."""

import numpy as np

from fluorox.core.errors import InputError
from fluorox.fluorescence.spectra.spectrum import Spectrum
from fluorox.io.instruments.layouts import series
from fluorox.io.instruments.native.binary import Binary, Cursor, damaged, reads, text_of

_FIRST_BLOCK = 44
_DATA_SET = 120  # holds the others
_X_RANGE, _COUNT, _X_LABEL, _Y_LABEL, _VALUES = 35698, 35701, 35703, 35704, 35708
_DESCRIPTION = {35709: "Name", 35713: "Alias"}
_TYPE_BYTES = 2


@reads("PerkinElmer SP", lambda file: file.content.startswith(b"PEPE"))
def read(file: Binary) -> list[Spectrum]:
    if b"4D" in file.content[:_FIRST_BLOCK]:
        raise InputError(
            "it is a PerkinElmer Spotlight image. Extract a spectrum from it, and save that."
        )
    members = _members(Cursor(file.content, _FIRST_BLOCK))
    if not {_X_RANGE, _COUNT, _VALUES} <= members.keys():
        raise damaged("its axis or its values are missing")
    count, values = members[_COUNT].field("i"), members[_VALUES]
    size = values.field("I")
    if count < 1 or size not in (4 * count, 8 * count):
        raise damaged("it holds another number of points than it states")
    y = values.numbers(f"<f{size // count}", count)
    first, last = members[_X_RANGE].fields("dd")
    x = np.linspace(first, last, count)
    texts = {
        tag: text_of(member.take(member.field("H")))
        for tag, member in members.items()
        if tag in (_X_LABEL, _Y_LABEL, *_DESCRIPTION)
    }
    metadata = {key: texts[tag] for tag, key in _DESCRIPTION.items() if texts.get(tag)}
    name = metadata.get("Alias", file.path.stem)
    return [series(x, y, texts.get(_X_LABEL, ""), texts.get(_Y_LABEL, ""), metadata, name=name)]


def _members(cursor: Cursor) -> dict[int, Cursor]:
    members: dict[int, Cursor] = {}
    while cursor.left >= 6:
        tag, size = cursor.fields("Hi")
        if tag == _DATA_SET:
            continue
        if _VALUES in members and not 0 <= size <= cursor.left:
            break  # some programs append records of their own
        if tag == _VALUES and tag in members:
            raise InputError("it holds several data sets. Save each in a file of its own.")
        members.setdefault(tag, Cursor(cursor.take(size), _TYPE_BYTES))
    return members
