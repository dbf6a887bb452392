"""Refit the weights of the back-lit detector's confidence, and print them beside those in use.

python -m benchmarks.bubbles_weights FOLDER, where FOLDER holds back-lit images and a truth.csv
with the columns image, x_px, y_px and diameter_px. The weights in use were fitted in this way, but
to more kinds of scene, so these differ from them. No file is changed.
"""

import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy import ndimage
from scipy.special import expit

from benchmarks.bubbles import LOOKS
from fluorox.film.detectors.backlit.detector import LEAST_CONFIDENCE, SMALLEST_PX, WEIGHTS, evidence
from fluorox.film.detectors.backlit.edges import find_edges
from fluorox.film.detectors.backlit.outlines import find_outlines
from fluorox.film.scoring import match_bubbles
from fluorox.film.synthetic.stills import synthetic_scene
from fluorox.film.tone import relative, standardise
from fluorox.io.images import read_image

RIDGE = 0.5


def examples(image, truth, importance):
    """For each outline: its evidence, whether it is a true bubble, and what it counts for."""
    grey = relative(image)
    standardise(grey)
    found = find_outlines(find_edges(grey, None, 0.7))
    facts, diameter = evidence(found), 2 * np.sqrt(found["a"] * found["b"])
    x, y = found["x"], found["y"]
    kept = (x > 0) & (x < grey.shape[1]) & (y > 0) & (y < grey.shape[0]) & (diameter > SMALLEST_PX)
    kept &= (found["jitter"] < np.minimum(0.04 * diameter, 0.6)) & (facts["concentric"] <= 0.5)
    outlines = SimpleNamespace(x_px=x[kept], y_px=y[kept], diameter_px=diameter[kept])
    true = np.isin(np.arange(kept.sum()), match_bubbles(outlines, truth)[:, 0])
    table = np.column_stack([facts[name][kept] for name in WEIGHTS])
    # A large false bubble does more harm to the Sauter diameter.
    return table, true, importance * np.clip(diameter[kept] / 20, 1, 3)


def clutter(seed):
    """A synthetic frame with grain and wavy dark bars, and no bubbles."""
    rng, scene = np.random.default_rng(seed), synthetic_scene(0, (500, 500), seed=seed)
    y, x = np.indices(scene.image.shape) - 250
    waves, grain = (ndimage.gaussian_filter(rng.normal(size=x.shape), s) for s in (8, 1.5))
    image = scene.image + rng.uniform(0, 30) * grain
    for _ in range(3):
        place = (x + 1j * y) * np.exp(1j * rng.uniform(0, 6.3)) + rng.uniform(-200, 200)
        bar = (np.abs(place.real + 50 * waves) < rng.uniform(3, 60)) & (place.imag > 0)
        image *= 1 - rng.uniform(0.3, 0.9) * ndimage.gaussian_filter(bar * 1.0, rng.uniform(1, 5))
    return image, scene


def logistic(table, true, importance):
    weights, ridge = np.zeros(table.shape[1]), RIDGE * np.eye(table.shape[1])
    for _ in range(20):  # Newton's method
        chance = expit(table @ weights)
        curvature = (table.T * (importance * chance * (1 - chance))) @ table + ridge
        slope = table.T @ (importance * (true - chance)) - RIDGE * weights
        weights += np.linalg.solve(curvature, slope)
    return weights


def main(folder):
    labels = pd.read_csv(folder / "truth.csv")
    real = [examples(read_image(folder / name), t, 2.5) for name, t in labels.groupby("image")]
    made = [examples(*clutter(seed), 4) for seed in range(12)]
    for seed, look in enumerate(LOOKS.values()):
        for count, size, aspect in (80, 24, 1.3), (280, 24, 1.3), (600, 8, 1.3), (40, 45, 3):
            scene = synthetic_scene(
                count,
                (640, 640),
                median_diameter_px=size,
                max_aspect=aspect,
                appearance=look,
                seed=seed,
            )
            made.append(examples(scene.image, scene, 1))
    refitted = logistic(*map(np.concatenate, zip(*real, *made, strict=True)))
    both = pd.DataFrame({"in use": WEIGHTS}).assign(refitted=refitted)
    print(both.round(2))
    table, true, _ = map(np.concatenate, zip(*real, strict=True))
    for name, weights in both.items():
        kept = expit(table @ weights.to_numpy()) >= LEAST_CONFIDENCE
        f1 = 2 * np.sum(kept & true) / (kept.sum() + len(labels))
        print(f"{name}: F1 about {f1:.3f} on the labelled frames, which are part of the fit")


if __name__ == "__main__":
    main(Path(sys.argv[1])) if len(sys.argv) == 2 else sys.exit(__doc__)
