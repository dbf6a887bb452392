"""Telling a film's format, and finding the files that belong to it."""

import re
from pathlib import Path

from fluorox.core.errors import InputError, needs
from fluorox.core.notices import Setting
from fluorox.io import images
from fluorox.io.files import PathLike, existing_file
from fluorox.io.films import norpix, phantom, photron, video
from fluorox.io.films.film import DamagedFrame, Film, Source
from fluorox.io.films.headerless import SUFFIX as RAW_SUFFIX
from fluorox.io.films.headerless import RawFrames, raw_among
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
    RAW_SUFFIX: "raw",
}
FILM_SUFFIXES = frozenset(_SUFFIXES) - {".chd"}
_READERS: dict[str, type[Film]] = {
    "cine": phantom.Cine,
    "seq": norpix.Seq,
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
    """Open a camera file, a video, a TIFF stack, a folder of images or a single image.

    Frames are read when they are asked for, so a film may be larger than the memory.

    Parameters
    ----------
    path : str or Path
        A Phantom ``.cine``, a Photron ``.cih`` or ``.cihx``, a NorPix ``.seq``, AVI, MP4, MOV,
        TIFF, PNG, JPEG or BMP, or a folder.
    fps : float, optional
        The true rate of the saved frames, in 1/s. It wins over what the file says.
    channel : int, optional
        Which to read of a stack that has several, from 0.
    raw_size_px : (int, int), optional
        The width and height of ``.raww`` frames, which have no header, in pixels.

    Returns
    -------
    Film
        A sequence of 2-D grey arrays, for a ``with`` block. It has ``height``, ``width`` and
        ``warnings``; and ``fps``, ``times`` in s and ``scale`` in m per pixel, each None where it
        is not known. A frame that cannot be read raises `DamagedFrame`.

    Examples
    --------
    >>> from fluorox.io import open_film
    >>> from fluorox.study import example_folder
    >>> with open_film(example_folder("samples") / "boiling_film.tif", fps=1000) as film:
    ...     print(len(film), film[0].shape, film.fps)
    80 (96, 120) 1000.0
    """
    path = Path(path)
    if fps is not None:
        require_positive(fps, "the frame rate")
    if channel is not None and (channel != int(channel) or channel < 0):
        raise needs(f"there is no channel {channel}. They count from 0.", "channel")
    source = Source(path, None if channel is None else int(channel), raw_size_px)
    film = _open_folder(source) if path.is_dir() else _open_file(source)
    film.source = source._replace(path=path.absolute())
    if channel and film.channels == 1:
        film.close()
        raise needs(
            f"{path} is read as one grey channel, and has no channel {channel}. Leave it out.",
            "channel",
        )
    if raw_size_px is not None and not isinstance(film, RawFrames):
        film.close()
        raise needs(f"{path} has no {RAW_SUFFIX} frames. Leave their size out.", "raw_size_px")
    if channel == 0 and film.channels == 1:
        film._warn("it is read as one grey channel.", "channel_read", level="note")
    if fps is not None:
        film._override_rate(fps)
    if isinstance(film, Folder) and film.fps:
        film.check_numbering()
    return film


def reopen(source: Source) -> Film:
    return open_film(source.path, channel=source.channel, raw_size_px=source.raw_size_px)


def _kind(path: Path) -> str | None:
    by_name = _SUFFIXES.get(path.suffix.lower())
    if path.suffix.lower() in (".mraw", RAW_SUFFIX, ".chd"):  # bare pixels, and the start of a cine
        return by_name
    head = images.first_bytes(path)
    for kind, signatures in _SIGNATURES.items():
        if head.startswith(signatures):
            return kind
    if head.startswith(b"BM") and head[6:10] == bytes(4):
        return "still"
    return "video" if video.container_of(head) else by_name


def _open_file(source: Source) -> Film:
    path = existing_file(source.path)
    kind = _kind(path)
    if kind is None:
        raise InputError(
            f"{path} is not a film or an image that can be read. Give a .cine, .cih, .cihx, .seq, "
            "AVI, MP4, MOV, TIFF, PNG, JPEG or BMP file, or a folder of images."
        )
    if kind == "header":
        return _open_described(path, source.channel)
    if kind == "raw":
        return RawFrames(path, [path], source.raw_size_px)
    if kind == "mraw":
        if header := _namesake(path, ".cihx", ".cih"):
            return photron.Mraw(photron.Header(header), path)
        raise InputError(
            f"{path} holds bare pixels, and needs its header. Put {path.stem}.cihx or "
            f"{path.stem}.cih beside it."
        )
    film = TiffStack(path, source.channel) if kind == "tiff" else _READERS[kind](path)
    if kind in ("video", "tiff") and len(film) > 1 and (header := _namesake(path, *_HEADERS)):
        _take_rate(film, header)
    return film


def _open_folder(source: Source) -> Film:
    path, files = source.path, files_in(source.path)
    stills, raw = images_among(files), raw_among(files)
    if raw and (source.raw_size_px is not None or len(raw) > len(stills)):
        frames = RawFrames(path, raw, source.raw_size_px)
        if stills:
            text = f"only its {RAW_SUFFIX} frames are read, and not {min(stills).name} or the like."
            frames._warn(text, "images_ignored", level="note")
        return frames
    film = Folder(path, stills, source.channel)
    others = [f.name for f in files if _SUFFIXES.get(f.suffix.lower(), "still") != "still"]
    if others:
        film._warn(
            f"only its images are read. To read {min(others)} as a film, name that file.",
            "film_ignored",
        )
    return film


def _open_described(header: Path, channel: int | None) -> Film:
    """The frames that a camera's header belongs to: raw, a video, a stack or numbered images."""
    film: Film | None = None
    saved_as = ""
    if header.suffix.lower() != ".chd":
        described = photron.Header(header)
        saved_as = described.text["File Format"].lower()
        if saved_as in ("mraw", "") and (frames := _namesake(header, ".mraw")):
            return photron.Mraw(described, frames)
    if export := _namesake(header, *sorted(video.SUFFIXES), ".tif", ".tiff"):
        is_video = export.suffix.lower() in video.SUFFIXES
        film = video.Video(export) if is_video else TiffStack(export, channel)
    else:
        numbered = re.compile(re.escape(header.stem) + r"[-_ ]?[0-9]+", re.IGNORECASE)
        stills = [f for f in images_among(files_in(header.parent)) if numbered.fullmatch(f.stem)]
        if stills and saved_as != "mraw":
            film = Folder(header.parent, stills, channel)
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
    own_clock = film.clock
    film._use_rate(rate)
    if film.playback_fps:
        film._warn(
            f"{rate.fps:g} frames/s is taken from {header.name}; the file's own "
            f"{film.playback_fps:g} is a playback rate.",
            "rate_from_header",
            level="note",
        )
    if count and count != len(film):
        film.clock = own_clock
        if own_clock is not None and count == round(own_clock[-1]) + 1:
            return  # the film's own stamps account for the frames that it lacks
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
