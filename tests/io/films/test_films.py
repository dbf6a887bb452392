import csv
import pickle
import struct

import numpy as np
import pytest
import tifffile
from PIL import Image

from fluorox.core.errors import InputError
from fluorox.io.films.opening import DamagedFrame, is_film, open_film
from fluorox.study.film.summary import summarise_film
from tests.io.films.film_writers import cih, cihx, cine, luma, noise, pack, seq


def frames_of(path, **options):
    with open_film(path, **options) as film:
        return np.array(list(film))


def opened(path, **options):
    with open_film(path, **options) as film:
        return film


def test_real_files_read_as_their_manifest_says(shared):
    pytest.importorskip("av")
    true_rates = {
        "cine_781.cine": 9000,
        "data_showcase.cih": 15000 / 100,
        "beam.cihx": 50000 / 2500,
        "sample_norpix6.seq": 5 / (0.944373 - 0.775430),
    }
    for row in csv.DictReader((shared / "films" / "manifest.csv").read_text().splitlines()):
        name = row["file"]
        with open_film(shared / "films" / name) as film:
            size = tuple(int(row[key]) for key in ("frames", "height", "width"))
            assert (len(film), *film[-1].shape) == (len(film), film.height, film.width) == size
            if name == "data_small_cine.cine":
                assert film.times[-1] == pytest.approx(2.34)  # its last stamp is months out
            else:
                assert film[0].sum() == int(row["first_frame_sum"])
            stated = float(row["fps"] or 0)
            assert (film.playback_fps or film.header_fps or 0) == pytest.approx(stated, rel=1e-4)
            expected = 0 if film.playback_fps else true_rates.get(name, stated)
            assert (film.fps or 0) == pytest.approx(expected, rel=1e-3)
            assert film.warnings or name not in true_rates


@pytest.mark.parametrize(("bits", "width"), [(8, 16), (8, 15), (12, 16), (16, 16), (16, 15)])
@pytest.mark.parametrize(("version", "note"), [(0, 8), (1, 24)])
def test_cine_depths(write, bits, width, version, note):
    truth = noise(bits=bits, width=width)
    path = write("A.CINE", cine(truth, bits, version=version, note=note))
    assert np.array_equal(frames_of(path), truth)


def test_packed_10_bit_cine_is_made_linear(write):
    # Entries of Vision Research's table, as pycine gives it.
    codes, levels = (
        [64, 128, 256, 512, 768, 1014, 1020, 40],
        [64, 125, 290, 998, 2267, 4064, 4095, 42],
    )
    path = write("a.cine", cine(np.array([[codes]]), 10))
    assert frames_of(path)[0, 0] == pytest.approx(levels, abs=2)


@pytest.mark.parametrize("bits", [12, 16])
@pytest.mark.parametrize(
    ("settings", "turn"), [({760: 1}, np.flipud), ({756: 1}, np.fliplr), ({884: 90}, np.rot90)]
)
def test_cine_flips_and_turns(write, bits, settings, turn):
    truth = noise()
    with open_film(write("a.cine", cine(truth, bits, settings=settings))) as film:
        assert np.array_equal(film[2], turn(truth[2]))
        assert film[2].shape == (film.height, film.width)


@pytest.mark.parametrize("bits", [8, 16])
def test_colour_becomes_luma(write, bits):
    truth = noise(bits=bits, channels=3)
    write("a.mraw", pack(truth, bits))
    for path in (
        write("a.cine", cine(truth, bits)),
        write("a.cih", cih(truth, 3 * bits, kind="Color")),
        write("a.seq", seq(truth[..., ::-1], kind=200)),
    ):
        assert np.abs(frames_of(path) - luma(truth)).max() < 0.51


def test_a_mosaic_of_one_colour_is_flat(write):
    mosaic = np.tile(np.array([[4000, 2000], [2000, 400]], np.uint16), (2, 4, 6))
    write("a.mraw", pack(mosaic, 16))
    for path in (
        write("a.cine", cine(mosaic, mosaic=True)),
        write("a.cih", cih(mosaic, kind="Raw", camera="type 1K-C-8GB")),
        write("a.seq", seq(mosaic, kind=101)),
    ):
        assert (frames_of(path) == 2100).all()


@pytest.mark.parametrize("bits", [8, 10, 12, 16])
def test_mraw_depths(write, bits):
    truth = noise(bits=bits)
    raw, header = write("Run 1.5.MRAW", pack(truth, bits)), write("run 1.5.cihx", cihx(truth, bits))
    for path in (raw, header):
        assert np.array_equal(frames_of(path), truth)
        assert (opened(path).fps, opened(path).files) == (4000, (header, raw))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "shift_jis", "utf-16"])
def test_cih_code_pages_and_save_step(write, encoding):
    write("a.mraw", pack(noise(), 16))
    film = opened(write("A.CIH", cih(noise(), step=8).encode(encoding)))
    assert (len(film), film.fps, film.header_fps) == (6, 500, 4000)
    assert "one frame in 8" in film.warnings[0]


def test_half_of_a_photron_pair_names_the_other(write):
    with pytest.raises(InputError, match=r"a\.mraw"):
        open_film(write("a.cih", cih(noise())))
    with pytest.raises(InputError, match=r"b\.cihx"):
        open_film(write("b.mraw", b"123"))


def test_a_photron_header_opens_its_numbered_images(write, tmp_path):
    truth = noise()
    for index, frame in enumerate(truth):
        tifffile.imwrite(tmp_path / f"run{index + 1:06}.tif", frame)
    tifffile.imwrite(tmp_path / "scale.tif", truth[0])
    header = write("run.cih", cih(truth, saved_as="TIFF"))
    assert np.array_equal(frames_of(header), truth)
    assert (opened(header).fps, opened(tmp_path).fps) == (4000, None)


@pytest.mark.parametrize(
    ("version", "kind", "dtype"), [(3, 100, "u1"), (5, 112, "<u2"), (5, 114, ">u2")]
)
def test_seq_versions(write, version, kind, dtype):
    truth = noise(bits=8).astype(dtype)
    path = write("a.seq", seq(truth, version=version, kind=kind))
    assert np.array_equal(frames_of(path), truth)
    assert (opened(path).fps, opened(path).warnings) == (500, ())


def test_a_looped_seq_starts_at_its_earliest_frame(write):
    truth, times = noise(), np.arange(6) / 500
    path = write("a.seq", seq(np.roll(truth, 2, axis=0), times=np.roll(times, 2), origin=2))
    assert np.array_equal(frames_of(path), truth)
    assert opened(path).times == pytest.approx(times)


def test_what_cannot_be_read_is_refused(write):
    jpeg = bytearray(cine(noise()))
    jpeg[4] = 1
    for content, cause in (
        (bytes(jpeg), "JPEG"),
        (seq(noise(), kind=102), "compressed"),
        (b"time,intensity\n1,2\n", "not a film"),
        (b"", "empty"),
    ):
        with pytest.raises(InputError, match=cause):
            open_film(write("film.dat", content))


def test_time_stamps_win_over_the_header_and_the_user_over_both(write):
    path = write("a.cine", cine(noise(), fps=9000, times=np.arange(6) / 900))
    film = opened(path)
    assert film.fps == pytest.approx(900) and "9000" in film.warnings[0]
    assert film.times == pytest.approx(np.arange(6) / 900)
    assert len(opened(path, fps=901).warnings) == 1
    film = opened(path, fps=50)
    assert film.fps == 50 and "900" in film.warnings[1]
    assert film.times == pytest.approx(np.arange(6) / 50, rel=1e-4)
    for bad in (0, -1, np.nan, np.inf):
        with pytest.raises(InputError, match="frame rate"):
            open_film(path, fps=bad)


@pytest.mark.parametrize("fps", [24, 35087, 650_000, 1_400_000])
def test_stamps_rounded_to_microseconds_do_not_bias_the_rate(write, fps):
    times = np.round(np.arange(400) / fps, 6)
    film = opened(write("a.cine", cine(noise(400, height=1), fps=0, times=times)))
    assert film.fps == pytest.approx(fps, rel=4e-3) and not film.warnings


@pytest.mark.parametrize("frame", [0, 1, 4, 8, 9])
@pytest.mark.parametrize("error", [-1e6, 1e6])
def test_one_wild_stamp_is_named_and_mended(write, frame, error):
    times = np.arange(10) / 1000
    film = opened(write("a.cine", cine(noise(10), times=times + error * (np.arange(10) == frame))))
    assert film.fps == 1000 and film.times == pytest.approx(times, abs=1e-8)
    assert len(film.warnings) == 1 and f"frame {frame} " in film.warnings[0]


def test_uneven_time_is_reported(write):
    dropped = np.array([0, 1, 2, 5, 6, 7]) / 1000
    film = opened(write("a.cine", cine(noise(), times=dropped)))
    assert film.fps == 1000 and "follows frame 2" in film.warnings[0]
    faster = np.r_[np.full(50, 1 / 1000), np.full(50, 1 / 1200)].cumsum()
    film = opened(write("b.cine", cine(noise(100, height=1), times=faster)))
    assert "rate changes" in film.warnings[-1]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"bigtiff": True, "byteorder": ">"},
        {"compression": "zlib"},
        {"imagej": True, "truncate": True},
    ],
)
def test_tiff_stacks(tmp_path, options):
    tifffile.imwrite(tmp_path / "a.tif", noise(), **options)
    assert np.array_equal(frames_of(tmp_path / "a.tif"), noise())
    assert opened(tmp_path / "a.tif").warnings == ()


def test_lzw_stack_in_any_order(tmp_path):
    first, *rest = map(Image.fromarray, noise())
    first.save(tmp_path / "a.tif", save_all=True, append_images=rest, compression="tiff_lzw")
    with open_film(tmp_path / "a.tif") as film:
        assert all(np.array_equal(film[i], noise()[i]) for i in (4, 4, 0, 5, -5))
        with pytest.raises(IndexError):
            film[6]


def test_imagej_interval_is_a_true_rate_but_its_fps_is_not(tmp_path):
    path = tmp_path / "a.tif"
    tifffile.imwrite(path, noise(), imagej=True, metadata={"axes": "TYX", "fps": 7})
    assert opened(path).fps is None
    tifffile.imwrite(path, noise(), imagej=True, metadata={"axes": "TYX", "finterval": 0.002})
    assert opened(path).fps == 500
    tifffile.imwrite(path, noise().reshape(3, 2, 10, 16), imagej=True, metadata={"axes": "TCYX"})
    with pytest.raises(InputError, match="hyperstack"):
        open_film(path)


def test_a_thumbnail_is_not_a_frame(tmp_path):
    with tifffile.TiffWriter(tmp_path / "a.tif") as tiff:
        tiff.write(noise()[0])
        tiff.write(noise()[0, ::2, ::2], subfiletype=1)
    assert np.array_equal(frames_of(tmp_path / "a.tif"), noise(1))


def test_folders(tmp_path, write):
    for name, width in (("f10.PNG", 5), ("f2.bmp", 6), ("F3.tif", 7)):
        Image.new("L", (width, 4)).save(tmp_path / name)
    write("f1.png", b"broken"), write("._f2.png", b"twin"), write("notes.txt", "words")
    with open_film(tmp_path) as film:
        assert film.names == ("f1.png", "f2.bmp", "F3.tif", "f10.PNG") and not film.warnings
        assert [film[i].shape[1] for i in (1, 2, 3)] == [6, 7, 5]
        with pytest.raises(DamagedFrame, match=r"f1\.png"):
            film[0]
    assert "F3.tif to f10.PNG" in opened(tmp_path, fps=100).warnings[0]
    assert len(opened(tmp_path / "f2.bmp")) == 1


def test_films_are_told_by_content(write, tmp_path):
    assert is_film(tmp_path) and is_film(write("film.dat", cine(noise())))
    assert is_film(write("empty.AVI", b"")) and not is_film(tmp_path / "absent.csv")
    for text in ("CI,x\n1,2\n", "BMI,mass\n1,2\n", "dye free,x\n1,2\n", "run mdat,x\n1,2\n"):
        assert not is_film(write("table.csv", text))


def test_an_overwritten_size_field_costs_one_frame(write):
    truth = noise()
    content = bytearray(cine(truth))
    struct.pack_into("<I", content, len(content) - 3 * (truth[0].nbytes + 8) + 4, 0xFFFFFFF0)
    path = write("a.cine", bytes(content))
    with open_film(path) as film:
        with pytest.raises(DamagedFrame, match="frame 3 ") as caught:
            film[3]
        assert all(np.array_equal(film[i], truth[i]) for i in (0, 1, 2, 4, 5))
    assert pickle.loads(pickle.dumps(caught.value)).frame == 3
    summary = summarise_film(path)
    assert summary.damaged_frames == (3,) and "frame 3 " in summary.warnings[0]


def test_read_describes_a_film(write, tmp_path, cli):
    document = cli.json("read", write("a.cine", cine(noise())), "--plot", "a.png")
    assert [document[key] for key in ("frames", "height", "width", "fps")] == [6, 10, 16, 1000]
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    tifffile.imwrite(tmp_path / "a.tif", noise())
    document = cli.json("read", "a.tif")
    assert (document["fps"], document["flags"]) == (None, ["fps_unknown"])
    assert "--fps" in cli("read", "a.tif", "--verbose").err
