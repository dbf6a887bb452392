"""The command that repeats what was clicked, ready to paste in the open folder."""

import os
import re
import shlex
from collections.abc import Mapping
from typing import Any


def command_line(*words: object, options: Mapping[str, Any] | None = None) -> str:
    """An option is named as its flag, with underscores. A list repeats it; a tuple follows it."""
    parts = [f"./{word}" if str(word).startswith("-") else str(word) for word in words]
    for name, given in (options or {}).items():
        for value in given if isinstance(given, list) else [given]:
            if value is not None and value is not False and value != "":
                values = () if value is True else value if isinstance(value, tuple) else (value,)
                parts += ["--" + name.replace("_", "-"), *map(_spelled, values)]
    return " ".join(["fluorox", *(quoted(part, os.name == "nt") for part in parts)])


def quoted(word: str, windows: bool) -> str:
    """So that no shell takes a user's text for a command."""
    if re.fullmatch(r"[\w./:=+-]+", word):
        return word
    if not windows:
        return shlex.quote(word)
    # Double quotes suit both of Windows' shells, unless one of them would act on what is inside.
    if not re.search(r'[$`%!"“”„]|\\$', word):
        return f'"{word}"'
    return "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", word) + "'"


def _spelled(value: Any) -> str:
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
