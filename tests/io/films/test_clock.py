"""Each frame's time and way up, from what the file says."""

import struct

import numpy as np
import pytest
from PIL import Image

from fluorox.io.films.opening import open_film
from fluorox.io.films.rates import clock_of
from tests.io.films.film_writers import cih, cine, moving, noise, video

REORDERED = {"codec": "libx264", "x264-params": "bframes=3:b-adapt=0"}
DROPS = {
    "none": list(range(30)),
    "every third": [n for n in range(45) if n % 3 != 2],
    "at random": sorted(set(range(43)) - set(np.random.default_rng(0).choice(39, 13, False) + 1)),
}


def codes(film):
    return [notice.code for notice in film.warnings]


@pytest.mark.parametrize("drops", DROPS)
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("plain.avi", {}),
        ("reordered.avi", {"bf": "2"}),
        ("h264.avi", REORDERED),
        ("plain.mp4", {}),
        ("fast.mp4", {"rate": 4000, **REORDERED}),
        ("pieces.mp4", {"muxer": {"movflags": "frag_keyframe+empty_moov"}, **REORDERED}),
        ("h264.mov", REORDERED),
        ("h264.mkv", REORDERED),
        ("coarse.mkv", {"rate": 600}),
        ("whole_ms.mkv", {"rate": 1000, **REORDERED}),
    ],
)
def test_a_videos_frames_keep_their_times(tmp_path, name, options, drops):
    pytest.importorskip("av")
    slots = DROPS[drops]
    with open_film(video(tmp_path / name, moving(30), slots=slots, **options), fps=2000) as film:
        assert len(film) == 30
        if drops == "none":
            assert (film.times, film.warnings) == (None, ())
        else:
            # An AVI does not hold the times of the last frames that are stored out of order.
            held = 28 if name.endswith(".avi") and options else 30
            assert film.times[:held] * 2000 == pytest.approx(slots[:held])
            assert codes(film) == ["frames_dropped"]


def test_stamps_coarser_than_the_frames_still_show_a_gap():
    slots = np.r_[0:40, 50:90]
    assert clock_of(np.rint(np.arange(80) / 4), 1 / 4).tolist() == list(range(80))
    clock = clock_of(np.rint(slots / 4), 1 / 4)
    assert abs(clock - slots).max() <= 4 and clock[-1] == slots[-1]


def test_jitter_is_no_gap_but_a_varying_rate_is_followed():
    jittered = 1000 * np.arange(50) + np.random.default_rng(0).integers(-80, 80, 50)
    assert clock_of(jittered).tolist() == list(range(50))
    assert clock_of(np.array([0, 100, 200, 300, 460, 560])) == pytest.approx([0, 1, 2, 3, 4.6, 5.6])


@pytest.mark.parametrize("fps", [None, 1005, 4000])
def test_a_given_rate_keeps_a_cameras_gaps(write, fps):
    slots = np.array([0, 2, 3, 5, 7, 9])
    with open_film(write("a.cine", cine(noise(), fps=1000, times=slots / 1000)), fps=fps) as film:
        assert film.times == pytest.approx(slots / (fps or 1000), rel=1e-4)


def test_a_header_beside_a_video_keeps_its_gaps(tmp_path, write):
    pytest.importorskip("av")
    write("run.cih", cih(moving(8), fps=4000, saved_as="AVI"))
    with open_film(video(tmp_path / "run.avi", moving(6), slots=[0, 1, 2, 5, 6, 7])) as film:
        assert film.times * 4000 == pytest.approx([0, 1, 2, 5, 6, 7])
        assert "frame_count_differs" not in codes(film)


@pytest.mark.parametrize(
    ("names", "slots"),
    [
        ("f10 f12 f14 f18 f20", [0, 1, 2, 4, 5]),
        ("f1 f2 f3 f900", None),
        ("a1 a2 a3 b5", None),
    ],
)
def test_a_folders_numbers_are_its_stamps_if_they_are_a_count(tmp_path, names, slots):
    for name in names.split():
        Image.new("L", (4, 4)).save(tmp_path / f"{name}.png")
    with open_film(tmp_path, fps=1) as film:
        assert codes(film) == ["numbering_jumps"]
        assert (None if film.times is None else film.times.tolist()) == slots


@pytest.mark.parametrize("across", [False, True])
@pytest.mark.parametrize("signs", [(1, 1), (1, -1), (-1, 1), (-1, -1)])
def test_a_video_is_mirrored_and_turned_as_its_matrix_says(tmp_path, across, signs):
    """ISO/IEC 14496-12: the pixel (p, q) is shown at (ap + cq, bp + dq)."""
    pytest.importorskip("av")
    frames = noise(bits=8)
    path = video(tmp_path / "a.mov", frames, "png", "gray")
    a, b, c, d = (0, *signs, 0) if across else (signs[0], 0, 0, signs[1])
    content = bytearray(path.read_bytes())
    matrix = (a << 16, b << 16, 0, c << 16, d << 16, 0, 0, 0, 1 << 30)
    struct.pack_into(">9i", content, content.rindex(b"tkhd") + 44, *matrix)
    path.write_bytes(content)
    q, p = np.indices(frames.shape[1:])
    x, y = a * p + c * q, b * p + d * q
    with open_film(path) as film:
        assert (film.width, film.height) == (np.ptp(x) + 1, np.ptp(y) + 1)
        for index in (4, 0, 1):
            assert np.array_equal(film[index][y - y.min(), x - x.min()], frames[index])
