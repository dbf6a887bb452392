"""Telling a film's format, and finding the files that belong to it."""

import re
from pathlib import Path

from fluorox.core.errors import InputError
from fluorox.core.notices import Setting
from fluorox.io import images
from fluorox.io.files import PathLike, existing_file
from fluorox.io.films import norpix, phantom, photron, video
from fluorox.io.films.film import DamagedFrame, Film, Source
from fluorox.io.films.stills import Folder, Still, files_in, images_among
from fluorox.io.films.tiff import TiffStack
from fluorox.stats.arrays import require_positive

__all__ = ["DamagedFrame", "Film", "Source", "is_film", "open_film", "reopen"]

_HEADERS = (".cihx", ".cih", ".chd")
_SIGNATURES = {
    "cine": (phantom.SIGNATURE,),
    "seq": (norpix.SIGNATURE,),
    "header": photron.SIGNATURES,
    "tiff": images.TIFF_SIGNATURES,
    "still": (b"\x89PNG", b"\xff\xd8\xff"),
}
_SUFFIXES = {
    **dict.fromkeys(images.SUFFIXES, "still"),
    **dict.fromkeys(video.SUFFIXES, "video"),
    **dict.fromkeys(_HEADERS, "header"),
    ".cine": "cine",
    ".cin": "cine",
    ".seq": "seq",
    ".mraw": "mraw",
}
_READERS: dict[str, type[Film]] = {
    "cine": phantom.Cine,
    "seq": norpix.Seq,
    "tiff": TiffStack,
    "still": Still,
    "video": video.Video,
}


def is_film(path: PathLike) -> bool:
    """Whether `path` is a camera file, a video, an image or a folder. Reads only its start."""
    path = Path(path)
    try:
        return path.is_dir() or (path.is_file() and _kind(path) is not None)
    except InputError:
        return path.suffix.lower() in _SUFFIXES


def open_film(
    path: PathLike,
    *,
    fps: float | None = None,
    channel: int | None = None,
    raw_size_px: tuple[int, int] | None = None,
) -> Film:
    """Open a camera file, video, TIFF stack, folder of images or single image.

    `fps` is the true rate of the saved frames, and wins over what the file says.
    """
    path = Path(path)
    if fps is not None:
        require_positive(fps, "the frame rate")
    film = _open_folder(path) if path.is_dir() else _open_file(existing_file(path))
    film.source = Source(path.absolute(), channel, raw_size_px)
    if fps is not None:
        film._override_rate(fps)
    if isinstance(film, Folder) and film.fps:
        film.check_numbering()
    return film


def reopen(source: Source) -> Film:
    return open_film(source.path, channel=source.channel, raw_size_px=source.raw_size_px)


def _kind(path: Path) -> str | None:
    by_name = _SUFFIXES.get(path.suffix.lower())
    if path.suffix.lower() in (".mraw", ".chd"):  # bare pixels, and the start of a cine
        return by_name
    head = images.first_bytes(path)
    for kind, signatures in _SIGNATURES.items():
        if head.startswith(signatures):
            return kind
    if head.startswith(b"BM") and head[6:10] == bytes(4):
        return "still"
    return "video" if video.container_of(head) else by_name


def _open_file(path: Path) -> Film:
    kind = _kind(path)
    if kind is None:
        raise InputError(
            f"{path} is not a film or an image that can be read. Give a .cine, .cih, .cihx, .seq, "
            "AVI, MP4, MOV, TIFF, PNG, JPEG or BMP file, or a folder of images."
        )
    if kind == "header":
        return _open_described(path)
    if kind == "mraw":
        if header := _namesake(path, ".cihx", ".cih"):
            return photron.Mraw(photron.Header(header), path)
        raise InputError(
            f"{path} holds bare pixels, and needs its header. Put {path.stem}.cihx or "
            f"{path.stem}.cih beside it."
        )
    film = _READERS[kind](path)
    if kind in ("video", "tiff") and len(film) > 1 and (header := _namesake(path, *_HEADERS)):
        _take_rate(film, header)
    return film


def _open_folder(path: Path) -> Film:
    files = files_in(path)
    film = Folder(path, images_among(files))
    others = [f.name for f in files if _SUFFIXES.get(f.suffix.lower(), "still") != "still"]
    if others:
        film._warn(
            f"only its images are read. To read {min(others)} as a film, name that file.",
            "film_ignored",
        )
    return film


def _open_described(header: Path) -> Film:
    """The frames that a camera's header belongs to: raw, a video, a stack or numbered images."""
    film: Film | None = None
    saved_as = ""
    if header.suffix.lower() != ".chd":
        described = photron.Header(header)
        saved_as = described.text["File Format"].lower()
        if saved_as in ("mraw", "") and (frames := _namesake(header, ".mraw")):
            return photron.Mraw(described, frames)
    if export := _namesake(header, *sorted(video.SUFFIXES), ".tif", ".tiff"):
        film = (video.Video if export.suffix.lower() in video.SUFFIXES else TiffStack)(export)
    else:
        numbered = re.compile(re.escape(header.stem) + r"[-_ ]?[0-9]+", re.IGNORECASE)
        stills = [f for f in images_among(files_in(header.parent)) if numbered.fullmatch(f.stem)]
        if stills and saved_as != "mraw":
            film = Folder(header.parent, stills)
    if film is None:
        wanted = f"{header.stem}.mraw" if saved_as in ("mraw", "") else "the video or the images"
        raise InputError(f"{header} is only a header. Put {wanted} of the same name beside it.")
    _take_rate(film, header)
    return film


def _take_rate(film: Film, header: Path) -> None:
    """An exported film has its true rate only in the camera's header beside it."""
    film.files += (header,)
    reader = phantom if header.suffix.lower() == ".chd" else photron
    try:
        rate, count = reader.header_rate(header)
    except InputError as error:
        film._warn(error.as_warning("header_ignored", "the header beside it is ignored. "))
        return
    if rate.fps is None:
        return
    film._use_rate(rate)
    if film.playback_fps:
        film._warn(
            f"{rate.fps:g} frames/s is taken from {header.name}; the video's own "
            f"{film.playback_fps:g} is a playback rate.",
            "rate_from_header",
            level="note",
        )
    if count and count != len(film):
        film.clock = None
        film._warn(
            f"{header.name} lists {count} frames, and the film has {len(film)}. If frames were "
            f"skipped in the export, {rate.fps:g} frames/s is too high: give the true rate.",
            "frame_count_differs",
            remedy=Setting("fps"),
        )


def _namesake(path: Path, *suffixes: str) -> Path | None:
    """The file beside `path` of the same name, in any case, with the first suffix that exists."""
    stem = path.stem.casefold()
    found = [p for p in files_in(path.parent) if p.stem.casefold() == stem]
    for suffix in suffixes:
        for file in sorted(found, key=lambda p: p.stem != path.stem):
            if file.suffix.lower() == suffix:
                return existing_file(file)
    return None
