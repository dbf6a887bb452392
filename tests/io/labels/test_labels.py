import json
import math
import struct
import zipfile

import numpy as np
import pandas as pd
import pytest
import tifffile
from numpy.testing import assert_allclose
from PIL import Image
from roifile import ROI_SUBTYPE, ROI_TYPE, ImagejRoi, roiwrite
from scipy.spatial import KDTree

from fluorox.core.errors import InputError
from fluorox.io.labels import imagej
from fluorox.io.labels.labelled import LabelledImage
from fluorox.io.labels.reading import read_labels
from fluorox.io.labels.writing import check_labels_name, labels_bytes

SHAPE = (60, 100)
HEADER = "image,x_px,y_px,diameter_px\n"
NAN = math.nan
# Columns 10 to 29 and rows 20 to 29: filled, as the box round a bubble, and as an ellipse's bounds.
CORNERS = [10, 20, 30, 20, 30, 30, 10, 30]
FILLED = [19.5, 24.5, math.sqrt(800 / math.pi), 2, 0]
BOXED = [19.5, 24.5, math.sqrt(200), NAN, NAN]
OVAL = [19.5, 24.5, math.sqrt(200), 2, 0]


def save(path, pixels=None):
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(np.zeros(SHAPE, np.uint8) if pixels is None else pixels).save(path)
    return path


@pytest.fixture(autouse=True)
def image(tmp_path):
    return save(tmp_path / "a.png")


@pytest.fixture
def film(tmp_path):
    frames = np.arange(5, dtype=np.uint8)[:, None, None] * np.ones(SHAPE, np.uint8)
    tifffile.imwrite(tmp_path / "film.tif", frames, photometric="minisblack")
    return tmp_path / "film.tif"


def rows(image):
    return np.column_stack([image.x_px, image.y_px, image.diameter_px, image.aspect, image.angle])


def expect(labels, *bubbles):
    (image,) = labels.images
    assert_allclose(rows(image), bubbles, atol=1e-4)
    return " ".join(labels.warnings)


def cvat(shapes, size='width="100" height="60"'):
    return f'<annotations><image id="0" name="a.png" {size}>{shapes}</image></annotations>'


def coco(*labels, width=100):
    images = [{"id": 7, "file_name": "a.png", "width": width, "height": 60}]
    return json.dumps({"images": images, "annotations": [{"image_id": 7} | x for x in labels]})


@pytest.mark.parametrize("suffix", [".csv", ".json", ".zip"])
def test_round_trip(tmp_path, image, film, suffix):
    bubbles = np.array([[10.3, 20.7, 4.2, 1.5, 0.6], [-1.2, 58.1, 31.0, 2.5, -1.2]]).T
    none = np.empty((5, 0))
    written = [
        LabelledImage(save(tmp_path / "out" / "#1.png"), None, SHAPE, *none),
        LabelledImage(image, None, SHAPE, *bubbles, regions=((5, 6, 70, 40), (0, 0, 3, 3))),
        LabelledImage(save(tmp_path / "out" / "=ü; -1.png"), None, SHAPE, *bubbles),
        LabelledImage(film, 0, SHAPE, *none),
        LabelledImage(film, 3, SHAPE, *bubbles),
    ]
    path = tmp_path / "out" / f"labels{suffix}"
    path.write_bytes(labels_bytes(written, path))
    labels = read_labels(path)
    assert not labels.warnings
    for before, after in zip(written, labels.images, strict=True):
        assert after.path.samefile(before.path)
        assert (after.frame, after.shape, after.regions) == (before.frame, SHAPE, before.regions)
        assert_allclose(rows(after), rows(before), atol=2e-3)
    assert (labels.images[-1].pixels() == 3).all()
    assert labels.images[0].pixels().shape == SHAPE
    assert suffix != ".csv" or b"\n'=" in path.read_bytes()


@pytest.mark.parametrize("suffix", [".csv", ".json", ".zip"])
@pytest.mark.parametrize("count", [0, 1])
def test_round_trip_of_little(tmp_path, image, suffix, count):
    bubbles = np.array([[5, 6, 7, NAN, NAN]])[:count]
    path = tmp_path / f"labels{suffix}"
    path.write_bytes(labels_bytes([LabelledImage(image, None, SHAPE, *bubbles.T)], path))
    assert_allclose(rows(read_labels(path).images[0])[:, :3], bubbles[:, :3], atol=2e-3)


@pytest.mark.parametrize("counts", [(1, 9), (9, 1), (1, 1), (0, 2)])
@pytest.mark.parametrize("order", [1, -1])
def test_csv_of_regions_and_bubbles_in_any_order(write, counts, order):
    header = HEADER.strip() + ",region_x_px,region_y_px,region_width_px,region_height_px"
    lines = ["a.png,1,2,3,,,,"] * counts[0] + ["a.png,,,,0,0,20,10"] * counts[1]
    (image,) = read_labels(write("l.csv", "\n".join([header, *lines[::order]]))).images
    assert (image.x_px.size, len(image.regions)) == counts


@pytest.mark.parametrize("busy", [0, 2, 4])
def test_csv_of_a_film_that_is_mostly_empty(tmp_path, film, busy):
    frames = [LabelledImage(film, i, SHAPE, *np.ones((5, int(i == busy)))) for i in range(5)]
    path = tmp_path / "l.csv"
    path.write_bytes(labels_bytes(frames, path))
    assert [i.x_px.size for i in read_labels(path).images] == [i == busy for i in range(5)]


def test_other_suffixes_are_refused():
    check_labels_name("RoiSet.ZIP")
    with pytest.raises(InputError, match=r"\.csv"):
        check_labels_name("labels.xml")


def test_csv_from_a_german_spreadsheet(tmp_path, write):
    for name in ("b.png", "0.png", "sub/c.png"):
        save(tmp_path / name)
    text = "\ufeffimage;x_px;y_px;diameter_px\r\nb.png;;;\r\nsub\\c.png;1,5;2;3,25\r\n0.png\r\n"
    found = {i.path.name: rows(i)[:, :3].tolist() for i in read_labels(write("l.csv", text)).images}
    assert found == {"c.png": [[1.5, 2, 3.25]], "b.png": [], "0.png": []}


def test_csv_without_names_is_of_the_given_images(tmp_path, write, film):
    path = write("l.csv", "frame,x_px,y_px,diameter_px\n1,5,6,7\n")
    assert read_labels(path, film).images[0].frame == 1
    for name in ("f10.png", "f9.png"):
        save(tmp_path / "run" / name)
    (second,) = read_labels(path, tmp_path / "run").images
    assert (second.path.name, second.frame) == ("f10.png", None)
    with pytest.raises(InputError, match="Say which image"):
        read_labels(path)
    with pytest.raises(InputError, match="no frame 1"):
        read_labels(path, tmp_path / "a.png")


def test_two_images_are_never_taken_for_one(write, image):
    with pytest.raises(InputError, match="would both be"):
        read_labels(write("l.csv", HEADER + "x.png,1,2,3\ny.png,1,2,3\n"), image)


def test_cvat_images(write):
    shapes = """
        <ellipse label="bubble" cx="20" cy="25" rx="10" ry="5" rotation="30"/>
        <box label="bubble" xtl="10" ytl="20" xbr="30" ybr="30"/>
        <polygon label="bubble" points="10,20;30,20;30,30;10,30"/>
        <mask label="slug" rle="20, 200" left="10" top="19" width="20" height="11"/>
        <points label="bubble" points="1,1"/>"""
    labels = read_labels(write("l.xml", cvat(shapes)))
    warnings = expect(labels, [*OVAL[:4], math.pi / 6], BOXED, FILLED, FILLED)
    assert "<points>: 1" in warnings and "1 of 'slug'" in warnings


def test_cvat_tracks(write, film):
    shape = '<ellipse frame="{}" outside="{}" cx="20" cy="25" rx="10" ry="5"/>'
    path = write(
        "l.xml",
        "<annotations><meta><task><source>film.tif</source></task></meta>"
        f'<track id="0" label="b">{shape.format(2, 0)}{shape.format(3, 1)}</track></annotations>',
    )
    for labels in (read_labels(path), read_labels(path, film)):
        expect(labels, OVAL)
        assert labels.images[0].frame == 2


def test_coco(write):
    runs = [620, *[10, 50] * 19, 10, 4230]
    text = coco(
        {"segmentation": [CORNERS]},
        {"segmentation": {"size": SHAPE, "counts": runs}},
        # 620 is 12 + 19 × 32. Equal runs differ by 0, and the last by 4180 = 20 + 2 × 32 + 4 × 32².
        {"segmentation": {"size": SHAPE, "counts": "\\c0:b1" + "0" * 37 + "dR4"}},
        {"segmentation": [], "bbox": [10, 20, 20, 10]},
        {"segmentation": [CORNERS], "iscrowd": 1},
    )
    assert "crowds" in expect(read_labels(write("l.json", text)), FILLED, FILLED, FILLED, BOXED)


def test_coco_runs_that_shorten(write):
    # O is −1, and 5881 = 25 + 23 × 32 + 5 × 32².
    packed = {"segmentation": {"size": SHAPE, "counts": "03i1Oig5"}}
    plain = {"segmentation": {"size": SHAPE, "counts": [0, 3, 57, 2, 5938]}}

    found = rows(read_labels(write("l.json", coco(packed, plain))).images[0])
    assert_allclose(found[:, :3], [[0.4, 0.8, math.sqrt(20 / math.pi)]] * 2)


def test_yolo_layout(tmp_path, write):
    for name in "bcd":
        save(tmp_path / "set" / "images" / "train" / f"{name}.jpg")
    (tmp_path / "set" / "labels" / "train").mkdir(parents=True)
    write("set/labels/classes.txt", "bubble\n")
    write("set/labels/train/c.txt", "")
    path = write("set/labels/train/b.txt", "0 .2 .4166667 .2 .1666667 .9\n0 0 0 .3 0 0 .5\n")
    triangle = [9.5, 9.5, math.sqrt(1800 / math.pi), math.sqrt(3), -math.pi / 4]
    expect(read_labels(path), BOXED, triangle)
    for folder in ("set", "set/labels", "set/labels/train"):
        labels = read_labels(tmp_path / folder)
        assert [(i.path.name, i.x_px.size) for i in labels.images] == [("b.jpg", 2), ("c.jpg", 0)]
        assert "no label file: 1" in labels.warnings[0]


def test_imagej(tmp_path, image):
    edges = {"left": 10, "top": 20, "right": 30, "bottom": 30}
    ellipse = ImagejRoi.frompoints([[10, 25], [20, 20], [30, 25]])
    ellipse.subtype = ROI_SUBTYPE.ELLIPSE
    ellipse.x1, ellipse.y1, ellipse.x2, ellipse.y2 = 10, 25, 30, 25
    raw = bytearray(ellipse.tobytes())
    raw[52:56] = struct.pack(">f", 0.5)  # where ImageJ's RoiDecoder looks for the ratio
    rois = [
        ImagejRoi(roitype=ROI_TYPE.OVAL, name="1", **edges),
        ImagejRoi(roitype=ROI_TYPE.RECT, name="2", **edges),
        ImagejRoi.frompoints(np.reshape(CORNERS, (4, 2))),
        ImagejRoi.frombytes(bytes(raw)),
        ImagejRoi(roitype=ROI_TYPE.LINE, name="3", x2=5, y2=5),
    ]
    roiwrite(tmp_path / "RoiSet.zip", rois)
    labels = read_labels(tmp_path / "RoiSet.zip", image)
    assert "no area: 1" in expect(labels, OVAL, BOXED, FILLED, OVAL)
    rois[0].tofile(tmp_path / "a.roi")
    expect(read_labels(tmp_path / "a.roi"), OVAL)


def test_imagej_roi_added_to_an_export(tmp_path, film):
    path = tmp_path / "l.zip"
    path.write_bytes(labels_bytes([LabelledImage(film, 1, SHAPE, *np.ones((5, 1)))], path))
    ImagejRoi.frompoints(np.reshape(CORNERS, (4, 2)), position=4).tofile(path)
    assert [image.frame for image in read_labels(path).images] == [1, 4]
    ImagejRoi.frompoints(np.reshape(CORNERS, (4, 2))).tofile(path)
    with pytest.raises(InputError, match="does not say which"):
        read_labels(path)


def test_zip_is_not_unpacked_past_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(imagej, "_UNPACKED_MB", 1)
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("1.roi", bytes(1_000_001))
    with pytest.raises(InputError, match="limit"):
        read_labels(tmp_path / "a.zip")


@pytest.mark.parametrize("name", ["a_mask.png", "a_masks.tif", "masks/a.png"])
@pytest.mark.parametrize(
    ("values", "dtype", "gap"),
    [((255, 255), np.uint8, 1), ((1, 300), np.uint16, 0), (((1, 0, 0), (0, 0, 1)), np.uint8, 0)],
)
def test_masks(tmp_path, name, values, dtype, gap):
    mask = np.zeros(SHAPE + np.shape(values[0]), dtype)
    mask[20:30, 30 + gap : 50 + gap], mask[20:30, 10:30] = values
    path = save(tmp_path / name, mask)
    for labels in (read_labels(path), read_labels(tmp_path)):
        (image,) = labels.images
        assert (image.path.name, labels.warnings) == ("a.png", ())
        found = rows(image)[np.argsort(image.x_px)]
        assert_allclose(found, [FILLED, [39.5 + gap, *FILLED[1:]]], atol=1e-9)


def test_a_half_hidden_bubble_is_one(tmp_path):
    mask = np.zeros(SHAPE, np.uint8)
    mask[20:30, 10:30], mask[10:40, 18:22] = 1, 2
    assert_allclose(read_labels(save(tmp_path / "a_mask.png", mask)).images[0].x_px, [19.5, 19.5])


def test_a_stack_of_masks(tmp_path, film):
    masks = np.zeros((5, *SHAPE), np.uint8)
    masks[2, 20:30, 10:30] = 255
    tifffile.imwrite(tmp_path / "film_masks.tif", masks, photometric="miniswhite")
    images = read_labels(tmp_path / "film_masks.tif").images
    assert [image.x_px.tolist() for image in images] == [[], [], [19.5], [], []]


def test_real_masks_agree_with_their_table(shared):
    folder = shared / "bubbles" / "footprints_water"
    truth = pd.read_csv(folder / "truth.csv").groupby("image")
    labels = read_labels(folder / "masks")
    assert len(labels.images) == len(truth)
    for image in labels.images:
        known = truth.get_group(image.path.name)[["x_px", "y_px", "diameter_px"]]
        assert image.x_px.size == len(known)
        assert KDTree(rows(image)[:, :3]).query(known)[0].max() < 0.01


BAD = {
    "empty": ("", "is empty"),
    "missing image": (HEADER + "a.png,1,2,3\nb.png,1,2,3\n", r"line 3.*no image 'b.png'"),
    "outside": (HEADER + "a.png,-1,2,6\na.png,50,90,6\n", "line 3.*outside its image"),
    "negative": (HEADER + "a.png,1,2,-3\n", "line 2.*above 0"),
    "infinite": (HEADER + "a.png,1,2,inf\n", "line 2"),
    "no size": (HEADER + "a.png,1,2,3\na.png,1,2,\n", "line 3.*diameter_px"),
    "no column": ("image,x_px,y_px\na.png,1,2\n", "no column diameter_px"),
    "twin columns": ("x_px,x_px,y_px,diameter_px\n1,2,3,4\n", "could each be"),
    "cut xml": (cvat("")[:-5], "damaged"),
    "entities": ('<!DOCTYPE a [<!ENTITY b "c">]>' + cvat(""), "DOCTYPE"),
    "xml size": (cvat("", 'width="50" height="30"'), "50 × 30.*100 × 60"),
    "xml field": (cvat('<ellipse cx="1"/>'), "shape 1.*'cy' is missing"),
    "xml mask": (cvat('<mask rle="0,1" left="0" top="0" width="1e9" height="9"/>'), "not fit"),
    "cut json": (coco()[:-5], "damaged"),
    "deep json": ("[" * 100_000, "damaged"),
    "json size": (coco(width=200), "200 × 60"),
    "long run": (coco({"segmentation": {"size": SHAPE, "counts": [0, 10**12]}}), "add up"),
    "nan corner": (coco({"segmentation": [[NAN, *CORNERS[1:]]]}), "annotation 1.*finite"),
    "flat": (coco({"segmentation": [[1, 1, 2, 2, 3, 3]]}), "no area"),
    "yolo pixels": ("0 20 25 20 10\n", "line 1.*fractions"),
    "yolo word": ("0 .2 .2 .1 .1\n0 .2 x .1 .1\n", "line 2"),
    "cut roi": (b"Iout\0\xe4", "damaged"),
    "cut zip": (b"PK\x03\x04" + bytes(40), "damaged"),
    "cut png": (b"\x89PNG\r\n\x1a\n" + bytes(9), "not an image|damaged"),
}


@pytest.mark.parametrize("case", BAD)
def test_bad_input(write, case):
    content, message = BAD[case]
    with pytest.raises(InputError, match=message) as caught:
        read_labels(write("a.labels", content))
    assert "a.labels" in str(caught.value) and " --" not in str(caught.value)


def test_a_photograph_is_no_mask(tmp_path):
    noise = np.random.default_rng(0).integers(0, 256, SHAPE, np.uint8)
    with pytest.raises(InputError, match="photograph"):
        read_labels(save(tmp_path / "a_mask.png", noise))
