"""The work done so far on a film, kept on disk so that an interrupted run can go on."""

import contextlib
import io
import os
import shutil
import struct
import tempfile
import time
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
from filelock import FileLock

from fluorox.fluids.refrigerants.cache import cache_root

_HEAD = struct.Struct("<QI")  # a record's length and checksum
_KEPT_S = 30 * 86400


@contextlib.contextmanager
def work_folder(key: str) -> Iterator[Path]:
    """A folder that outlasts a failure and is removed on success.

    If the cache is read-only, or the same run is going on elsewhere, a temporary one stands in.
    """
    folder = _root() / key
    lock = FileLock(folder / "lock", timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
        (folder / "journal").touch()
    except (OSError, NotImplementedError):
        with tempfile.TemporaryDirectory() as temporary:
            yield Path(temporary)
        return
    try:
        for journal in folder.parent.glob("*/journal"):
            with contextlib.suppress(OSError):
                if journal.stat().st_mtime < time.time() - _KEPT_S:
                    shutil.rmtree(journal.parent)
        yield folder
    finally:
        lock.release()
    shutil.rmtree(folder, ignore_errors=True)


def _root() -> Path:
    return cache_root() / "films-1"


def replay(folder: Path) -> Iterator[dict[str, np.ndarray]]:
    """The whole records, in order. What follows them, such as half a record, is cut off."""
    with (folder / "journal").open("a+b") as stream:
        size, good = stream.seek(0, os.SEEK_END), stream.seek(0)
        while size - good >= _HEAD.size:
            length, checksum = _HEAD.unpack(stream.read(_HEAD.size))
            content = stream.read(length) if length <= size - good else b""
            if not content or zlib.crc32(content) != checksum:
                break
            good = stream.tell()
            yield dict(np.load(io.BytesIO(content), allow_pickle=False))
        stream.truncate(good)


def append(folder: Path, record: Mapping[str, np.ndarray]) -> None:
    buffer = io.BytesIO()
    np.savez(buffer, **record)  # type: ignore[arg-type]
    content = buffer.getvalue()
    with (folder / "journal").open("ab") as stream:
        stream.write(_HEAD.pack(len(content), zlib.crc32(content)) + content)
