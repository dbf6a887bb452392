"""CoolProp's answers kept on disk. A cache that is absent, damaged or read-only only costs time."""

import contextlib
import hashlib
import json
import os
import uuid
from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

_LAYOUT = 1


def cached(key: str, compute: Callable[[], Any]) -> Any:
    """What `compute` returns, which must suit JSON, remembered under `key`."""
    path = _folder() / f"{_digest(key.encode())[:32]}.json"
    with contextlib.suppress(OSError, ValueError):
        checksum, content = path.read_bytes().split(b"\n", 1)
        if checksum.decode() == _digest(key.encode() + content):
            return json.loads(content)

    result = compute()
    content = json.dumps(result).encode()
    temporary = path.with_name(f"{uuid.uuid4().hex}.tmp")
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            temporary.write_bytes(_digest(key.encode() + content).encode() + b"\n" + content)
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)
    return result


@cache
def coolprop_version() -> str:
    return version("CoolProp")


def cache_root() -> Path:
    return Path(os.environ.get("FLUOROX_CACHE_DIR") or user_cache_path("fluorox", appauthor=False))


def _folder() -> Path:
    return cache_root() / f"coolprop-{coolprop_version()}-{_LAYOUT}"


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
