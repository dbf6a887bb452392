"""What a TIFF's description says of its pages: their axes, their rate and their scale."""

import contextlib
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fluorox.core.errors import InputError, OverLimit, needs
from fluorox.core.notices import Notices, Setting, first_few
from fluorox.io.films.film import FRAME_LIMIT
from fluorox.stats.arrays import FloatArray, IntArray

# Libraries call the one axis of a plain stack its channels, unless they are told otherwise.
_MOST_LONE_CHANNELS = 4
_PRINT_DPI = (1, 72, 96, 100, 150, 200, 300, 600)
_INCH = 0.0254


def _spelled(units: dict[str, float]) -> dict[str, float]:
    return {name: size for names, size in units.items() for name in names.split()}


SECONDS = _spelled(
    {
        "s sec second": 1,
        "ms msec millisecond": 1e-3,
        "us usec microsecond": 1e-6,
        "ns nsec nanosecond": 1e-9,
        "min minute": 60,
        "h hr hour": 3600,
    }
)
METRES = _spelled(
    {
        "m meter metre": 1,
        "cm centimeter centimetre": 1e-2,
        "mm millimeter millimetre": 1e-3,
        "um micron micrometer micrometre": 1e-6,
        "nm nanometer nanometre": 1e-9,
        "in inch inches": _INCH,
    }
)


@dataclass
class Layout:
    """`pages` are those of the chosen channel in order of time, or None if every page is a frame.

    `claimed` counts the pages of all channels, and is 0 if nothing says. `stamps` and `interval`
    are in s, and `scale` in metres per pixel. `slots` number the frames where some are absent.
    """

    claimed: int = 0
    channels: int = 1
    pages: IntArray | None = None
    interval: float = 0
    stamps: FloatArray | None = None
    slots: IntArray | None = None
    playback_fps: float | None = None
    scale: float | None = None
    notes: Notices = field(default_factory=Notices)

    def choose(
        self, axes: str, sizes: Sequence[int], channel: int | None, names: Sequence[str] = ()
    ) -> None:
        """`axes` are those of the pages, slowest first, with C for the channels."""
        self.claimed = math.prod(sizes)
        if min(sizes, default=1) < 1 or self.claimed > FRAME_LIMIT:
            raise OverLimit(
                f"it claims {' × '.join(map(str, sizes))} pages, and the limit is from 1 to "
                f"{FRAME_LIMIT:,}. The description is probably damaged: export the film again."
            )
        if sum(size > 1 for axis, size in zip(axes, sizes, strict=True) if axis != "C") > 1:
            raise InputError(
                "it is a hyperstack with several slices at each time, so its pages are not one "
                "sequence in time. Save one slice.",
                code="hyperstack",
            )
        count = sizes[axes.index("C")] if "C" in axes else 1
        if count == 1 or (channel is None and _MOST_LONE_CHANNELS < count == self.claimed):
            return
        self.channels, channel = count, self.checked(channel, count, names)
        self.pages = np.arange(self.claimed).reshape(sizes).take(channel, axes.index("C")).ravel()

    def checked(self, channel: int | None, count: int, names: Sequence[str] = ()) -> int:
        known = names if len(names) == count else [""] * count
        listed = [
            f"{number} ({name})" if name else str(number) for number, name in enumerate(known)
        ]
        if channel is None or channel >= count:
            raise needs(
                f"it is a hyperstack of {count} channels, which count from 0: {first_few(listed)}. "
                "Choose one of them.",
                "channel",
            )
        text = f"of its {count} channels, which count from 0, channel {listed[channel]} is read."
        self.notes.note("channel_read", text, Setting("channel"))
        return channel

    def in_si(self, number: Any, unit: Any, units: dict[str, float]) -> float:
        """0 for what is not stated, or not understood."""
        # ImageJ escapes the micro sign, and there are two of those in Unicode.
        name = str(unit).casefold().replace("\\u00b5", "u").replace("μ", "u").strip()
        size = units.get(name) or (units.get(name.removesuffix("s")) if len(name) > 3 else None)
        if not number or name in ("", "pixel", "pixels", "frame", "frames", "reference frame"):
            return 0
        with contextlib.suppress(ValueError, TypeError):
            if size and 0 <= float(number) < math.inf:
                return float(number) * size
        remedy = Setting("fps" if units is SECONDS else "scale")
        text = f"it states {str(number)[:20]} {str(unit)[:20]}, which is not understood or used."
        self.notes.note("metadata_ignored", text, remedy)
        return 0

    def set_scale(self, across: float, down: float) -> None:
        if not across:
            return
        if down and not math.isclose(across, down, rel_tol=0.01):
            text = f"its pixels are {across / down:.3g} times as wide as tall, not square."
            self.notes.add("pixels_not_square", text + " Its scale is not used.")
        elif math.isclose(across, 1e-6) or np.isclose(_INCH / across, _PRINT_DPI, 1e-5).any():
            text = (
                f"its scale of {1e6 * across:.5g} µm a pixel is one that programs write when they "
                "know none, and is not used. If it is true, give it."
            )
            self.notes.add("scale_ignored", text, Setting("scale"), "note")
        else:
            self.scale = across


def imagej_layout(stated: dict[str, Any], page: Any, channel: int | None) -> Layout:
    layout = Layout()
    sizes = [int(stated.get(axis, 1)) for axis in ("frames", "slices", "channels")]
    images = int(stated.get("images", 0))
    if sizes[:2] == [1, 1]:
        sizes[0] = max(images // max(sizes[2], 1), 1)
    layout.choose("TZC", sizes, channel)
    if layout.pages is None:
        layout.claimed = images
    layout.interval = layout.in_si(stated.get("finterval"), stated.get("tunit", "s"), SECONDS)
    if isinstance(rate := stated.get("fps"), int | float) and 0 < rate < math.inf:
        layout.playback_fps = float(rate)
    unit, sides = stated.get("unit", ""), []
    for tag, its_unit in ("XResolution", unit), ("YResolution", stated.get("yunit", unit)):
        pixels, length = page.tags.valueof(tag, (0, 0))[:2]
        sides.append(layout.in_si(pixels and length / pixels, its_unit, METRES))
    layout.set_scale(*sides)
    return layout


def shaped_layout(page: Any, channel: int | None) -> Layout:
    """Of an array that tifffile saved, with its shape and perhaps the names of its axes."""
    layout = Layout()
    try:
        stated = json.loads(page.description)
        sizes = [int(size) for size in stated["shape"]]
    except (ValueError, KeyError, TypeError):
        return layout
    count = math.prod(sizes) // page.size
    while sizes and math.prod(sizes) > count:
        sizes.pop()
    if not sizes or math.prod(sizes) != count:
        return layout
    axes = str(stated.get("axes", "")).upper()[: len(sizes)].ljust(len(sizes), "Q")
    long = sorted((size, -place) for place, size in enumerate(sizes) if size > 1)
    if "C" not in axes and len(long) == 2 and axes[place := -long[0][1]] == "Q":
        axes = axes[:place] + "C" + axes[place + 1 :]
    layout.choose(axes, sizes, channel)
    return layout
