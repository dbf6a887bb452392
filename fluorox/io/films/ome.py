"""The description of an OME-TIFF, by the OME-XML schema of 2016."""

from xml.etree.ElementTree import Element, ParseError

import numpy as np

from fluorox.core.errors import Damaged, InputError
from fluorox.core.notices import Setting
from fluorox.io.films.stack_layout import METRES, SECONDS, Layout
from fluorox.io.unpacking import parse_xml
from fluorox.stats.arrays import FloatArray, IntArray


def ome_layout(description: str, name: str, listed: int, channel: int | None) -> Layout:
    """`name` is the file's own, and `listed` the number of its pages."""
    try:
        return _layout(parse_xml(description), name, listed, channel)
    except InputError:
        raise
    except (ParseError, ValueError, KeyError, IndexError) as error:
        raise Damaged(
            f"its OME description cannot be read ({error}), so its channels cannot be told from "
            "its frames. Export it again."
        ) from None


def _layout(root: Element, name: str, listed: int, channel: int | None) -> Layout:
    layout, images = Layout(), root.findall("{*}Image/{*}Pixels")
    images = [pixels for pixels in images if _blocks(pixels, root, name)] or images
    if not images:
        layout.notes.add(
            "layout_unknown",
            "its OME description is in another file, so every page is taken for a frame. If it has "
            "several channels, that is wrong: export one channel.",
        )
        return layout
    pixels = images[0]
    described = pixels.findall("{*}Channel")
    samples = int(described[0].get("SamplesPerPixel", 1)) if described else 1
    axes = pixels.attrib["DimensionOrder"][:1:-1]
    sizes = [int(pixels.attrib[f"Size{axis}"]) for axis in axes]
    sizes[axes.index("C")] = max(sizes[axes.index("C")] // max(samples, 1), 1)
    layout.choose(axes, sizes, channel, [one.get("Name", "") for one in described])
    layout.set_scale(*(_stated(layout, pixels, f"PhysicalSize{v}", "µm", METRES) for v in "XY"))
    layout.interval = _stated(layout, pixels, "TimeIncrement", "s", SECONDS)
    if layout.claimed == 1 and listed > 1:  # frames that were added one at a time
        layout.claimed = 0
        return layout
    if len(images) > 1:
        text = f"it holds {len(images)} series, and only the first is read. Export each by itself."
        layout.notes.add("series_ignored", text)

    planes = np.arange(layout.claimed) if layout.pages is None else layout.pages
    pages = _pages(pixels, _blocks(pixels, root, name), axes, sizes)[planes]
    if not (here := pages >= 0).any():
        raise InputError("its OME description puts those frames in another file. Name that file.")
    if not here.all():
        layout.slots = np.flatnonzero(here)
        layout.notes.add(
            "frames_elsewhere",
            f"of the {here.size} frames that it describes, only the {here.sum()} that are in this "
            "file are read.",
        )
    layout.pages, layout.claimed = pages[here], int(pages.max()) + 1
    stamps = _stamps(layout, pixels, axes, sizes)[planes[here]]
    if np.isfinite(stamps).all():
        layout.stamps = stamps
    elif np.isfinite(stamps).sum() > 1:
        text = "only some frames have a time stamp, so the stamps are ignored."
        layout.notes.add("stamps_ignored", text, Setting("fps"))
    return layout


def _stated(layout: Layout, pixels: Element, key: str, unit: str, units: dict[str, float]) -> float:
    return layout.in_si(pixels.get(key), pixels.get(f"{key}Unit", unit), units)


def _blocks(pixels: Element, root: Element, name: str) -> list[Element]:
    """The runs of pages that lie in this file. A file keeps its UUID when it is renamed."""
    return [
        block
        for block in pixels.findall("{*}TiffData")
        if (file := block.find("{*}UUID")) is None
        or (file.text or "").strip() == root.get("UUID")
        or file.get("FileName") == name
    ]


def _plane(element: Element, prefix: str, axes: str, sizes: list[int]) -> int | None:
    """The number of a plane in the stated order; None for one that lies outside the image."""
    number = 0
    for axis, size in zip(axes, sizes, strict=True):
        if not 0 <= (place := int(element.get(prefix + axis, 0))) < size:
            return None
        number = number * size + place
    return number


def _pages(pixels: Element, blocks: list[Element], axes: str, sizes: list[int]) -> IntArray:
    """The page of each plane, or −1."""
    pages = np.full(np.prod(sizes), -1)
    if not blocks:  # nothing says where they are, or the file was renamed and has no UUID
        blocks = pixels.findall("{*}TiffData") or [Element("TiffData")]
        if len({file.get("FileName") for file in pixels.findall("{*}TiffData/{*}UUID")}) > 1:
            raise ValueError("it names several files, and not this one")
    for block in blocks:
        if (first := _plane(block, "First", axes, sizes)) is not None:
            count = int(block.get("PlaneCount", 1 if "IFD" in block.attrib else pages.size))
            run = pages[first : first + max(count, 0)]
            run[:] = int(block.get("IFD", 0)) + np.arange(run.size)
    return pages


def _stamps(layout: Layout, pixels: Element, axes: str, sizes: list[int]) -> FloatArray:
    stamps, seconds = np.full(np.prod(sizes), np.nan), dict[str, float]()
    for plane in pixels.findall("{*}Plane[@DeltaT]"):
        if (unit := plane.get("DeltaTUnit", "s")) not in seconds:
            seconds[unit] = layout.in_si(1, unit, SECONDS) or np.nan
        if (number := _plane(plane, "The", axes, sizes)) is not None:
            stamps[number] = float(plane.attrib["DeltaT"]) * seconds[unit]
    return stamps
