"""The files that a command is given: its inputs found, and its outputs checked before the work."""

import glob
import inspect
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fluorox.core.errors import InputError
from fluorox.io.file_kinds import Kind
from fluorox.io.files import check_outputs


def checked_paths(
    parameters: Mapping[str, inspect.Parameter], given: dict[str, Any]
) -> dict[str, Any]:
    """`given`, with patterns expanded. An output is an option annotated with its `Kind`."""
    given, outputs, inputs = dict(given), [], []
    for name, parameter in parameters.items():
        value = given.get(name)
        marks = getattr(parameter.annotation, "__metadata__", ())
        kind = next((mark for mark in marks if isinstance(mark, Kind)), None)
        if isinstance(value, Path) and kind:
            given[name] = _at_home(value)
            outputs.append((given[name], kind))
        elif isinstance(value, Path):
            given[name], *more = _matches(value)
            if more:
                raise InputError(f"{value} stands for {len(more) + 1} files. Name one of them.")
            inputs.append(given[name])
        elif isinstance(value, list) and value and isinstance(value[0], Path):
            given[name] = [path for pattern in value for path in _matches(pattern)]
            inputs += given[name]
    check_outputs(outputs, inputs)
    return given


def _at_home(path: Path) -> Path:
    return path.expanduser() if path.parts[:1] == ("~",) else path


def _matches(pattern: Path) -> list[Path]:
    """Windows' shells leave * and ? to the program. Brackets there are part of a name."""
    pattern = _at_home(pattern)
    if not {"*", "?"} & set(str(pattern)) or pattern.exists():
        return [pattern]
    found = glob.glob(str(pattern).replace("[", "[[]"), recursive=True)  # noqa: PTH207
    return sorted(map(Path, found)) or [pattern]
