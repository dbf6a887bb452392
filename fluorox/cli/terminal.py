"""Text for a terminal. Users' text stays text: no markup is read, and no control code gets out."""

import codecs
import sys
import unicodedata
from typing import TextIO

_SPELLED = {"Γ": "Gamma", "±": "+/-", "−": "-", "µ": "u", "°": "deg", "Δ": "d", "Å": "A"}


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    name = unicodedata.name(character, "")
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    greek = name.split()[-1].lower() if name.startswith("GREEK") else ""
    return _SPELLED.get(character) or greek or plain or "?", error.start + 1


codecs.register_error("fluorox-spell-out", _spell_out)


def say(text: str = "", stream: TextIO | None = None) -> None:
    from fluorox.views.display import printable

    print(printable(text), file=stream or sys.stdout, flush=True)
