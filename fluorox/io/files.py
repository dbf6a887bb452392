"""Opening users' files with clear errors, and writing so that nothing is ever half written."""

import contextlib
import hashlib
import os
import uuid
from collections.abc import Collection, Iterator, Mapping
from contextvars import ContextVar
from pathlib import Path
from typing import TypeAlias

from fluorox.core.errors import InputError, MissingFile, OverLimit, did_you_mean

PathLike: TypeAlias = str | os.PathLike[str]

_MEGABYTE = 1_000_000
_watchers: ContextVar[tuple[dict[Path, None], ...]] = ContextVar("watchers", default=())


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


@contextlib.contextmanager
def staged(*paths: PathLike) -> Iterator[list[Path]]:
    """Temporary names to write to. They replace `paths` only once all have been written.

    Within `files_read`, which every command runs in, an input file is never replaced.
    """
    targets = [Path(path) for path in paths]
    drafts = [p.with_name(f".{uuid.uuid4().hex[:12]}.part{p.suffix}") for p in targets if p.name]
    try:
        for target in targets:
            with _write_errors(target):
                if target.is_dir():
                    raise InputError(f"{target} is a folder. Give the name of a file.")
                if target.exists() and any(
                    target.samefile(p) for seen in _watchers.get() for p in seen
                ):
                    raise InputError(
                        f"{target} is an input, and would be overwritten. Choose another place."
                    )
                target.parent.mkdir(parents=True, exist_ok=True)
        with _write_errors(*targets[:1]):
            yield drafts
        for draft, target in zip(drafts, targets, strict=True):
            with _write_errors(target):
                with draft.open("r+b") as stream:
                    os.fsync(stream.fileno())
                # On Windows a file that is open in Excel cannot be replaced. Find out first.
                if target.exists():
                    target.open("r+b").close()
        for draft, target in zip(drafts, targets, strict=True):
            with _write_errors(target):
                draft.replace(target)
    finally:
        for draft in drafts:
            with contextlib.suppress(OSError):
                draft.unlink()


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
