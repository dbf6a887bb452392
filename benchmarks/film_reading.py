"""Time and memory of reading synthetic films, at one length and at ten times that."""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import tifffile
from PIL import Image

from fluorox.io.films.opening import open_film
from tests.io.films import film_writers as writers

LENGTHS = (100, 1000)
SIDE = 256


def write_films(folder: Path, count: int) -> list[Path]:
    frames = np.resize(writers.moving(50, SIDE, SIDE), (count, SIDE, SIDE))
    deep = frames.astype(np.uint16) << 4
    (folder / "16-bit.cine").write_bytes(writers.cine(deep))
    (folder / "12-bit.cih").write_text(writers.cih(deep, 12), "utf-8")
    (folder / "12-bit.mraw").write_bytes(writers.pack(deep[0], 12) * count)
    (folder / "16-bit.seq").write_bytes(writers.seq(deep))
    tifffile.imwrite(folder / "plain.tif", deep, metadata=None)
    first, *rest = map(Image.fromarray, frames)
    first.save(folder / "lzw.tif", save_all=True, append_images=rest, compression="tiff_lzw")
    writers.video(folder / "h264.mp4", frames, "libx264", g="50", preset="veryfast")
    return sorted(path for path in folder.iterdir() if path.suffix != ".mraw")


def measure(path: Path) -> tuple[float, float, float, float]:
    """To open, a frame in order and a frame at random, in ms; and Python's peak memory in MB."""
    start = time.process_time()
    with open_film(path) as film:
        opened = time.process_time()
        count = sum(1 for _ in film)
        read = time.process_time()
        for index in np.random.default_rng(0).integers(count, size=20):
            film[index]
        sought = time.process_time()
    tracemalloc.start()
    with open_film(path) as film:
        sum(1 for _ in film)
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return 1e3 * (opened - start), 1e3 * (read - opened) / count, 1e3 * (sought - read) / 20, peak


def main() -> None:
    print(f"{SIDE} x {SIDE} px    frames  open (ms)  next (ms)  random (ms)  peak (MB)")
    for count in LENGTHS:
        with tempfile.TemporaryDirectory() as folder:
            for path in write_films(Path(folder), count):
                figures = "".join(f"{figure:11.2f}" for figure in measure(path))
                print(f"{path.name:16}{count:6}{figures}")


if __name__ == "__main__":
    main()
