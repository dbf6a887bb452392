"""Accuracy and speed of bubble detection beside the usual recipes.

python -m benchmarks.bubbles [FOLDER], where FOLDER holds labelled sets, each with a truth.csv.
"""

import sys
from functools import partial, reduce
from operator import add
from pathlib import Path

import pandas as pd

from benchmarks.bubbles_baselines import local_threshold, watershed
from benchmarks.timing import best_time
from fluorox.film.bubbles import DetectionSettings
from fluorox.film.detection import detect_bubbles
from fluorox.film.scoring import score_bubbles
from fluorox.film.synthetic.stills import Appearance, synthetic_scene
from fluorox.io.images import read_image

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


def compare(name, cases, mode="backlit"):
    methods = (
        partial(detect_bubbles, settings=DetectionSettings(mode)),
        partial(watershed, bright=mode == "footprints"),
        partial(local_threshold, bright=mode == "footprints"),
    )
    scores = [reduce(add, (score_bubbles(find(i), t) for i, t in cases)) for find in methods]
    cells = (f"{s.f1:12.3f} {100 * (s.sauter_error or 0):+6.1f} %" for s in scores)
    print(f"{name:34}", *cells)


def main(folder):
    print("F1 and the error of the Sauter diameter; no method is tuned for any one set")
    print(f"{'':34}", *(f"{name:>21}" for name in ("fluorox", "watershed", "local threshold")))
    for table in sorted(folder.glob("*/truth.csv")):
        cases = [(read_image(table.parent / n), t) for n, t in pd.read_csv(table).groupby("image")]
        name = table.parent.name
        compare(name, cases, "footprints" if name.startswith("footprints") else "backlit")
    if not folder.is_dir():
        print(f"(no labelled sets: {folder} is absent)")
    for name, look in LOOKS.items():
        for count in 200, 700:
            scenes = [synthetic_scene(count, appearance=look, seed=seed) for seed in SEEDS]
            compare(f"synthetic {count}, {name}", [(scene.image, scene) for scene in scenes])

    empty = [synthetic_scene(0, appearance=look).image for look in LOOKS.values()]
    print(f"found in {len(empty)} empty frames: {sum(len(detect_bubbles(i)) for i in empty)}")
    image = synthetic_scene(400).image
    ours, theirs = (best_time(partial(find, image), 9) for find in (detect_bubbles, watershed))
    print(
        f"1024², 400 bubbles: {1e3 * ours:.0f} ms; watershed {1e3 * theirs:.0f} ms, "
        f"{theirs / ours:.1f} times as long"
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else LABELLED)
