"""COCO's JSON. An image's `frame` and `regions` are our own additions."""

import json
import math
from collections.abc import Sequence
from typing import Any

from fluorox.core.errors import InputError
from fluorox.io.labels import shapes
from fluorox.io.labels.gathering import Gathering, Sheet, at
from fluorox.io.labels.labelled import LabelledImage

_LONGEST_RUN_BITS = 40


def read(text: str, found: Gathering) -> None:
    path = found.path
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged or cut short ({error}). Export it again.") from None
    if not isinstance(document, dict) or not all(
        isinstance(document.get(key), list) for key in ("images", "annotations")
    ):
        raise InputError(f"{path} has no lists of images and annotations. Export it as COCO JSON.")
    with at(f"{path}, categories"):
        kinds = {kind["id"]: str(kind["name"]) for kind in document.get("categories") or ()}
    sheets = {}
    for number, image in enumerate(document["images"], 1):
        with at(f"{path}, image {number}"):
            if image["id"] in sheets:
                raise InputError(f"the id {image['id']} is used twice. Give each image its own.")
            frame = None if image.get("frame") is None else int(image["frame"])
            sheet = sheets[image["id"]] = found.sheet(image["file_name"], frame)
            if image.get("height") and image.get("width"):
                sheet.require_size(float(image["height"]), float(image["width"]))
            for region in image.get("regions", ()):
                sheet.add_region(*region)
    for number, label in enumerate(document["annotations"], 1):
        with at(f"{path}, annotation {number}"):
            if label["image_id"] not in sheets:
                raise InputError(f"no image has the id {label['image_id']!r}. Export it again.")
            sheet, kind = sheets[label["image_id"]], label.get("category_id")
            if label.get("iscrowd") in (1, "1"):
                found.counts["crowds left out (if each is one bubble, set iscrowd to 0)"] += 1
            elif not label.get("segmentation") and not label.get("bbox"):
                found.counts["left out for having no outline and no box"] += 1
            else:
                found.add(sheet, _bubble(label, sheet), kinds.get(kind, str(kind)))


def _bubble(label: dict[str, Any], sheet: Sheet) -> shapes.Bubble:
    drawn = label.get("segmentation")
    if isinstance(drawn, dict):
        sheet.require_size(*map(float, drawn["size"]))
        height, width = sheet.shape
        counts = drawn["counts"]
        runs = _unpacked(counts) if isinstance(counts, str) else [int(run) for run in counts]
        return shapes.patch(*divmod(shapes.run_indices(runs, height * width), height))  # by column
    if drawn and any(drawn):
        return shapes.polygon(drawn if isinstance(drawn[0], list) else [drawn])
    left, top, across, down = map(float, label["bbox"])
    attributes = label.get("attributes")  # where CVAT keeps a box's rotation
    turn = float(attributes.get("rotation", 0)) if isinstance(attributes, dict) else 0.0
    return shapes.box(left, top, across, down, math.radians(turn))


def _unpacked(counts: str) -> list[int]:
    """Five bits a character, lowest first, signed; from the fourth on, less the last but one."""
    runs: list[int] = []
    value = bits = 0
    for character in counts:
        code = ord(character) - ord("0")
        if not 0 <= code < 64 or bits > _LONGEST_RUN_BITS:
            raise InputError("the mask's compressed runs are damaged. Export it again.")
        more, digit = divmod(code, 32)
        value, bits = value + (digit << bits), bits + 5
        if not more:
            value -= (digit >= 16) << bits
            runs.append(value + (runs[-2] if len(runs) > 2 else 0))
            value = bits = 0
    return runs


def write(images: Sequence[LabelledImage], names: Sequence[str]) -> bytes:
    listed: list[dict[str, Any]] = []
    labels: list[dict[str, Any]] = []
    for number, (image, name) in enumerate(zip(images, names, strict=True), 1):
        height, width = map(int, image.shape)
        listed.append({"id": number, "file_name": name, "width": width, "height": height})
        if image.frame is not None:
            listed[-1]["frame"] = int(image.frame)
        if image.regions:
            listed[-1]["regions"] = [list(map(int, region)) for region in image.regions]
        for bubble in shapes.bubbles_of(image):
            corners = shapes.outline(bubble).round(3)
            low, high = corners.min(axis=0), corners.max(axis=0)
            labels.append(
                {
                    "id": len(labels) + 1,
                    "image_id": number,
                    "category_id": 1,
                    "segmentation": [corners.ravel().tolist()],
                    "area": round(math.pi / 4 * bubble.diameter**2, 3),
                    "bbox": low.tolist() + (high - low).round(3).tolist(),
                    "iscrowd": 0,
                }
            )
    document = {
        "info": {"description": "Bubbles, written by fluorox"},
        "licenses": [],
        "categories": [{"id": 1, "name": "bubble", "supercategory": ""}],
        "images": listed,
        "annotations": labels,
    }
    return json.dumps(document, allow_nan=False).encode()
