"""Channels, rates and scales of OME and ImageJ stacks, and frames with no header."""

import numpy as np
import pytest
import tifffile

from fluorox.core.errors import InputError
from fluorox.io.films.opening import DamagedFrame, open_film, reopen
from tests.io.films.film_writers import moving, noise

TWO = noise(12).reshape(6, 2, 10, 16)  # time, channel


def saved(path, pixels, axes, kind="ome", resolution=None, **metadata):
    how = {kind: True} if kind else {}
    metadata |= {"axes": axes} if axes else {}
    how |= {"planarconfig": "contig", "extrasamples": [0]} if axes == "TYXS" else {}
    tifffile.imwrite(
        path, pixels, photometric="minisblack", resolution=resolution, metadata=metadata, **how
    )
    return path


def codes(film):
    return [notice.code for notice in film.warnings]


@pytest.mark.parametrize(
    ("kind", "axes", "order"),
    [
        ("ome", "TCYX", (0, 1, 2, 3)),
        ("ome", "CTYX", (1, 0, 2, 3)),
        ("ome", "ZCYX", (0, 1, 2, 3)),
        ("ome", "TYXS", (0, 2, 3, 1)),
        ("imagej", "TCYX", (0, 1, 2, 3)),
        ("imagej", "ZCYX", (0, 1, 2, 3)),
        (None, "CTYX", (1, 0, 2, 3)),
        (None, None, (0, 1, 2, 3)),
    ],
)
def test_a_channel_must_be_chosen(tmp_path, kind, axes, order):
    path = saved(tmp_path / "a.tif", TWO.transpose(order), axes, kind)
    for wrong in (None, 2, -1):
        with pytest.raises(InputError, match="count from 0") as refusal:
            open_film(path, channel=wrong)
        assert refusal.value.code == "needs_channel"
    for channel in (0, 1):
        with open_film(path, channel=channel) as film, reopen(film.source) as again:
            assert np.array_equal(list(film), TWO[:, channel])
            assert np.array_equal(again[5], TWO[5, channel])


def test_a_cut_hyperstack_keeps_its_whole_frames(tmp_path):
    path = saved(tmp_path / "a.tif", TWO, "TCYX", "imagej")
    with tifffile.TiffFile(path) as tiff:
        end = tiff.pages[9].dataoffsets[0] + 5
    path.write_bytes(path.read_bytes()[:end])
    for channel, whole in (0, 5), (1, 4):
        with open_film(path, channel=channel) as film:
            assert np.array_equal(list(film), TWO[:whole, channel]) and "truncated" in codes(film)


def test_slices_at_each_time_and_a_channel_that_is_not_there_are_refused(tmp_path):
    with pytest.raises(InputError, match="one slice"):
        open_film(saved(tmp_path / "a.tif", TWO, "TZYX"), channel=0)
    with pytest.raises(InputError, match="no channel 1"):
        open_film(saved(tmp_path / "a.tif", TWO[:, 0], "TYX"), channel=1)


def test_a_folder_of_two_channel_frames(tmp_path):
    for number, frame in enumerate(TWO):
        saved(tmp_path / f"f{number}.tif", frame, "CYX", "imagej")
    with pytest.raises(InputError, match="2 channels"):
        open_film(tmp_path)
    with open_film(tmp_path, channel=1) as film:
        assert np.array_equal(list(film), TWO[:, 1])


@pytest.mark.parametrize(
    ("kind", "stated", "fps", "scale"),
    [
        ("ome", {"TimeIncrement": 0.0005, "PhysicalSizeX": 20, "PhysicalSizeY": 20}, 2000, 20e-6),
        ("ome", {"TimeIncrement": 250, "TimeIncrementUnit": "µs"}, 4000, None),
        ("ome", {"PhysicalSizeX": 0.05, "PhysicalSizeXUnit": "mm"}, None, 50e-6),
        ("ome", {"PhysicalSizeX": 1.0, "PhysicalSizeY": 1.0}, None, None),
        ("ome", {"PhysicalSizeX": 20, "PhysicalSizeY": 30}, None, None),
        (
            "imagej",
            {"finterval": 2, "tunit": "ms", "unit": "mm", "resolution": (40, 40)},
            500,
            25e-6,
        ),
        ("imagej", {"unit": "\\u00B5m", "resolution": (0.05, 0.05)}, None, 20e-6),
        ("imagej", {"unit": "microns", "resolution": (0.05, 0.05)}, None, 20e-6),
        ("imagej", {"unit": "inch", "resolution": (72, 72)}, None, None),
        ("imagej", {"finterval": 2, "tunit": "beats", "resolution": (40, 40)}, None, None),
    ],
)
def test_the_stated_rate_and_scale(tmp_path, kind, stated, fps, scale):
    with open_film(saved(tmp_path / "a.tif", TWO[:, 0], "TYX", kind, **stated)) as film:
        assert (film.fps, film.scale) == pytest.approx((fps, scale))
        assert bool(film.warnings) == (not fps and not scale)


def test_ome_stamps_of_the_chosen_channel(tmp_path):
    slots = np.array([0, 1, 2, 4, 5, 6])
    stamps = (7 + 0.5 * slots[:, None] + [0, 0.1]).ravel().tolist()
    planes = {"DeltaT": stamps, "DeltaTUnit": ["ms"] * 12}
    with open_film(saved(tmp_path / "a.tif", TWO, "TCYX", Plane=planes), channel=1) as film:
        assert film.fps == pytest.approx(2000) and film.times == pytest.approx(slots / 2000)


def described(path, inner, head=""):
    sizes = 'SizeX="16" SizeY="10" SizeZ="1" SizeC="1" SizeT="5" DimensionOrder="XYCZT"'
    text = f'{head}<OME UUID="me"><Image><Pixels {sizes}>{inner}</Pixels></Image></OME>'
    tifffile.imwrite(path, noise(4), photometric="minisblack", description=text, metadata=None)
    return path


def test_ome_pages_in_any_order_and_in_other_files(tmp_path):
    places = (0, 3, "me"), (1, 2, "me"), (2, 0, "other"), (3, 1, "me"), (4, 0, "me")
    inner = "".join(
        f'<TiffData FirstT="{t}" IFD="{page}"><UUID FileName="{file}">{file}</UUID></TiffData>'
        for t, page, file in places
    )
    with open_film(described(tmp_path / "a.tif", inner), fps=1) as film:
        assert np.array_equal(list(film), noise(4)[::-1])
        assert film.times.tolist() == [0, 1, 3, 4] and "frames_elsewhere" in codes(film)


@pytest.mark.parametrize(("inner", "head"), [("<open>", ""), ("", "<!DOCTYPE OME []>")])
def test_a_bad_ome_description_is_refused(tmp_path, inner, head):
    with pytest.raises(InputError, match="OME description"):
        open_film(described(tmp_path / "a.tif", inner, head))


def test_only_the_first_series_is_read(tmp_path):
    with tifffile.TiffWriter(tmp_path / "a.tif", ome=True) as tiff:
        for channel in (0, 1):
            tiff.write(TWO[:, channel], metadata={"axes": "TYX"})
    with open_film(tmp_path / "a.tif") as film:
        assert np.array_equal(list(film), TWO[:, 0]) and codes(film) == ["series_ignored"]


def test_frames_with_no_header(tmp_path, write):
    frames = moving(12).astype("<u2") * 16
    for number, frame in enumerate(frames):
        write(f"shot{number}.RAWW", frame.tobytes()[: -1 if number == 3 else None])
    with open_film(tmp_path, raw_size_px=(64, 48), fps=100) as film:
        assert (len(film), film.warnings) == (12, ())
        assert np.array_equal(film[10], frames[10])
        with pytest.raises(DamagedFrame, match="6,143 bytes"):
            film[3]
    with open_film(tmp_path / "shot2.RAWW", raw_size_px=(48, 64)) as film:
        assert (len(film), codes(film)) == (1, ["raw_size_swapped"])
    for size, reason in (None, "3,072 pixels"), ((32, 48), "6,144 bytes"), ((-64, -48), "whole"):
        with pytest.raises(InputError, match=reason):
            open_film(tmp_path, raw_size_px=size)
    with pytest.raises(InputError, match="Leave their size out"):
        open_film(saved(tmp_path / "a.tif", frames, "TYX"), raw_size_px=(64, 48))
