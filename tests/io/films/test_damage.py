"""Whatever happens to a file: true frames or a clear error, and no large allocation."""

import contextlib
import io
import struct
import tracemalloc

import numpy as np
import pytest
import tifffile
from PIL import Image

from fluorox.core.errors import InputError
from fluorox.io.films.opening import DamagedFrame, open_film
from tests.io.films.film_writers import cih, cihx, cine, noise, pack, seq

TRUTH = noise(8, height=20, width=32)


def tiff(**options):
    buffer = io.BytesIO()
    tifffile.imwrite(buffer, TRUTH, **options)
    return buffer.getvalue()


def pillow_tiff(**options):
    buffer, (first, *rest) = io.BytesIO(), map(Image.fromarray, TRUTH)
    first.save(buffer, "TIFF", save_all=True, append_images=rest, **options)
    return buffer.getvalue()


FILES = {
    "a.cine": cine(TRUTH, times=np.arange(8) / 1000),
    "packed.cine": cine(TRUTH, 12, note=40),
    "a.seq": seq(TRUTH),
    "a.mraw": pack(TRUTH, 12),
    "a.cihx": cihx(TRUTH, 12),
    "block.tif": tiff(),
    "imagej.tif": tiff(imagej=True),
    "zip.tif": tiff(compression="zlib", metadata=None),
    "pages.tif": pillow_tiff(),
    "lzw.tif": pillow_tiff(compression="tiff_lzw"),
}


@pytest.fixture(autouse=True)
def photron_pair(write):
    write("a.mraw", FILES["a.mraw"]), write("a.cihx", FILES["a.cihx"])


@pytest.mark.parametrize("name", [name for name in FILES if name != "a.cihx"])
def test_a_truncated_film_gives_its_whole_frames(write, name):
    content, counts = FILES[name], []
    for length in np.sort(np.random.default_rng(1).integers(len(content), size=40)):
        try:
            film = open_film(write(name, content[:length]))
        except InputError:
            counts.append(0)
            continue
        with film:
            assert np.array_equal(list(film), TRUTH[: len(film)])
            assert len(film) == 8 or f" {len(film)} " in film.warnings[0].partition(";")[2]
            counts.append(len(film))
    assert counts == sorted(counts) and len(set(counts)) >= 6


@pytest.mark.parametrize("name", FILES)
def test_random_damage_is_survived(write, name):
    rng, frames_read = np.random.default_rng(2), 0
    for _ in range(60):
        content = np.frombuffer(FILES[name], np.uint8).copy()
        at = rng.integers(min(rng.choice([100, 1300, 20000]), content.size - 4))
        content[at : at + 4] = rng.choice([0, 255, *rng.integers(256, size=2)], 4)
        with contextlib.suppress(InputError), open_film(write(name, content.tobytes())) as film:
            assert film.fps is None or 0 < film.fps < np.inf
            for index in range(len(film)):
                with contextlib.suppress(DamagedFrame):
                    assert film[index].shape == (film.height, film.width)
                    frames_read += 1
    assert frames_read > 100


def overwritten(name, place, value):
    content = bytearray(FILES[name])
    struct.pack_into("<I", content, place, value)
    return name, bytes(content)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        overwritten("a.cine", 20, 2**32 - 1),
        overwritten("a.cine", 20, 40_000_000),
        overwritten("a.cine", 48, 2**31 - 1),
        overwritten("a.cine", 52, 3_000_000),
        overwritten("a.seq", 548, 2**31),
        overwritten("a.seq", 564, 2**31),
        overwritten("a.seq", 572, 2**32 - 1),
        overwritten("block.tif", 18, 2**31),
        ("b.cih", cih(np.broadcast_to(0, (2, 10**6, 10**6)))),
        ("b.cih", cih(np.broadcast_to(0, (2, 9000, 9000)))),
        ("b.cih", cih(np.broadcast_to(0, (10**12, 4, 4)))),
    ],
    ids=lambda item: item if len(item) < 12 else "",
)
def test_an_absurd_header_is_refused_before_anything_is_allocated(write, name, content):
    write("b.mraw", FILES["a.mraw"])
    path = write(name, content)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=name):
            open_film(path)
        assert tracemalloc.get_traced_memory()[1] < 10_000_000
    finally:
        tracemalloc.stop()
