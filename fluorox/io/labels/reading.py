"""Telling a label format by its content."""

from pathlib import Path

from fluorox.core.errors import InputError
from fluorox.io.files import PathLike, existing_file, read_bytes
from fluorox.io.films.opening import Source
from fluorox.io.images import first_bytes
from fluorox.io.labels import coco, cvat, imagej, masks, table, yolo
from fluorox.io.labels.gathering import LIMIT_MB, Gathering, files_under, image_stem
from fluorox.io.labels.labelled import Labels
from fluorox.io.tables.workbooks import is_workbook
from fluorox.io.text import decode


def read_labels(path: PathLike, images: PathLike | None = None) -> Labels:
    r"""Read labelled bubbles from CSV, CVAT XML, COCO JSON, YOLO text, ImageJ ROIs or masks.

    Parameters
    ----------
    path : str or Path
        A file or, for YOLO and masks, a folder. The format is told by the content.
    images : str or Path, optional
        The image, folder or film that the labels are of, if the file does not say or they lie
        elsewhere.

    Returns
    -------
    Labels
        Its ``format``, ``warnings`` and ``images``. Each image has its ``path``, ``frame`` and
        fully labelled ``regions``; the bubbles' centroids ``x_px`` and ``y_px``, from the centre of
        the top left pixel; and ``diameter_px``, that of the circle of equal area.

    Examples
    --------
    >>> from pathlib import Path
    >>> from fluorox.io import read_labels
    >>> from fluorox.study import example_folder
    >>> size = Path("labels.csv").write_text("x_px,y_px,diameter_px\n41.5,20,12\n90,64,18\n")
    >>> labels = read_labels("labels.csv", images=example_folder("samples") / "bubbles.png")
    >>> print(labels.images[0].diameter_px)
    [12. 18.]
    """
    return labels_of(path, images, None)


def labels_of(path: PathLike, images: PathLike | None, film: Source | None) -> Labels:
    """`film` says how to open `images`, if they need a channel or a size.

    With `path` as its own path, it holds for every image that the labels name.
    """
    source = None if images is None else Path(images)
    if source and not source.is_dir():
        existing_file(source)
    found = Gathering(Path(path), source, film)
    return found.finished(_read_folder(found) if found.path.is_dir() else _read_file(found))


def _read_file(found: Gathering) -> str:
    path = existing_file(found.path)
    head = first_bytes(path)
    if head.startswith(masks.SIGNATURES) or (head[:2] == b"BM" and head[6:10] == bytes(4)):
        masks.read([path], found)
        return "label masks"
    if head.startswith(b"\xff\xd8\xff"):
        raise InputError(f"{path} is a JPEG, which blurs a mask. Give a PNG or TIFF mask.")
    content = read_bytes(path, LIMIT_MB)
    if head.startswith((imagej.SIGNATURE, b"PK\x03\x04", b"PK\x05\x06")):
        if b"xl/workbook" in content and is_workbook(content):
            table.read(content, found)
            return "CSV"
        imagej.read(content, found)
        return "ImageJ ROIs"
    text = decode(content, path).lstrip()
    if text.startswith("<"):
        cvat.read(text, found)
        return "CVAT XML"
    if text.startswith(("{", "[")):
        coco.read(text, found)
        return "COCO JSON"
    if yolo.is_yolo(text):
        yolo.read([path], found)
        return "YOLO text"
    table.read(content, found)
    return "CSV"


def _read_folder(found: Gathering) -> str:
    root = found.path
    inner = [p for name in ("labels", "masks") for p in (root / name, *root.glob(f"*/{name}"))]
    for folders in ([folder for folder in inner if folder.is_dir()], [root]):
        files = [file for folder in folders for file in files_under(folder, [".txt"])]
        if texts := yolo.label_files(files):
            yolo.read(texts, found)
            return "YOLO text"
        if pictures := [file for folder in folders for file in files_under(folder, masks.SUFFIXES)]:
            # Where masks lie among their images, only their names tell them apart.
            masks.read([p for p in pictures if image_stem(p) != p.stem] or pictures, found)
            return "label masks"
    raise InputError(f"{root} holds no YOLO text and no masks. Name the file of labels itself.")
