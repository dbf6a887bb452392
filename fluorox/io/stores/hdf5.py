"""Versioned HDF5 files that hold a result and load back into the same objects."""

from __future__ import annotations

import contextlib
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import quote, unquote

import h5py
import numpy as np

from fluorox import __version__
from fluorox.core.errors import Damaged, InputError
from fluorox.io.files import PathLike, existing_file
from fluorox.io.stores.trees import UNITS, from_tree, to_tree
from fluorox.io.toml_files import check_version

T = TypeVar("T")
_IS_LIST = "_list"


def hdf5_bytes(result: Any, kind: str, version: int) -> bytes:
    """A whole file, made in memory so that it can be written in one atomic step."""
    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        file.attrs.update(format=kind, format_version=version, fluorox_version=__version__)
        _write_group(file, to_tree(result))
    return buffer.getvalue()


def read_hdf5(path: PathLike, expected: type[T], kind: str, newest_version: int) -> T:
    with opened_hdf5(path, kind, newest_version) as file:
        return from_tree(_read(file), expected)


@contextlib.contextmanager
def opened_hdf5(path: PathLike, kind: str, newest_version: int) -> Iterator[h5py.File]:
    """A file of that kind, to read. What a damaged one raises within becomes an InputError."""
    path = existing_file(path)
    try:
        # Through a plain file object, HDF5 takes no lock and cannot be led to another file.
        with path.open("rb") as stream, h5py.File(stream, "r") as file:
            _check_kind(file, path, kind, newest_version)
            yield file
    except InputError:
        raise
    except (OSError, KeyError, TypeError, ValueError, RuntimeError, AttributeError) as error:
        raise Damaged(
            f"{path} is damaged, or is not a {kind} file ({error}). Use another copy."
        ) from None


def _check_kind(file: h5py.File, path: Path, kind: str, newest_version: int) -> None:
    if file.attrs.get("format") != kind:
        raise InputError(f"{path} is not a {kind} file. Check that it is the right one.")
    check_version(file.attrs.get("format_version"), newest_version, path)


def _write_group(group: h5py.Group, tree: dict[str, Any] | list[Any]) -> None:
    if isinstance(tree, list):
        group.attrs[_IS_LIST] = True
        tree = {str(position): item for position, item in enumerate(tree)}
    units = tree.get(UNITS, {})
    for key, item in tree.items():
        name = quote(key, safe=" ").replace(".", "%2E")
        if key == UNITS:
            continue
        if isinstance(item, dict | list):
            _write_group(group.create_group(name, track_order=True), item)
        elif item is None:
            group[name] = h5py.Empty("f8")
        elif np.asarray(item).dtype.kind == "U":
            text = np.char.replace(item, "\0", "") if np.size(item) else item
            group.create_dataset(
                name, data=np.asarray(text).astype(object), dtype=h5py.string_dtype()
            )
        else:
            group[name] = item
        if key in units:
            group[name].attrs["unit"] = units[key]


def _read(node: h5py.Group | h5py.Dataset) -> Any:
    if isinstance(node, h5py.Dataset):
        if node.shape is None:
            return None
        if node.is_virtual or node.external or node.nbytes > 1000 * node.id.get_storage_size():
            raise ValueError(f"{node.name} claims data that the file does not hold")
        return node.asstr()[()] if h5py.check_string_dtype(node.dtype) else node[()]
    if node.attrs.get(_IS_LIST):
        return [_read(node[str(position)]) for position in range(len(node))]
    return {unquote(name): _read(child) for name, child in node.items()}
