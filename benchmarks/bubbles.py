"""Accuracy and speed of bubble detection beside the usual recipes.

python -m benchmarks.bubbles [FOLDER], where FOLDER holds labelled sets, each with a truth.csv.
"""

import sys
from functools import partial, reduce
from operator import add
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.bubbles_baselines import local_threshold, watershed
from benchmarks.timing import best_time
from fluorox.film.bubbles import DetectionSettings
from fluorox.film.detection import detect_bubbles
from fluorox.film.scoring import score_within
from fluorox.film.synthetic.stills import Appearance, synthetic_scene
from fluorox.io.images import read_image
from training.lessons import TRAINING_FRAMES

LABELLED = Path(__file__).resolve().parents[2] / "shared" / "bubbles"
SEEDS = range(100, 104)
LOOKS = {
    "rings": Appearance(),
    "discs": Appearance(centre_size=0),
    "opaque, highlights": Appearance(overlap="opaque", highlight=0.6),
    "opaque discs": Appearance(overlap="opaque", centre_size=0),
    "gamma 2.2": Appearance(gamma=2.2),
    "noise 8 %": Appearance(noise=0.08),
    "blur 2 px": Appearance(blur_px=2),
}


def held_out(name, image):
    """Whether that frame of that set trained nothing."""
    return Path(image).stem not in TRAINING_FRAMES.get(name, ())


def compare(name, cases, modes=("auto", "backlit")):
    methods = [partial(detect_bubbles, settings=DetectionSettings(mode)) for mode in modes]
    methods += [
        partial(recipe, bright="footprints" in modes) for recipe in (watershed, local_threshold)
    ]
    cells = []
    for find in methods:
        score = reduce(add, (score_within(find(i), t, np.ones(i.shape, bool)) for i, t in cases))
        cells.append(f"{score.f1:12.3f} {100 * (score.sauter_error or 0):+6.1f} %")
    print(f"{name:34}", *[" " * 21] * (2 - len(modes)), *cells, flush=True)


def accuracy(folder):
    print("F1 and the error of the Sauter diameter, with the defaults")
    names = "auto", "backlit or footprints", "watershed", "local threshold"
    print(f"{'':34}", *(f"{name:>21}" for name in names))
    for table in sorted(folder.glob("*/truth.csv")):
        name, frames = table.parent.name, pd.read_csv(table).drop_duplicates().groupby("image")
        modes = ("footprints",) if name.startswith("footprints") else ("auto", "backlit")
        for held, label in (True, name), (False, f"{name}, trained on"):
            if cases := [
                (read_image(table.parent / n), t) for n, t in frames if held_out(name, n) == held
            ]:
                compare(label, cases, modes)
    if not folder.is_dir():
        print(f"(no labelled sets: {folder} is absent)")
    for name, look in LOOKS.items():
        for count in 200, 700:
            scenes = [synthetic_scene(count, appearance=look, seed=seed) for seed in SEEDS]
            compare(f"synthetic {count}, {name}", [(scene.image, scene) for scene in scenes])
    empty = [synthetic_scene(0, appearance=look).image for look in LOOKS.values()]
    print(f"found in {len(empty)} empty frames: {sum(len(detect_bubbles(i)) for i in empty)}")


def speed():
    image = synthetic_scene(400).image
    theirs = best_time(partial(watershed, image), 9)
    for mode in "auto", "backlit":
        ours = best_time(partial(detect_bubbles, image, DetectionSettings(mode)), 20)
        print(
            f"1024², 400 bubbles, {mode}: {1e3 * ours:.0f} ms; watershed {theirs / ours:.1f} times"
        )


if __name__ == "__main__":
    speed()
    accuracy(Path(sys.argv[1]) if len(sys.argv) > 1 else LABELLED)
