"""Bytes to text, in one place for every reader."""

import codecs
import re
from pathlib import Path

from fluorox.core.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "an instrument's own file, a document, or a workbook with a password",
    b"PK\x03\x04": "a zip archive",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF": "a PDF",
    b"{\\rtf": "rich text",
    b"\x89HDF": "an HDF5 file",
}
_CONTROL = re.compile("[\x01-\x08\x0e-\x19]")
# Western accents can pass for one kanji, but hardly for kana, for symbols or for a run of kanji.
_JAPANESE = re.compile("[\u4e00-\u9fff]{2,}|[\u0391-\u03c9℃°±×\u3000-\u30ff\uff01-\uff5e]")
_SAMPLE = 4096


def decode(content: bytes, path: Path, encoding: str | None = None) -> str:
    return decoded(content, path, encoding)[0]


def decoded(content: bytes, path: Path, encoding: str | None = None) -> tuple[str, str | None]:
    """The text and, if it had to be guessed, the name of its code page."""
    for signature, kind in _NOT_TEXT.items():
        if content.startswith(signature):
            raise InputError(f"{path} is {kind}. Save or export the data as text, CSV or xlsx.")
    guess = None
    encoding = encoding or _wide_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(
            f"{path}: there is no encoding {encoding!r}. Use a name such as utf-8 or cp1252."
        ) from None
    except UnicodeError:
        if encoding:
            raise InputError(
                f"{path} is not whole {encoding} text. Check its encoding, or save it again."
            ) from None
        text, guess = _legacy(content)
    if len(_CONTROL.findall(text[:_SAMPLE])) > 0.01 * len(text[:_SAMPLE]) + 2:
        raise InputError(
            f"{path} is not text, nor a binary format that fluorox reads. Export the data as CSV."
        )
    # Files that were joined keep a byte-order mark each, and DOS ended a file with Ctrl-Z.
    return text.replace("\ufeff", "").removesuffix("\x1a"), guess


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:_SAMPLE]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _legacy(content: bytes) -> tuple[str, str]:
    first = next(re.finditer(rb"[\x80-\xff]", content)).start()
    sample = content[first : first + 16 * _SAMPLE]
    japanese = sample.decode("cp932", errors="replace")
    if 2 * sum(map(len, _JAPANESE.findall(japanese))) > _beyond_ascii(japanese):
        return content.decode("cp932", errors="replace"), "cp932"
    damaged = sample.decode("utf-8", errors="replace")
    if _beyond_ascii(damaged) >= 2 * damaged.count("\ufffd"):
        mixed = content.decode("utf-8", errors="surrogateescape")
        strays = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
        return mixed.translate(strays), "utf-8 and cp1252"
    return content.decode("cp1252", errors="replace"), "cp1252"


def _beyond_ascii(text: str) -> int:
    return len(text) - len(text.encode("ascii", errors="ignore"))
