"""Labels out, for correcting in another program."""

import os
from collections.abc import Sequence
from pathlib import Path

from fluorox.core.errors import InputError
from fluorox.io.files import PathLike
from fluorox.io.labels import coco, imagej, table
from fluorox.io.labels.labelled import LabelledImage

_WRITERS = {".csv": table.write, ".json": coco.write, ".zip": imagej.write}


def check_labels_name(path: PathLike) -> None:
    """Refuse a name whose suffix is that of no format, before any work is done."""
    if Path(path).suffix.lower() not in _WRITERS:
        raise InputError(
            f"{path}: labels cannot be written under this name. End it in .csv, in .json for COCO, "
            "or in .zip for ImageJ ROIs."
        )


def labels_bytes(images: Sequence[LabelledImage], path: PathLike) -> bytes:
    """What to write to `path`, in the format of its suffix. Images are named relative to it."""
    check_labels_name(path)
    folder = Path(path).parent.resolve()
    names = [_name(image.path, folder) for image in images]
    return _WRITERS[Path(path).suffix.lower()](images, names)


def _name(image: Path, folder: Path) -> str:
    whole = image.parent.resolve() / image.name
    try:
        return Path(os.path.relpath(whole, folder)).as_posix()
    except ValueError:  # on another drive
        return whole.as_posix()
