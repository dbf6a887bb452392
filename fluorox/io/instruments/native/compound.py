"""OLE compound files, through olefile, which trusts the sizes that a file states."""

import io
import logging
import struct
from typing import Any

from fluorox.core.errors import Damaged

SIGNATURE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_HEADER = struct.Struct("<30xHH10xI16xI4xI")

logging.getLogger("olefile").addHandler(logging.NullHandler())


class Compound:
    """`names` are the paths of the streams: none, if the file is no sound compound file."""

    def __init__(self, content: bytes):
        self.names: list[str] = []
        self._ole: Any = None
        self._unread = len(content)  # streams that share their sectors could add up to any size
        if not content.startswith(SIGNATURE) or not _tables_fit(content):
            return
        import olefile

        try:
            self._ole = olefile.OleFileIO(io.BytesIO(content))
            if self._ole.root.size <= len(content):
                self.names = ["/".join(parts) for parts in self._ole.listdir()]
        except Exception:  # damage surfaces as almost any error
            return

    def read(self, name: str) -> bytes:
        """A stream, or nothing if there is none of that name."""
        if name not in self.names:
            return b""
        try:
            size = self._ole.get_size(name)
            self._unread -= size
            content: bytes = self._ole.openstream(name).read() if self._unread >= 0 else b""
            if len(content) == size:
                return content
        except Exception:
            pass
        raise Damaged(f"its part {name!r} is damaged or cut short. Copy the file again.")


def _tables_fit(content: bytes) -> bool:
    if len(content) < _HEADER.size:
        return False
    shift, small_shift, *sectors = _HEADER.unpack_from(content)
    return shift in (9, 12) and small_shift == 6 and sum(sectors) << shift <= len(content)
