import contextlib
import sys

import numpy as np
import pytest

from fluorox.core.errors import InputError
from fluorox.io.films.opening import DamagedFrame, open_film
from tests.io.films.film_writers import cih, cine, luma, moving, noise, video

av = pytest.importorskip("av")

OPEN_GOP = {"x264-params": "keyint=9:min-keyint=9:scenecut=0:open-gop=1:bframes=3:b-adapt=0"}
FAST_START = {"muxer": {"movflags": "faststart"}}
KINDS = {
    "plain.avi": {"g": "7"},
    "reordered.avi": {"g": "8", "bf": "2"},
    "h264.avi": {"codec": "libx264", **OPEN_GOP},
    "jpeg.avi": {"codec": "mjpeg", "pixels": "yuvj420p"},
    "open.mp4": {"codec": "libx264", **OPEN_GOP, **FAST_START},
    "closed.MOV": {"codec": "libx264", "g": "10", **FAST_START},
    "h264.mkv": {"codec": "libx264", **OPEN_GOP},
}


@pytest.fixture(params=KINDS)
def clip(request, tmp_path):
    """A video, and its frames as PyAV decodes them from start to end."""
    options = KINDS[request.param]
    if options.get("codec", "mpeg4") not in av.codecs_available:
        pytest.skip("this PyAV lacks the encoder")
    path = video(tmp_path / request.param, moving(), **options)
    return path, decoded(path)


def decoded(path):
    with av.open(str(path)) as container:
        return np.array([frame.to_ndarray()[: frame.height] for frame in container.decode(video=0)])


def test_random_access_is_exact(clip):
    path, truth = clip
    with open_film(path) as film:
        assert (len(film), film.fps, film.playback_fps, film.warnings) == (40, None, 30, ())
        assert np.array_equal(list(film), truth)
        for index in np.random.default_rng(0).permutation(40):
            assert np.array_equal(film[index], truth[index])


def test_a_tag_in_a_windows_encoding_does_no_harm(tmp_path):
    path = video(tmp_path / "tagged.avi", moving())
    truth, content = decoded(path), path.read_bytes()
    assert b"Lavf" in content
    path.write_bytes(content.replace(b"Lavf", "5 °C".encode("cp1252")))
    with open_film(path) as film:
        assert np.array_equal(list(film), truth)


def test_a_truncated_video_gives_its_whole_frames(clip):
    path, truth = clip
    content, counts = path.read_bytes(), set()
    for length in np.random.default_rng(1).integers(len(content), size=25):
        path.write_bytes(content[:length])
        try:
            film = open_film(path)
        except InputError:
            continue
        with film:
            for index in (len(film) - 1, len(film) // 2, *range(len(film))):
                assert np.array_equal(film[index], truth[index])
            assert len(film) == 40 or "truncated" in film.warnings[-1]
            counts.add(len(film))
    assert len(counts) > 3


def test_a_lost_packet_does_not_move_the_other_frames(clip):
    path, truth = clip
    with av.open(str(path)) as container:
        lost = bytes(list(container.demux(video=0))[14])
    content = path.read_bytes()
    path.write_bytes(content.replace(lost, bytes(len(lost))))
    with open_film(path) as film:
        _, damaged = film.quick_check()
        assert 0 < len(damaged) < 20 and len(film) == 40
        for index in sorted(set(range(40)) - set(damaged), reverse=True):
            assert np.array_equal(film[index], truth[index])


def test_random_damage_is_survived(clip):
    path, _ = clip
    rng, original, frames_read = np.random.default_rng(2), path.read_bytes(), 0
    for _ in range(12):
        content = np.frombuffer(original, np.uint8).copy()
        at = rng.integers(min(rng.choice([1000, content.size]), content.size - 4))
        content[at : at + 4] = rng.integers(256, size=4)
        path.write_bytes(content.tobytes())
        with contextlib.suppress(InputError), open_film(path) as film:
            for index in range(0, len(film), 3):
                with contextlib.suppress(DamagedFrame):
                    assert film[index].shape == (film.height, film.width)
                    frames_read += 1
    assert frames_read > 40


def test_lossless_depths_and_colour(tmp_path):
    grey, deep, colour = noise(bits=8, width=20), noise(bits=16), noise(bits=8, channels=3)
    for frames, codec, pixels, truth in (
        (grey, "rawvideo", "gray", grey),
        (deep, "ffv1", "gray16le", deep),
        (colour, "rawvideo", "bgr24", luma(colour)),
    ):
        with open_film(video(tmp_path / "a.avi", frames, codec, pixels)) as film:
            assert np.abs(np.array(list(film), float) - truth).max() < 0.51


def test_an_uncompressed_avi_with_a_palette(tmp_path):
    truth = noise(bits=8, width=18)
    palette = np.arange(256, dtype=np.uint8).repeat(4).reshape(256, 4)
    with av.open(str(tmp_path / "a.avi"), "w") as container:
        stream = container.add_stream("rawvideo", rate=30, width=18, height=10, pix_fmt="pal8")
        for frame in truth:
            container.mux(stream.encode(av.VideoFrame.from_ndarray((frame, palette), "pal8")))
    with open_film(tmp_path / "a.avi") as film:
        assert all(np.array_equal(film[i], truth[i]) for i in (3, 0, 5))


def test_dropped_frames_are_reported(tmp_path):
    with open_film(video(tmp_path / "a.avi", moving(6), slots=[0, 1, 2, 5, 6, 7])) as film:
        assert len(film) == 6 and len(film.warnings) == 1
        assert "dropped after about frame 2" in film.warnings[0]


@pytest.mark.parametrize("name", ["RUN.CIH", "run.chd"])
def test_a_camera_header_beside_a_video_gives_the_rate(tmp_path, write, name):
    path = video(tmp_path / "run.avi", moving(6))
    photron, phantom = cih(moving(6), fps=4000, saved_as="AVI"), cine(noise(), fps=4000)[:1084]
    header = write(name, phantom if name == "run.chd" else photron)
    for source in (path, header):
        with open_film(source) as film:
            assert (len(film), film.fps, film.playback_fps) == (6, 4000, 30)
            assert film.files == (path, header)
    with open_film(video(path, moving(3))) as film:
        assert "lists 6 frames" in film.warnings[-1]


def test_only_a_video_container_is_opened(write):
    with pytest.raises(InputError, match="not AVI"):
        open_film(write("list.avi", "ffconcat version 1.0\nfile other.avi\n"))


def test_without_pyav_the_message_says_how_to_get_it(tmp_path, monkeypatch):
    path = video(tmp_path / "a.avi", moving(2))
    monkeypatch.setitem(sys.modules, "av", None)
    with pytest.raises(InputError, match="pip install av"):
        open_film(path)
