r"""Windows paths in TOML's double quotes, where the \t of "data\traces.csv" would be a tab."""

import json
import os
import re
import tomllib
from pathlib import Path

from fluorox.io.files import beside

_ENDS_VALUE = r"(?=[ \t]*(?:[,\]}#]|$))"
_TOKEN = re.compile(
    r"#.*"
    r"|'''[\s\S]*?'{3,5}|'[^'\n]*'"
    r'|"""(?:\\[\s\S]|[^\\])*?"{3,5}'
    r"|(?P<key>(?<![\w-])[\w-]+[ \t]*=[ \t]*(?!['\"]{3}))?"
    # The second form is a folder whose last backslash would escape the quotation mark.
    rf'"(?P<typed>(?:[^"\\\n]|\\.)*(?="{_ENDS_VALUE})|[^"\n]*\\(?="{_ENDS_VALUE})|(?:[^"\\\n]|\\.)*)"',
    re.MULTILINE,
)
_PROSE_KEY = re.compile(r"(title|note|source|name|reference)\b", re.IGNORECASE)


def with_paths_as_typed(text: str, toml_file: Path) -> str:
    def mended(token: re.Match[str]) -> str:
        key, typed = token["key"] or "", token["typed"] or ""
        if "\\" in typed and _is_meant_as_typed(typed, key, toml_file):
            return key + json.dumps(typed, ensure_ascii=False)
        return token[0]

    return _TOKEN.sub(mended, text) if "\\" in text else text


def _is_meant_as_typed(typed: str, key: str, toml_file: Path) -> bool:
    """A program that writes TOML escapes properly, and what it wrote must keep its meaning."""
    try:
        escaped: str = tomllib.loads(f'value = "{typed}"')["value"]
    except tomllib.TOMLDecodeError:
        return '"' not in typed
    if _PROSE_KEY.match(key) or '"' in typed:
        return False
    for reading in (escaped, typed):
        if os.path.exists(beside(toml_file, reading)):  # noqa: PTH110 (never raises)
            return reading != escaped
    if typed.startswith("\\\\") and re.search(r"[^\\]\\[^\\u]", typed):  # a server's share
        return True
    # No file's name holds a tab or a line end, and an escape in one stands for a letter.
    return not all(letter in typed or letter.isalpha() for letter in escaped)
