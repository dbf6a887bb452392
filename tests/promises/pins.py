"""Files of promises, one a line. What is pinned must still hold; what is new is no break.

To add to them: python -m tests.promises [-k bubbles]. A line must never be removed or changed.
"""

import os
import re
from pathlib import Path

HERE = Path(__file__).parent
ADDING = "FLUOROX_ADD_PINS"
RUN = "$ fluorox "
REQUIRED = " required"
ANY_DEFAULT = "..."


def read(path):
    """A file's command lines, in order, and its pins."""
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    runs = [line for line in lines if line.startswith(RUN)]
    return runs, {*lines} - {*runs, ""}


def shown(default):
    """A default as text that depends neither on the system nor on where a class is defined."""
    if isinstance(default, Path):
        return repr(default.as_posix())
    if isinstance(default, tuple | list):
        return f"({', '.join(map(shown, default))})"
    if isinstance(default, float):
        return repr(float(default)).removesuffix(".0")
    return repr(default) if isinstance(default, str | int | slice | None) else ANY_DEFAULT


def weaker(line):
    """The lesser promises that a line keeps too."""
    argument, has_default, _ = line.partition(" = ")
    if has_default:
        return {argument + REQUIRED, f"{argument} = {ANY_DEFAULT}"} - {line}
    if " json " in line:  # a key that was null or empty may be filled
        return {line[: step.start()] for step in re.finditer(r"\.|\[\]|: ", line)}
    return {line.removesuffix("()")} - {line}


def owner(line):
    return re.split(r" (?:argument|keyword|flag) ", line)[0].removesuffix("()")


def breaks(pinned, found):
    kept = found.union(*map(weaker, found))
    # Old calls would lack a new argument that has no default.
    known = set(map(owner, pinned))
    needed = {line for line in found - pinned if line.endswith(REQUIRED) and owner(line) in known}
    return [
        *(f"lost or changed: {line}" for line in sorted(pinned - kept)),
        *(f"newly required: {line}" for line in sorted(needed)),
    ]


def hold(path, found):
    """Fail if `found` breaks a promise in the file. When adding, pin the rest of it."""
    found, (runs, pinned) = set(found), read(path)
    if broken := breaks(pinned, found):
        raise AssertionError("\n".join([f"Promises in {path.name} are broken:", *broken]))
    if os.environ.get(ADDING) and (new := found.difference(pinned, *map(weaker, found))):
        lines = [*runs, *[""] * bool(runs), *sorted(pinned | new)]
        path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8", newline="\n")
