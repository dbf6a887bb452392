"""What teaching from a strip of one frame does for the other frames of a rig.

python -m benchmarks.teaching FOLDER [IMAGE ...], where FOLDER holds the frames and a truth.csv.
"""

import sys
import time
from functools import reduce
from operator import add
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from fluorox.film import DetectionSettings, detect_bubbles
from fluorox.film.scoring import score_within
from fluorox.io import load_model, read_image
from fluorox.study import teach_detector

LABELS = 300


def taught_from(path, truth):
    """A model that saw only the middle LABELS labels, in a strip of the frame's whole height."""
    first = max(len(truth) - LABELS, 0) // 2
    across = np.sort(truth.x_px)[first : first + LABELS]
    strip = (int(across[0]), 0, int(np.ptp(across)), len(read_image(path)))
    with TemporaryDirectory() as folder:
        labels, model = Path(folder, "labels.csv"), Path(folder, "rig.model")
        truth.to_csv(labels, index=False)
        teach_detector(labels, model, images=path.parent, roi_px=strip)
        return load_model(model)


def score(cases, model=None):
    settings = DetectionSettings(model=model)
    scores = (
        score_within(detect_bubbles(i, settings), t, np.ones(i.shape, bool)) for i, t in cases
    )
    total = reduce(add, scores)
    return f"F1 {total.f1:.3f}, Sauter {100 * total.sauter_error:+.1f} %"


def main(folder, names):
    frames = dict(list(pd.read_csv(folder / "truth.csv").drop_duplicates().groupby("image")))
    for name in names or frames:
        others = [(read_image(folder / n), truth) for n, truth in frames.items() if n != name]
        start = time.perf_counter()
        model = taught_from(folder / name, frames[name])
        seconds = time.perf_counter() - start
        print(f"{name}, {seconds:.0f} s: {score(others)} before; {score(others, model)} after")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
