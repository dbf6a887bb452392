"""Where a video's compressed frames lie, and which of them are missing."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fluorox.core.notices import Notices

_PACKET = np.dtype([("place", "i8"), ("time", "i8"), ("key", "?"), ("shown", "?")])


class Undecodable(Exception):
    pass


def list_packets(
    stream: Any, demuxed: Iterable[Any], kind: str, file_size: int
) -> tuple[NDArray[Any], int, list[str]]:
    """The whole packets in stored order, how many more a cut has taken, and warnings."""
    entries = getattr(stream, "index_entries", ())
    # A complete index saves reading the whole file.
    indexed = len(entries) > 0 and len(entries) == stream.frames
    rows = _from_index(entries, file_size) if indexed else _from_file(demuxed)
    packets = np.fromiter(rows, _PACKET)
    if not packets["key"].any() or (np.diff(packets["place"]) <= 0).any():
        raise Undecodable("it has no whole frame, or its index is out of order")

    notes, absent = Notices(), stream.frames - len(packets)
    steps = np.diff(packets["time"])
    inner = steps[1:]  # the first may wait for a sound track
    if kind != "matroska" and inner.size and inner.max() > 1.5 * np.median(inner):
        notes.add(
            "frames_dropped",
            f"frames were dropped after about frame {inner.argmax() + 1}; time jumps.",
        )
    if kind == "avi":
        # The header's count includes empty slots, which stand for dropped frames.
        absent = stream.frames - int(packets["time"][-1] + (steps.min() if steps.size else 1))
    elif kind == "matroska":
        absent = _absent_from_matroska(stream, packets)
    elif not indexed and (not entries or entries[-1].pos + entries[-1].size <= file_size):
        absent = 0  # an edit list leaves frames out on purpose
    if first := int(packets["key"].argmax()):
        notes.add(
            "frames_undecodable",
            f"the {first} frames before the first key frame cannot be decoded.",
        )
        packets["shown"][:first] = False
    return packets, max(absent, 0), notes


def _from_index(entries: Any, file_size: int) -> Iterator[tuple[int, int, bool, bool]]:
    for entry in entries:
        if entry.pos + entry.size > file_size:
            return
        yield entry.pos, entry.timestamp, entry.is_keyframe, not entry.is_discard


def _from_file(demuxed: Iterable[Any]) -> Iterator[tuple[int, int, bool, bool]]:
    from av import FFmpegError

    try:
        for packet in demuxed:
            if packet.size and packet.pos is not None and not packet.is_corrupt:
                time = packet.pts if packet.dts is None else packet.dts
                yield packet.pos, time or 0, packet.is_keyframe, not packet.is_discard
    except FFmpegError:
        return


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
