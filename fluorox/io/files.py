"""Opening users' files with clear errors, and writing so that nothing is ever half written."""

import contextlib
import hashlib
import os
import shutil
import uuid
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextvars import ContextVar
from pathlib import Path
from typing import TypeAlias

from fluorox.core.errors import InputError, MissingFile, OverLimit, did_you_mean
from fluorox.io.builtin import data_folder
from fluorox.io.file_kinds import IRREPLACEABLE, Kind, kind_of_file

PathLike: TypeAlias = str | os.PathLike[str]

_MEGABYTE = 1_000_000
_watchers: ContextVar[tuple[dict[Path, None], ...]] = ContextVar("watchers", default=())
_fence: ContextVar[Path | None] = ContextVar("fence", default=None)


@contextlib.contextmanager
def confined_to(folder: PathLike) -> Iterator[None]:
    """Within, no file outside the folder is read or written, even one that another file names."""
    token = _fence.set(Path(os.path.realpath(folder)))
    try:
        yield
    finally:
        _fence.reset(token)


def require_allowed(path: PathLike, *, writing: bool = False) -> None:
    """Refuse a place outside `confined_to`'s folder. Built-in data may be read."""
    if (folder := _fence.get()) is None:
        return
    built_in = () if writing else ("calibrations", "samples", "spectra")
    allowed = [folder, *map(data_folder, built_in)]
    # Windows would connect to a server just to resolve its name.
    drive = Path(path).drive.casefold()
    remote = drive.startswith("\\\\") and all(drive != a.drive.casefold() for a in allowed)
    if remote or not any(map(Path(os.path.realpath(path)).is_relative_to, allowed)):
        raise InputError(
            f"{path} lies outside the open folder, or is a link that leads out of it. Copy it in.",
            code="outside_folder",
        )


@contextlib.contextmanager
def files_read() -> Iterator[Collection[Path]]:
    """Collects, in order, every input file opened within, even one that only a table names."""
    seen: dict[Path, None] = {}
    token = _watchers.set((*_watchers.get(), seen))
    try:
        yield seen
    finally:
        _watchers.reset(token)


def existing_file(path: PathLike) -> Path:
    """Every reader opens its files through here."""
    path = Path(path)
    require_allowed(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file in it.")
    if not path.is_file():
        neighbours = (p.name for p in path.parent.iterdir()) if path.parent.is_dir() else ()
        hint = did_you_mean(path.name, neighbours) or " Check the name and the folder."
        raise MissingFile(f"{path}: there is no such file.{hint}")
    for seen in _watchers.get():
        seen[path] = None
    return path


def read_bytes(path: PathLike, limit_mb: int) -> bytes:
    """A whole file, which must exist, hold something, and be within the limit."""
    path = existing_file(path)
    size = path.stat().st_size
    if size > limit_mb * _MEGABYTE:
        raise OverLimit(
            f"{path} has {size / _MEGABYTE:,.0f} MB, and the limit for such a file is "
            f"{limit_mb} MB. "
            "Check that it is the right file, or split it."
        )
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. Close any program that has it open."
        ) from None
    if not content or content.isspace():
        raise InputError(f"{path} is empty. Check that it was saved.")
    return content


def sha256_of(path: PathLike) -> str:
    with Path(path).open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def check_outputs(
    outputs: Iterable[tuple[PathLike | None, Kind | None]], inputs: Iterable[PathLike] = ()
) -> None:
    """Refuse names that cannot be written, or whose files would be lost. Call it before the work.

    An output replaces only a file of its own kind, and never an input: one of `inputs`, or one
    that was opened within `files_read`, which every command runs in.
    """
    named = [(Path(path), kind) for path, kind in outputs if path is not None]
    _check_places([path for path, _ in named], inputs)
    for target, kind in named:
        with _write_errors(target):
            old = kind_of_file(target) if target.exists() else None
        if old is not None and (old != kind or old in IRREPLACEABLE):
            raise InputError(
                f"{target} is {old}, and would be overwritten. Choose another name, or move that "
                "file away first.",
                code="would_overwrite",
            )


def _check_places(targets: list[Path], inputs: Iterable[PathLike] = ()) -> None:
    read = [*map(Path, inputs), *(path for seen in _watchers.get() for path in seen)]
    # Windows and macOS do not tell T.png from t.png.
    places = [Path(os.path.realpath(target).casefold()) for target in targets]
    for target, place in zip(targets, places, strict=True):
        require_allowed(target, writing=True)
        if places.count(place) > 1:
            raise InputError(
                f"two outputs have the same name, {target}. Give each a file of its own.",
                code="same_output",
            )
        with _write_errors(target):
            if any(parent in places for parent in place.parents):
                raise NotADirectoryError("its folder has the same name as another output")
            if target.exists():
                _check_existing(target, read)
            folder = next(parent for parent in target.absolute().parents if parent.exists())
            if not folder.is_dir():
                raise NotADirectoryError(f"{folder} is a file")
            if not os.access(folder, os.W_OK):
                raise PermissionError(f"{folder} is read-only")


def _check_existing(target: Path, inputs: list[Path]) -> None:
    if not target.is_file():
        what = "a folder" if target.is_dir() else "a device or a pipe"
        raise InputError(f"{target} is {what}. Give the name of a file.")
    if any(path.exists() and target.samefile(path) for path in inputs):
        raise InputError(
            f"{target} is an input, and would be overwritten. Choose another place.",
            code="would_overwrite",
        )
    target.open("r+b").close()  # on Windows, a file that is open in Excel cannot be replaced


@contextlib.contextmanager
def staged(*paths: PathLike) -> Iterator[list[Path]]:
    """Temporary names to write to. They replace `paths` all together, if `check_outputs` agrees."""
    targets = [Path(path) for path in paths]
    _check_places(targets)
    drafts = [_hidden(target, "part") for target in targets]
    made = {folder for target in targets for folder in target.parents if not folder.exists()}
    try:
        for target in targets:
            with _write_errors(target):
                target.parent.mkdir(parents=True, exist_ok=True)
        with _write_errors(*targets[:1]):
            yield drafts
        pairs = list(zip(drafts, targets, strict=True))
        for draft, target in pairs:
            with _write_errors(target), draft.open("r+b") as stream:
                os.fsync(stream.fileno())
        check_outputs((target, kind_of_file(draft)) for draft, target in pairs if target.exists())
        _replace_together(pairs)
        made.clear()
    finally:
        _remove(drafts)
        for folder in sorted(made, reverse=True):
            with contextlib.suppress(OSError):
                folder.rmdir()


def _replace_together(pairs: list[tuple[Path, Path]]) -> None:
    """No system renames several files at once, so the old ones are kept until the last is done."""
    kept = {new: _hidden(new, "old") for _, new in pairs if len(pairs) > 1 and new.exists()}
    try:
        for target, copy in kept.items():
            with _write_errors(target):
                try:
                    copy.hardlink_to(target)
                except (OSError, NotImplementedError):
                    shutil.copy2(target, copy)
        for draft, target in pairs:
            with _write_errors(target):
                draft.replace(target)
    except BaseException:
        for target in [target for draft, target in pairs if pairs[1:] and not draft.exists()]:
            with contextlib.suppress(OSError):  # an old file that cannot go back stays beside it
                kept.pop(target).replace(target) if target in kept else target.unlink()
        raise
    finally:
        _remove(kept.values())


def _hidden(target: Path, role: str) -> Path:
    return target.with_name(f".{uuid.uuid4().hex[:12]}.{role}{target.suffix}")


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with contextlib.suppress(OSError):
            path.unlink()


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Write all the files, or change none."""
    with staged(*contents) as drafts:
        for draft, content in zip(drafts, contents.values(), strict=True):
            draft.write_bytes(content)


@contextlib.contextmanager
def _write_errors(target: Path | None = None) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{target} cannot be written: {error.strerror or error}. Close any program that has it "
            "open, or choose another place."
        ) from None


@contextlib.contextmanager
def naming(path: PathLike) -> Iterator[None]:
    """Make an InputError name the file, or a place in it."""
    try:
        yield
    except InputError as error:
        if error.names(path):
            raise
        raise error.about(path) from None


def beside(naming_file: PathLike, name: str) -> Path:
    """The file that another file names. A path written on Windows works everywhere."""
    return Path(naming_file).parent / name.replace("\\", "/")
