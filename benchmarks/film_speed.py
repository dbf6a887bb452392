"""A whole film from its file to its table, against the watershed recipe doing the same.

python -m benchmarks.film_speed [FRAMES]. Times are CPU times, of all threads, and the least of
three. Start-up is left out; the background and everything else that a film needs is counted.
"""

import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import tifffile

from benchmarks.bubbles_baselines import watershed
from fluorox.film.bubbles import DetectionSettings
from fluorox.film.synthetic.boiling import BoilingFilm, BoilingSite
from fluorox.film.synthetic.stills import synthetic_scene
from fluorox.study.film.analysis import bubbles_from_film
from fluorox.study.film.results import FilmOptions

TARGETS = {"backlit": 5, "auto": 3}
SITES = tuple(BoilingSite((n + 0.5) / 10, (15, 20, 24, 30, 40)[n % 5], 18 + n) for n in range(10))


def crowd(frames):
    scenes = [synthetic_scene(400, seed=seed).image for seed in range(8)]
    return (np.roll(scenes[n % 8], 37 * (n // 8), axis=0) for n in range(frames))


def boiling(frames, light="back"):
    loop = list(BoilingFilm(120, (512, 512), SITES, light=light))
    return (loop[n % 120] for n in range(2 * frames))


def save(path, frames):
    with tifffile.TiffWriter(path) as tiff:
        for frame in frames:
            tiff.write(frame, contiguous=True)
    return path


def ours(film, mode, **more):
    options = FilmOptions(DetectionSettings(mode), scale=20e-6, fps=1000, **more)
    bubbles_from_film(film, options, csv=film.with_suffix(".csv"))


def recipe(film):
    with tifffile.TiffFile(film) as tiff:
        tables = [pd.DataFrame(vars(watershed(page.asarray()))) for page in tiff.pages]
    pd.concat(tables).to_csv(film.with_suffix(".csv"))


def cpu_time(work, film, repeats=3):
    times = []
    for _ in range(repeats):
        film.with_suffix(".csv").unlink(missing_ok=True)
        start = time.process_time()
        work(film)
        times.append(time.process_time() - start)
    return min(times)


def main(frames=100):
    methods = {"watershed": recipe} | {mode: partial(ours, mode=mode) for mode in TARGETS}
    with tempfile.TemporaryDirectory() as folder:
        few = save(Path(folder) / "few.tif", BoilingFilm(14))
        for work in methods.values():
            work(few)
        for name, scene in ("400 bubbles in 1024² px", crowd), ("boiling in 512² px", boiling):
            film = save(Path(folder) / "film.tif", scene(frames))
            with tifffile.TiffFile(film) as tiff:
                count = len(tiff.pages)
            each = {method: 1e3 * cpu_time(work, film) / count for method, work in methods.items()}
            print(f"{name}, {count} frames: watershed {each['watershed']:.1f} ms a frame")
            for mode, target in TARGETS.items():
                ratio = each["watershed"] / each[mode]
                print(f"  {mode}: {each[mode]:.1f} ms, {ratio:.1f} times as fast (target {target})")
        points = list(zip(*BoilingFilm(1, (512, 512), SITES).site_positions(), strict=True))
        for more in {"track": True}, {"site_px": points}, {"find_rhythms": True}:
            work = partial(ours, mode="auto", **more)
            extra = 1e3 * cpu_time(work, film) / count - each["auto"]
            print(f"  {next(iter(more))} adds {extra:.1f} ms")
        film = save(Path(folder) / "film.tif", boiling(frames, "side"))
        theirs, default = (cpu_time(methods[name], film) for name in ("watershed", "auto"))
        print(
            f"  in side light: {1e3 * default / count:.1f} ms, {theirs / default:.1f} times as fast"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
