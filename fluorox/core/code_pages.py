"""Text for a stream whose code page has no Γ, as a redirected one on Windows has not."""

import codecs
import locale
import sys
import unicodedata

SPELL_OUT = "fluorox-spell-out"
_SPELLED = {"Γ": "Gamma", "±": "+/-", "−": "-", "µ": "u", "°": "deg", "Δ": "d", "Å": "A"}


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    name = unicodedata.name(character, "")
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    greek = name.split()[-1].lower() if name.startswith("GREEK") else ""
    return _SPELLED.get(character) or greek or plain or "?", error.start + 1


codecs.register_error(SPELL_OUT, _spell_out)


def writable(text: str) -> str:
    """With those letters spelled out that standard output, or a file opened plainly, lacks."""
    own = "utf-8" if sys.flags.utf8_mode else locale.getencoding()
    for encoding in (getattr(sys.stdout, "encoding", None) or own, own):
        text = text.encode(encoding, SPELL_OUT).decode(encoding)
    return text
