import contextlib
import struct
import zlib

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageOps

from fluorox.core.errors import InputError
from fluorox.io.images import read_image
from tests.io.films.film_writers import luma, moving, noise, pack


def png(pixels, colour_type, size=None):
    """16 bits a sample, which Pillow cannot write in colour."""
    height, width = size or pixels.shape[:2]
    chunks = {
        b"IHDR": struct.pack(">IIBB3x", width, height, 16, colour_type),
        b"IDAT": zlib.compress(b"".join(b"\0" + row.astype(">u2").tobytes() for row in pixels)),
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))
        for name, body in chunks.items()
    )


@pytest.mark.parametrize(
    ("name", "bits"), [("a.png", 8), ("a.png", 16), ("a.BMP", 8), ("a.tif", 8), ("a.tif", 16)]
)
def test_grey_values_are_kept(tmp_path, name, bits):
    truth = noise(bits=bits)[0]
    Image.fromarray(truth).save(tmp_path / name)
    image = read_image(tmp_path / name)
    assert np.array_equal(image, truth) and image.dtype == truth.dtype and image.flags.writeable


@pytest.mark.parametrize("name", ["a.png", "a.tif", "lzw.tif"])
@pytest.mark.parametrize("mode", ["RGB", "RGBA", "P", "LA", "1"])
def test_modes_agree_with_pillow(tmp_path, name, mode):
    picture = Image.fromarray(noise(bits=8, channels=3)[0]).convert(mode)
    picture.save(tmp_path / name, compression="tiff_lzw" if name == "lzw.tif" else None)
    image = read_image(tmp_path / name)
    scale = 256 if image.dtype == np.uint16 else 1  # a TIFF's palette has 16 bits
    assert np.abs(image / scale - np.asarray(picture.convert("L"))).max() <= 1


def test_ten_bits_in_16_bit_colour_survive(tmp_path, write):
    colour = noise(bits=10, channels=3)[0]
    opaque = np.full((10, 16), 65535)
    tifffile.imwrite(tmp_path / "a.tif", colour)
    tifffile.imwrite(
        tmp_path / "b.tif", np.moveaxis(colour, 2, 0), photometric="rgb", planarconfig=2
    )
    write("a.png", png(colour, 2)), write("b.png", png(np.dstack([colour, opaque]), 6))
    for name in ("a.tif", "b.tif", "a.png", "b.png"):
        assert np.abs(read_image(tmp_path / name) - luma(colour)).max() < 0.51
    with_alpha = write("c.png", png(np.dstack([colour[..., 0], opaque]), 4))
    assert np.array_equal(read_image(with_alpha), colour[..., 0])


@pytest.mark.parametrize("channels", [None, 3])
def test_16_bit_lzw_as_another_library_writes_it(tmp_path, channels):
    av = pytest.importorskip("av")
    truth, layout = noise(bits=10, channels=channels)[0], "rgb48le" if channels else "gray16le"
    codec = av.CodecContext.create("tiff", "w")
    codec.width, codec.height, codec.pix_fmt = 16, 10, layout
    codec.options = {"compression_algo": "lzw"}
    (packet,) = codec.encode(av.VideoFrame.from_ndarray(truth, layout))
    (tmp_path / "a.tif").write_bytes(bytes(packet))
    assert (
        np.abs(read_image(tmp_path / "a.tif") - (luma(truth) if channels else truth)).max() < 0.51
    )


def test_packed_12_bit_tiff(tmp_path):
    truth = noise()[0]
    stored = np.frombuffer(pack(truth, 12), np.uint8).reshape(10, 24)
    tifffile.imwrite(tmp_path / "a.tif", stored, metadata=None)
    with tifffile.TiffFile(tmp_path / "a.tif", mode="r+") as tiff:
        tiff.pages.first.tags["ImageWidth"].overwrite(16)
        tiff.pages.first.tags["BitsPerSample"].overwrite(12)
    assert np.array_equal(read_image(tmp_path / "a.tif"), truth)


def test_jpeg_inside_a_tiff(tmp_path):
    Image.fromarray(moving()[0]).convert("RGB").save(tmp_path / "a.tif", compression="jpeg")
    assert np.abs(read_image(tmp_path / "a.tif") - moving()[0].astype(int)).max() < 6


def test_transparent_is_white(tmp_path):
    Image.fromarray(np.array([[[9, 255], [9, 0]]], np.uint8)).save(tmp_path / "a.png")
    assert read_image(tmp_path / "a.png").tolist() == [[9, 255]]


def test_a_tiff_where_zero_is_white(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", noise()[0], photometric="miniswhite")
    assert np.array_equal(read_image(tmp_path / "a.tif"), 65535 - noise()[0])


@pytest.mark.parametrize("orientation", range(1, 9))
def test_images_are_turned_as_a_viewer_shows_them(tmp_path, orientation):
    picture = Image.fromarray(moving()[0])
    exif = picture.getexif()
    exif[274] = orientation
    picture.save(tmp_path / "a.jpg", exif=exif, quality=98)
    picture.save(tmp_path / "a.tif", exif=exif)
    picture.save(tmp_path / "b.tif", exif=exif, compression="tiff_lzw")
    shown = np.asarray(ImageOps.exif_transpose(picture), float)
    for name in ("a.jpg", "a.tif", "b.tif"):
        assert np.abs(read_image(tmp_path / name) - shown).max() < 4


@pytest.mark.parametrize("side", [10_001, 2**30])
def test_the_pixel_limit(write, side):
    with pytest.raises(InputError, match="100,000,000 pixels"):
        read_image(write("a.png", png(noise()[0], 0, size=(side, side))))


def test_clear_errors(tmp_path, write):
    tifffile.imwrite(tmp_path / "nan.tif", np.full((5, 6), np.nan, np.float32))
    for path, cause in (
        (tmp_path / "absent.png", "no such file"),
        (write("a.png", b""), "empty"),
        (write("b.png", "words"), "not an image"),
        (write("c.png", png(noise()[0], 0)[:200]), "cut short"),
        (tmp_path / "nan.tif", "not numbers"),
    ):
        with pytest.raises(InputError, match=cause):
            read_image(path)


@pytest.mark.parametrize("name", ["a.png", "a.jpg", "a.bmp", "a.tif"])
def test_a_cut_image_is_never_filled_in(tmp_path, write, name):
    Image.fromarray(moving()[0]).save(tmp_path / name)
    content, whole = (tmp_path / name).read_bytes(), read_image(tmp_path / name)
    for length in np.random.default_rng(0).integers(len(content), size=40):
        with contextlib.suppress(InputError):
            assert np.array_equal(read_image(write(name, content[:length])), whole)
