"""CVAT's XML 1.1, for images and for video."""

import math
from xml.etree.ElementTree import Element, ParseError

from fluorox.core.errors import InputError
from fluorox.io.labels import shapes
from fluorox.io.labels.gathering import Gathering, Sheet, at
from fluorox.io.unpacking import parse_xml


def read(text: str, found: Gathering) -> None:
    path = found.path
    try:
        root = parse_xml(text)
    except ParseError as error:
        raise InputError(f"{path} is damaged or cut short ({error}). Export it again.") from None
    if root.tag != "annotations":
        raise InputError(f"{path} is not CVAT's XML. Export the labels as CVAT 1.1 or as COCO.")
    for image in root.findall("image"):
        place = f"{path}, image {image.get('name')!r}"
        with at(place):
            name = image.attrib["name"]
            sheet = found.sheet(name, int(image.get("id", 0)))
            if "width" in image.attrib:
                sheet.require_size(*_numbers(image, "height width"))
        for number, shape in enumerate(image, 1):
            with at(f"{place}, shape {number}"):
                _add(shape, shape.get("label"), sheet, found)
    tracks = root.findall("track")
    if len({track.get("task_id") for track in tracks}) > 1:
        raise InputError(f"{path} has the tracks of several videos. Export one task at a time.")
    source, size = root.findtext("meta//source"), root.find("meta//original_size")
    for track in tracks:
        for shape in track:
            if shape.get("outside") == "1" or shape.tag == "attribute":
                continue  # `outside` marks the frame in which the track has ended
            with at(f"{path}, track {track.get('id')}, frame {shape.get('frame')}"):
                frame = int(shape.attrib["frame"])
                saved = f"frame_{frame:06}"
                name = saved if found.has(saved) else "" if found.images else source or ""
                sheet = found.sheet(name, frame)
                if size is not None:
                    sheet.require_size(*(float(size.findtext(n, "")) for n in ("height", "width")))
                _add(shape, track.get("label"), sheet, found)
                found.counts["shapes that CVAT interpolated"] += shape.get("keyframe") == "0"


def _numbers(element: Element, names: str) -> list[float]:
    return [float(element.attrib[name]) for name in names.split()]


def _add(shape: Element, label: str | None, sheet: Sheet, found: Gathering) -> None:
    turn = math.radians(float(shape.get("rotation", 0)))  # clockwise on the screen
    if shape.tag == "ellipse":
        x, y, rx, ry = _numbers(shape, "cx cy rx ry")
        bubble = shapes.ellipse(x, y, 2 * rx, 2 * ry, turn)
    elif shape.tag == "box":
        left, top, right, bottom = _numbers(shape, "xtl ytl xbr ybr")
        bubble = shapes.box(left, top, right - left, bottom - top, turn)
    elif shape.tag == "polygon":
        corners = shape.attrib["points"].replace(";", ",").split(",")
        bubble = shapes.polygon([[float(number) for number in corners]])
    elif shape.tag == "mask":
        left, top, width, height = map(int, _numbers(shape, "left top width height"))
        if not (0 < height <= sheet.shape[0] + 1 and 0 < width <= sheet.shape[1] + 1):
            raise InputError(f"a mask of {width} × {height} does not fit its image. Mend it.")
        runs = [int(run) for run in shape.attrib["rle"].split(",")]
        rows, columns = divmod(shapes.run_indices(runs, width * height), width)
        bubble = shapes.patch(columns + left, rows + top)
    else:
        found.counts[f"left out for having no area, <{shape.tag}>"] += 1
        return
    found.add(sheet, bubble, label)
