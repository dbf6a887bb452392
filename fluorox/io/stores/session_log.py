"""The log of a calibration session: one HDF5 file, to which entries are only ever added.

HDF5 that is changed in place does not survive a kill, so a writer takes a lock, writes a whole new
file, flushes it, and renames it over the log. Windows refuses that rename while another program has
the log open. The new file then waits beside it as LOG.pending, and counts as the log.
"""

import contextlib
import os
import shutil
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import datetime
from math import nan
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from filelock import FileLock, Timeout

from fluorox.core.errors import Damaged, InputError
from fluorox.fluids.mixtures import FluidPair
from fluorox.fluorescence.calibration.curve import Optics
from fluorox.io.files import PathLike, existing_file, require_allowed
from fluorox.io.stores.hdf5 import hdf5_bytes, read_hdf5

FORMAT = "fluorox session log"
FORMAT_VERSION = 1
MOST_ENTRIES = 100_000
MEASUREMENTS = ("reading", "zero", "reference")
_LOCK_WAIT_S = 60
_PAUSES_S = (0.02, 0.05, 0.1)  # time for a reader or a virus scanner to let go


@dataclass(frozen=True, eq=False)
class SessionSettings:
    """What holds for a whole session. Without `fluids` it is of a dye."""

    fluids: FluidPair | None = None
    concentration_unit: str = ""
    jar_volume: Annotated[float | None, "m3"] = None
    model: Literal["curve", "line"] = "curve"
    offset: bool = False
    reference_intensity: float | None = None
    optics: Optics = field(default_factory=Optics)
    title: str = ""


@dataclass(frozen=True, eq=False)
class Entry:
    """A measurement as it was given, or the "strike" or "restore" of entry number `target`."""

    kind: str
    time: str = ""  # of the measurement, in ISO 8601; empty if unknown
    run: str = ""
    note: str = ""
    source: str = ""
    intensity: float = nan
    concentration: float = nan
    mass_fraction: float = nan
    temperature_K: float = nan
    lubricant_mass_kg: float = nan
    refrigerant_mass_kg: float = nan
    jar_volume_m3: float = nan
    vapor_quality: float = nan
    target: int = 0
    logged: str = ""


@dataclass(frozen=True, eq=False)
class Log:
    """Entries are numbered from 1. `pending` is the file that holds the newest, if not `path`."""

    path: Path
    created: str
    settings: SessionSettings
    entries: tuple[Entry, ...] = ()
    pending: Path | None = None

    def column(self, name: str) -> np.ndarray:
        kind = type(getattr(Entry(""), name))
        return np.array([getattr(entry, name) for entry in self.entries], dtype=kind)

    def struck(self) -> dict[int, str]:
        """The reason for each entry that is struck out now, by its number."""
        latest = {entry.target: entry for entry in self.entries if entry.target}
        return {number: entry.note for number, entry in latest.items() if entry.kind == "strike"}


@dataclass(frozen=True, eq=False)
class _Stored:
    created: str
    settings: SessionSettings
    entries: dict[str, np.ndarray]


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="microseconds")


def create_log(path: PathLike, settings: SessionSettings) -> Log:
    """An empty log. No file is ever overwritten."""
    log = Log(Path(path), now(), settings)

    def require_free() -> None:
        for taken in (log.path, _pending(log.path)):
            if os.path.lexists(taken):
                raise InputError(
                    f"{taken} exists, and is never overwritten. Add to it with `fluorox session "
                    "add`, or choose another name."
                )

    require_free()
    with _locked(log.path):
        require_free()
        return _save(log, [log.path.resolve()])


def read_log(path: PathLike) -> Log:
    """The log with every confirmed entry. This takes no lock, and leaves no file open."""
    for pause in _PAUSES_S:
        with contextlib.suppress(InputError):
            return _newest(Path(path))
        time.sleep(pause)
    return _newest(Path(path))


def append_entries(path: PathLike, make: Callable[[Log], Sequence[Entry]]) -> Log:
    """Add the entries that `make` returns for the log as it is now: all of them, or none.

    They are on the disk when this returns. `make` runs while other writers wait, and may refuse.
    """
    path = existing_file(path)
    if not os.access(path, os.W_OK):
        raise InputError(f"{path} is read-only. Make it writable, or add to a copy.")
    with _locked(path):
        log = read_log(path)
        entries = (*log.entries, *(replace(entry, logged=now()) for entry in make(log)))
        if len(entries) > MOST_ENTRIES:
            raise InputError(f"{path}: a log holds {MOST_ENTRIES:,} entries. Start another.")
        return _save(replace(log, entries=entries), [path.resolve(), _pending(path)])


def _newest(path: Path) -> Log:
    # In this order, a writer that folds the pending file in meanwhile cannot hide its entries.
    pending = _pending(path)
    waiting = _read(pending) if pending.exists() else None
    log = _read(path)
    if waiting is None:
        return log
    pairs = zip(log.entries, waiting.entries, strict=False)
    if log.created != waiting.created or any(a.logged != b.logged for a, b in pairs):
        raise InputError(
            f"{path} and {pending} each hold entries that the other lacks, as when a copy is put "
            "in a log's place. Rename the second: it is a whole log of its own."
        )
    newer = len(waiting.entries) > len(log.entries)
    return replace(waiting, path=path, pending=pending) if newer else log


def _read(path: Path) -> Log:
    stored = read_hdf5(path, _Stored, FORMAT, FORMAT_VERSION)
    try:
        columns = [stored.entries[f.name].tolist() for f in fields(Entry)]
        entries = tuple(Entry(*row) for row in zip(*columns, strict=True))
        for number, entry in enumerate(entries, 1):
            if entry.time:
                datetime.fromisoformat(entry.time)
            amends = entry.kind in ("strike", "restore") and 0 < entry.target < number
            if not amends and not (entry.kind in MEASUREMENTS and np.isfinite(entry.intensity)):
                raise ValueError(f"entry {number} makes no sense")
    except (KeyError, TypeError, ValueError) as error:
        raise Damaged(f"{path} is damaged ({error}). Use another copy.") from None
    return Log(path, stored.created, stored.settings, entries)


def _save(log: Log, places: list[Path]) -> Log:
    """Put the log in the first of `places` that no other program holds."""
    columns = {f.name: log.column(f.name) for f in fields(Entry)}
    content = hdf5_bytes(_Stored(log.created, log.settings, columns), FORMAT, FORMAT_VERSION)
    draft = _hidden(log.path, "part")
    draft.unlink(missing_ok=True)  # what a killed writer left
    try:
        with draft.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        with contextlib.suppress(OSError):
            shutil.copymode(log.path, draft)
        place = next((place for place in places if _renamed(draft, place)), None)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
    if place is None:
        raise PermissionError("another program holds it")
    with contextlib.suppress(OSError):  # Windows cannot open a folder to flush it
        folder = os.open(place.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
    if place == _pending(log.path):
        return replace(log, pending=place)
    with contextlib.suppress(OSError):
        _pending(log.path).unlink()
    return replace(log, pending=None)


def _renamed(draft: Path, place: Path) -> bool:
    for pause in (*_PAUSES_S, 0):
        with contextlib.suppress(PermissionError):
            draft.replace(place)
            return True
        time.sleep(pause)
    return False


@contextlib.contextmanager
def _locked(path: Path) -> Iterator[None]:
    """The operating system holds this lock, so it ends with the process however that ends."""
    require_allowed(_hidden(path, "lock"), writing=True)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(_hidden(path, "lock"), mode=0o666).acquire(_LOCK_WAIT_S, poll_interval=0.01):
            yield
    except Timeout:
        raise InputError(
            f"{path} has been locked by another fluorox for {_LOCK_WAIT_S} s. Nothing was logged. "
            "Let that one finish, or stop it, and try again."
        ) from None
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror or error}. Nothing was logged, and the log "
            "is as it was. Check the disk's space and the folder's permissions, and try again."
        ) from None


def _pending(path: Path) -> Path:
    return Path(f"{path.resolve()}.pending")


def _hidden(path: Path, suffix: str) -> Path:
    return path.resolve().with_name(f".{path.resolve().name}.{suffix}")
