"""Results as trees of names, numbers, text and arrays, and back. Both stored formats use them.

A tree names no class. It is read against the annotations of the class that the caller expects, so
a file cannot make fluorox run anything. Field names are therefore part of the stored formats, and
a field that is added later needs a default.
"""

import dataclasses
import json
import types
import typing
from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np

from fluorox.core.notices import Level, Notice, Setting, as_notice
from fluorox.stats.records import from_records, input_records
from fluorox.stats.uncertain import Uncertain

UNITS = "_units"
_LARGEST_COVARIANCE = 500


def to_tree(item: Any, *, covariance: bool = True) -> Any:
    """`u` and `covariance` are written for other programs. fluorox rebuilds them from `inputs`."""
    if isinstance(item, Uncertain):
        tree = {"value": item.value, "u": item.u, "inputs": input_records(item)}
        if covariance and 1 < item.value.size <= _LARGEST_COVARIANCE:
            tree["covariance"] = item.covariance()
        return tree
    if dataclasses.is_dataclass(item):
        hints = typing.get_type_hints(type(item), include_extras=True)
        names = [field.name for field in dataclasses.fields(item)]
        tree = {name: to_tree(getattr(item, name), covariance=covariance) for name in names}
        units = {
            name: hints[name].__metadata__[0]
            for name in names
            if typing.get_origin(hints[name]) is Annotated
        }
        return _with_notices(tree) | ({UNITS: units} if units else {})
    if isinstance(item, Mapping):
        return _with_notices(
            {str(key): to_tree(value, covariance=covariance) for key, value in item.items()}
        )
    if isinstance(item, tuple | list):
        return [to_tree(element, covariance=covariance) for element in item]
    return item


def from_tree(tree: Any, expected: Any) -> Any:
    """Raises KeyError, TypeError or ValueError if the tree is not of the expected shape."""
    origin, arguments = typing.get_origin(expected), typing.get_args(expected)
    if origin in (types.UnionType, typing.Union):
        (kind,) = (argument for argument in arguments if argument is not types.NoneType)
        return None if tree is None else from_tree(tree, kind)
    if expected is Uncertain:
        return from_records(tree["value"], tree["inputs"])
    if isinstance(expected, type) and dataclasses.is_dataclass(expected):
        hints = typing.get_type_hints(expected)
        names = [field.name for field in dataclasses.fields(expected) if field.name in tree]
        fields = {name: from_tree(tree[name], hints[name]) for name in names}
        if "warnings" in fields and "notices" in tree:
            fields["warnings"] = _as_notices(fields["warnings"], tree["notices"])
        return expected(**fields)
    if origin is tuple:
        kinds = [arguments[0]] * len(tree) if arguments[-1] is Ellipsis else arguments
        return tuple(from_tree(element, kind) for element, kind in zip(tree, kinds, strict=True))
    if origin in (dict, Mapping):
        return {key: from_tree(value, arguments[1]) for key, value in tree.items()}
    if origin is typing.Literal:
        return arguments[arguments.index(tree)]
    if expected in (float, int, bool, str):
        return np.nan if tree is None and expected is float else expected(tree)
    return np.asarray(tree, dtype=_element_type(expected))


def _with_notices(tree: dict[str, Any]) -> dict[str, Any]:
    """What `warnings`, being plain text, cannot hold. A remedy is JSON, as its values are any."""
    texts = tree.get("warnings")
    if not isinstance(texts, list) or not any(isinstance(text, Notice) for text in texts):
        return tree
    records = [notice.to_dict() for notice in map(as_notice, texts)]
    return tree | {
        "notices": [record | {"remedy": json.dumps(record["remedy"])} for record in records]
    }


def _as_notices(texts: tuple[str, ...], records: list[dict[str, str]]) -> tuple[str, ...]:
    """Matched by text, since a person may have edited the `warnings` of a JSON file."""
    known = {}
    for record in records:
        remedy = [
            Setting(str(one["setting"]), one["value"]) for one in json.loads(record["remedy"])
        ]
        level = from_tree(record["level"], Level)
        known[record["text"]] = Notice(str(record["code"]), record["text"], remedy, level)
    return tuple(known.get(text, text) for text in texts)


def _element_type(array_type: Any) -> Any:
    """float64 from NDArray[float64], however this numpy spells that."""
    while arguments := typing.get_args(array_type):
        array_type = arguments[-1]
    return (
        array_type if isinstance(array_type, type) and issubclass(array_type, np.generic) else None
    )
