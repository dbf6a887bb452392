"""Where a video's compressed frames lie, when they are shown, and which are missing."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fluorox.core.notices import Notices
from fluorox.io.films.rates import clock_of
from fluorox.io.images import first_bytes
from fluorox.stats.arrays import FloatArray

# `time` is when a packet is decoded, and `stamp` when its frame is shown.
_PACKET = np.dtype([("place", "i8"), ("time", "i8"), ("stamp", "i8"), ("key", "?"), ("shown", "?")])
_Row = tuple[int, int, int, bool, bool]


class Undecodable(Exception):
    pass


def list_packets(
    stream: Any, demuxed: Iterable[Any], kind: str, path: Path
) -> tuple[NDArray[Any], int, list[str]]:
    """The whole packets in stored order, how many more a cut has taken, and warnings."""
    entries, file_size = getattr(stream, "index_entries", ()), path.stat().st_size
    # A complete index saves reading the whole file.
    indexed = len(entries) > 0 and len(entries) == stream.frames
    rows = _from_index(entries, file_size) if indexed else _from_file(demuxed)
    packets = np.fromiter(rows, _PACKET)
    if indexed and kind != "avi" and packets.size > 2 and np.ptp(np.diff(packets["time"])) > 1:
        # But it lacks the stamps, which say just where a gap is if frames are stored out of order.
        read = np.fromiter(_from_file(demuxed), _PACKET)
        if np.array_equal(read["place"], packets["place"]):
            packets["stamp"] = read["stamp"]
    if not packets["key"].any() or (np.diff(packets["place"]) <= 0).any():
        raise Undecodable("it has no whole frame, or its index is out of order")

    notes, absent = Notices(), stream.frames - len(packets)
    steps = np.diff(packets["time"])
    if kind == "avi":
        # The header's count includes empty slots, which stand for dropped frames.
        absent = stream.frames - int(packets["time"][-1] + (steps.min() if steps.size else 1))
    elif kind == "matroska":
        absent = 0 if _is_whole_matroska(path) else _absent_from_matroska(stream, packets)
    elif not indexed and (not entries or entries[-1].pos + entries[-1].size <= file_size):
        absent = 0  # an edit list leaves frames out on purpose
    if first := int(packets["key"].argmax()):
        notes.add(
            "frames_undecodable",
            f"the {first} frames before the first key frame cannot be decoded.",
        )
        packets["shown"][:first] = False
    return packets, max(absent, 0), notes


def video_clock(stream: Any, packets: NDArray[Any], kind: str, count: int) -> FloatArray | None:
    """When each of the first `count` frames is shown, in periods."""
    stamps = np.sort(packets["stamp"][packets["shown"]]).astype(float)
    if kind == "avi" and stamps.size > 2:
        # It has only the times of decoding, which lag by the frames that the decoder holds back.
        steps = np.diff(np.sort(packets["time"][packets["shown"]]))
        if len(stream.container.streams) > 1:
            steps[0] = steps.min()  # the first may wait for a sound track
        held = min(int(stream.codec_context.reorder_depth), steps.size)
        stamps = np.cumsum(np.r_[0.0, steps[held:], [steps.min()] * held])
    rate = stream.average_rate if kind == "matroska" else None  # whose ticks are whole ms
    return clock_of(stamps[:count], float(1 / (rate * stream.time_base)) if rate else 0)


def _from_index(entries: Any, file_size: int) -> Iterator[_Row]:
    for entry in entries:
        if entry.pos + entry.size > file_size:
            return
        yield entry.pos, entry.timestamp, entry.timestamp, entry.is_keyframe, not entry.is_discard


def _from_file(demuxed: Iterable[Any]) -> Iterator[_Row]:
    from av import FFmpegError

    try:
        for packet in demuxed:
            if packet.size and packet.pos is not None and not packet.is_corrupt:
                time = (packet.pts if packet.dts is None else packet.dts) or 0
                stamp = time if packet.pts is None else packet.pts
                yield packet.pos, time, stamp, packet.is_keyframe, not packet.is_discard
    except FFmpegError:
        return


def _is_whole_matroska(path: Path) -> bool:
    """Its one segment opens with its length, whose leading zeros count its bytes (RFC 8794)."""
    before, mark, after = first_bytes(path).partition(b"\x18\x53\x80\x67")
    if not after:
        return False
    width = 9 - after[0].bit_length()
    length = int.from_bytes(after[:width]) % 2 ** (7 * width)
    return len(before + mark) + width + length == path.stat().st_size


def _absent_from_matroska(stream: Any, packets: NDArray[Any]) -> int:
    """It states a duration, not a count; the container's may be that of a sound track."""
    stated = re.fullmatch(r"(\d+):(\d+):(\d+\.?\d*)", stream.metadata.get("DURATION", ""))
    if stated:
        seconds = 3600 * int(stated[1]) + 60 * int(stated[2]) + float(stated[3])
    else:
        alone = len(stream.container.streams) == 1
        seconds = (stream.container.duration or 0) / 1e6 if alone else 0
    reached = float(packets["time"].max() * stream.time_base)
    after = round((seconds - reached) * (stream.guessed_rate or 0))
    return max(after - 1 - int(stream.codec_context.reorder_depth), 0)
