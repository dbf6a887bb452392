"""AVI, MP4, MOV and MKV, through PyAV.

Frames are found by counting from a key frame, never by their time: an AVI has no presentation
times, and those of other containers need not be evenly spaced.
"""

import contextlib
import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from fluorox.core.errors import Damaged, InputError
from fluorox.io.films.film import Film
from fluorox.io.films.rates import unevenness
from fluorox.io.films.video_packets import Undecodable, list_packets, video_clock
from fluorox.io.images import PIXEL_LIMIT, Grey, check_size, first_bytes, to_grey, upright

SUFFIXES = frozenset({".avi", ".mp4", ".m4v", ".mov", ".mkv", ".webm"})

_MOST_REORDERED = 17


def container_of(head: bytes) -> str | None:
    """FFmpeg's name for the container that starts with these bytes."""
    if head.startswith(b"RIFF") and head[8:12] == b"AVI ":
        return "avi"
    if head[4:8] in (b"ftyp", b"moov", b"mdat", b"wide", b"free", b"skip") and b"\0" in head:
        return "mov"
    return "matroska" if head.startswith(b"\x1a\x45\xdf\xa3") else None


class _FalseKey(Exception):
    """Decoding cannot start where the container says that it can."""


class Video(Film):
    format = "video"

    def _open(self) -> None:
        try:
            import av
        except ImportError:
            raise InputError(
                f"{self.path} is a video, and reading it needs PyAV. Install it with: pip install "
                'av (or, in the fluorox folder: pip install ".[video]")'
            ) from None
        self._failures = (av.FFmpegError, Undecodable, OSError)
        self._run: Iterator[tuple[int, Any]] = iter(())
        self._run_key, self._next = -1, 0
        self._broken = (-1, 0)  # a key frame, and the first frame that cannot be reached from it
        self._start_of_key = (-1, 0)
        self._shape: tuple[int, ...] | None = None
        self._orientation: int | None = None
        kind = container_of(first_bytes(self.path))
        try:
            if kind is None:
                raise Undecodable("it is not AVI, MP4, MOV or MKV")
            # An open file and a named container: FFmpeg then follows no address or playlist.
            file = self._resources.enter_context(self.path.open("rb"))
            limit = {"max_pixels": str(PIXEL_LIMIT)}
            # Before version 19, which has no such argument, PyAV refuses tags that are not UTF-8.
            old = int(av.__version__.split(".")[0]) < 19
            lenient: dict[str, Any] = {"metadata_errors": "ignore"} if old else {}
            opened = av.open(file, "r", format=kind, options=limit, **lenient)
            self._container = self._resources.enter_context(opened)
            self._choose_stream(limit)
            self._index(kind)
        except self._failures as error:
            raise Damaged(
                f"{self.path} cannot be read as a video: {getattr(error, 'strerror', error)}. It "
                "may be damaged or cut short (an MP4 or MOV then loses the index at its end, and "
                "every frame with it). Copy or export it again."
            ) from None
        self.height, self.width = self._shape = self._first_readable().shape

    def _choose_stream(self, limit: dict[str, str]) -> None:
        streams = self._container.streams.video
        if not streams or streams[0].codec_context is None:
            raise Undecodable("it has no pictures in a known encoding")
        self._stream = streams[0]
        self._codec: Any = self._stream.codec_context
        codec = self._codec
        check_size(self.path, codec.height, codec.width)
        # H.264 marks its damaged frames, and if strict would fail after a seek in a sound file.
        strict = {} if codec.name == "h264" else {"err_detect": "crccheck+explode"}
        codec.options = limit | strict
        codec.thread_count = 1
        self._delay = int(codec.reorder_depth)
        rate = self._stream.guessed_rate or self._stream.average_rate
        self.playback_fps = float(rate) if rate else None
        if (aspect := self._stream.sample_aspect_ratio) and abs(aspect - 1) > 0.01:
            self._warn(
                f"its pixels are {float(aspect):.3g} times as wide as tall, not square.",
                "pixels_not_square",
            )

    def _index(self, kind: str) -> None:
        demuxed = self._container.demux(self._stream)
        opening = next(demuxed)
        with contextlib.suppress(*self._failures):
            self._codec.decode(opening)  # a palette comes with this packet, and never after a seek
        self._packets, absent, notes = list_packets(
            self._stream, itertools.chain([opening], demuxed), kind, self.path
        )
        for note in notes:
            self._warn(note)
        keys, shown = self._packets["key"], self._packets["shown"]
        self._before = np.cumsum(shown) - shown
        self._keys = np.union1d(keys.argmax(), np.flatnonzero(keys & shown))
        self._key_frames = self._before[self._keys]
        count = int(shown.sum())
        # Where frames are stored out of order, the last few before a cut have gaps between them.
        self._keep(count - self._delay * (absent > 0), count + absent or 1)
        clock = video_clock(self._stream, self._packets, kind, len(self))
        if clock is None:
            text = "its time stamps make no sense, so the frames are taken to be evenly spaced."
            self._warn(text, "stamps_ignored")
        elif uneven := unevenness(clock):
            self.clock = clock
            self._warn(uneven)

    def _packets_from(self, start: int) -> Iterator[Any]:
        """Each packet, with its number in place of its time, so that its frame carries that."""
        places, times = self._packets["place"], self._packets["time"]
        for back in (start, max(start - 1, 0), 0):
            self._container.seek(int(times[back]), stream=self._stream)
            expected = start
            for packet in self._container.demux(self._stream):
                if not packet.size or packet.pos is None:
                    continue
                number = int(places.searchsorted(packet.pos, "right")) - 1
                if number > expected:
                    break
                if number == expected:
                    packet.pts = number
                    yield packet
                    expected += 1
                    if expected == len(places):
                        return
            if expected > start:
                break
        raise Undecodable

    def _decode_from(self, key: int) -> Iterator[tuple[int, Any]]:
        """Frames in the order shown, from a key frame on, each with its packet's number."""
        started = key == self._keys[0]
        packets = itertools.chain(self._packets_from(key), [None])
        try:
            for sent, packet in enumerate(packets):
                for frame in self._codec.decode(packet):
                    started |= frame.pts == key and frame.key_frame and not frame.is_corrupt
                    if started and (frame.is_corrupt or frame.pts is None):
                        raise Undecodable
                    if started:
                        yield frame.pts, frame
                if not started and (packet is None or sent > 2 * _MOST_REORDERED):
                    raise Undecodable
        except self._failures as error:
            raise error if started else _FalseKey from None

    def _first_frame_from(self, key: int) -> int:
        """A key frame's index. Frames stored just after it may be shown before it."""
        if self._start_of_key[0] != key:
            leading = 0
            if self._delay and key != self._keys[0]:
                self._run_key, nearest = -1, len(self._packets)
                for number, _ in itertools.islice(self._decode_from(key), 1, _MOST_REORDERED + 1):
                    nearest = min(nearest, number)
                    if nearest == key + 1:
                        break
                leading = int(self._packets["shown"][key + 1 : nearest].sum())
            self._start_of_key = (key, int(self._before[key]) + leading)
        return self._start_of_key[1]

    def _read(self, index: int) -> Grey:
        try:
            grey = self._decode_from_nearest_key(index)
        except self._failures:
            self._run_key = -1
            raise self._damaged(index, "it, or one that it builds on, cannot be decoded.") from None
        if self._shape not in (None, grey.shape):
            raise self._damaged(index, "its size is not that of the first frame.")
        return grey

    def _decode_from_nearest_key(self, index: int) -> Grey:
        # An AVI that has lost its index calls every frame a key frame.
        for place in reversed(range(self._key_frames.searchsorted(index, "right"))):
            key = int(self._keys[place])
            if key == self._broken[0] and index >= self._broken[1]:
                break
            try:
                if self._packets["key"][key] and index >= (first := self._first_frame_from(key)):
                    return self._decode(index, key, first)
            except _FalseKey:
                self._packets["key"][key], self._run_key = False, -1
        raise Undecodable

    def _decode(self, index: int, key: int, first: int) -> Grey:
        follows = self._run_key >= 0 and index == self._next and not self._delay
        if not follows and (key != self._run_key or index < self._next):
            self._run, self._next = self._decode_from(key), first
        self._run_key = key
        try:
            for number, frame in self._run:
                if not self._delay and self._before[number] != self._next:
                    break
                self._next += 1
                if self._next > index:
                    if self._orientation is None:
                        self._orientation = self._orientation_of(frame)
                    return upright(_grey(frame), self._orientation)
            raise Undecodable
        except self._failures:
            self._broken = (key, self._next)
            raise

    def _orientation_of(self, frame: Any) -> int:
        """As Exif numbers it. A pixel (x, y) is shown at (ax + cy, bx + dy)."""
        matrix = frame.side_data.get("DISPLAYMATRIX")
        if matrix is None:
            return 1
        a, b, _, c, d = np.frombuffer(matrix, np.int32)[:5].tolist()
        straight, across = abs(a) + abs(d), abs(b) + abs(c)
        if min(straight, across) > 0.01 * max(straight, across):
            text = "it is to be shown at a slant, and is turned by the nearest quarter turn only."
            self._warn(text, "slant_ignored", level="note")
        if straight >= across:
            return ((1, 4), (2, 3))[a < 0][d < 0]
        return ((5, 8), (6, 7))[c < 0][b < 0]


def _grey(frame: Any) -> Grey:
    """The luma plane as it is stored, or the luma of RGB."""
    form = frame.format
    luma = form.components[0]
    planar = form.name.startswith(("yuv", "gray", "nv")) and form.name != "yuyv422"
    if planar and luma.bits <= 16 and frame.planes[0].line_size > 0:
        dtype = "u1" if luma.bits <= 8 else ">u2" if form.is_big_endian else "<u2"
        rows = np.frombuffer(frame.planes[0], np.uint8).reshape(frame.height, -1)
        grey = to_grey(rows.view(dtype)[:, : frame.width].copy())
    else:
        grey = to_grey(frame.to_ndarray(format="rgb24" if luma.bits <= 8 else "rgb48le"))
    return grey
