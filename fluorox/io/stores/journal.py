"""The work done so far on a film, kept on disk so that an interrupted run can go on."""

import contextlib
import errno
import io
import os
import shutil
import struct
import tempfile
import time
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Self

import numpy as np
from filelock import FileLock

from fluorox.core.errors import InputError
from fluorox.core.notices import Notices
from fluorox.fluids.refrigerants.cache import cache_root

_HEAD = struct.Struct("<QI")  # a record's length and checksum
_KEPT_S = 30 * 86400
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_REMEDY = "Make room there, or set FLUOROX_CACHE_DIR to a folder on another disk."


class Journal:
    """Records in order, in a `folder` that outlasts a failure and is removed on success.

    If the cache is read-only, or the same run is going on elsewhere, a temporary folder stands in.
    If the disk fills, the run goes on, and the records kept until then stay good.
    """

    def __init__(self, key: str) -> None:
        self.folder, self.notes = _root() / key, Notices()
        self._held, self._keeping = contextlib.ExitStack(), True

    def __enter__(self) -> Self:
        lock = FileLock(self.folder / "lock", timeout=0)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            self._held.enter_context(lock)
            (self.folder / "journal").touch()
        except (OSError, NotImplementedError):
            self._held.close()
            self._keeping = self._ours = False
            with contextlib.suppress(OSError):  # a run that writes no table needs no folder
                temporary = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
                self.folder = Path(self._held.enter_context(temporary))
            return self
        self._ours = True
        for journal in self.folder.parent.glob("*/journal"):
            with contextlib.suppress(OSError):
                if journal.stat().st_mtime < time.time() - _KEPT_S:
                    shutil.rmtree(journal.parent)
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        if self._ours:
            # Tables are made again from the records, and would only hold on to the disk.
            with contextlib.suppress(OSError):
                for file in list(self.folder.iterdir()):
                    if file.name not in ("journal", "lock"):
                        file.unlink()
        self._held.close()
        if self._ours and failure is None:
            shutil.rmtree(self.folder, ignore_errors=True)

    @contextlib.contextmanager
    def room_needed(self) -> Iterator[None]:
        """Around the writing of other files in `folder`, which a run cannot do without."""
        try:
            yield
        except OSError as error:
            if error.errno not in _NO_ROOM:
                raise
            raise InputError(
                f"the tables cannot be written in {self.folder.parent}, where they are kept until "
                f"the film is done: {os.strerror(error.errno)}. {_REMEDY} Then repeat the "
                "command; with the same cache, it goes on from where it stopped.",
                code="disk_full",
            ) from None

    def replay(self) -> Iterator[dict[str, np.ndarray]]:
        """The whole records, in order. What follows them, such as half a record, is cut off."""
        if not self._keeping:
            return
        try:
            with (self.folder / "journal").open("r+b") as stream:
                size, good = stream.seek(0, os.SEEK_END), stream.seek(0)
                while size - good >= _HEAD.size:
                    length, checksum = _HEAD.unpack(stream.read(_HEAD.size))
                    content = stream.read(length) if length <= size - good else b""
                    if not content or zlib.crc32(content) != checksum:
                        break
                    good = stream.tell()
                    yield dict(np.load(io.BytesIO(content), allow_pickle=False))
                stream.truncate(good)
        except OSError as error:
            self._stop(error)

    def append(self, record: Mapping[str, np.ndarray]) -> None:
        if not self._keeping:
            return
        buffer = io.BytesIO()
        np.savez(buffer, **record)  # type: ignore[arg-type]
        content = buffer.getvalue()
        try:
            with (self.folder / "journal").open("ab") as stream:
                stream.write(_HEAD.pack(len(content), zlib.crc32(content)) + content)
        except OSError as error:
            self._stop(error)

    def _stop(self, error: OSError) -> None:
        """For good: a record is known by its place, so none may follow one that was lost."""
        self._keeping = False
        self.notes.note(
            "cache_full",
            f"The cache could not be written ({error.strerror}), so the film was finished "
            f"without it. {_REMEDY}",
        )


def _root() -> Path:
    return cache_root() / "films-1"
