"""What the network is shown at each step. It depends on the seed and the step alone."""

from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import ndimage
from skimage.draw import disk

from fluorox.film.scenes.example import Example
from fluorox.film.scenes.scene import random_scene
from fluorox.film.scenes.shapes import LOBED_PX
from fluorox.film.teaching.crops import LabelledFrame, random_crop
from fluorox.film.tone import Grey, relative
from fluorox.io.images import read_image
from fluorox.stats.arrays import FloatArray

SIZE_PX = 192
# The only real frames that may train. The others of these sets are kept for the published scores.
TRAINING_FRAMES = {
    "zerog_backlit": ("large_overlapping", "mixed_b", "sparse_small", "very_dense"),
    "channel": ("frame_1", "frame_3", "frame_4", "frame_5"),
}
_BATCH, _REAL_SHARE = 8, 0.2
# Drawing a scene costs as much as learning from it, so each is shown a few times, turned.
_NEW_SCENES_A_STEP, _SCENES_KEPT = 2, 2000


def labelled_frames(folder: Path) -> list[LabelledFrame]:
    frames = []
    for name, stems in TRAINING_FRAMES.items():
        truth = pd.read_csv(folder / name / "truth.csv").assign(aspect=np.nan, angle=np.nan)
        for stem in stems:
            image = relative(read_image(folder / name / f"{stem}.png"))
            rows = truth[truth["image"] == f"{stem}.png"]
            bubbles = rows[["x_px", "y_px", "diameter_px", "aspect", "angle"]].to_numpy(float)
            frames.append(
                LabelledFrame(
                    image, bubbles, np.ones(image.shape, bool), _lobed(image, bubbles, name)
                )
            )
    return frames


def _lobed(image: Grey, bubbles: FloatArray, name: str) -> Grey:
    """Where large lobed bubbles lie, which labels of centre and diameter do not say.

    In the channel, whose ground is white, they are the shade that no round label accounts for.
    """
    lobed = np.zeros(image.shape, np.float32)
    if name != "channel" or bubbles[:, 2].max() < 2 * LOBED_PX[1]:
        return lobed
    small, middling = np.zeros((2, *image.shape), bool)
    for x, y, diameter in bubbles[bubbles[:, 2] < 1.3 * LOBED_PX[1], :3]:
        within = small if diameter < 40 else middling
        within[disk((y, x), diameter / 2 + 1, shape=image.shape)] = True
    shade = ndimage.gaussian_filter(image, 1) < 0.95
    patches, _ = ndimage.label(~shade)
    area = np.bincount(patches.ravel())
    # A bubble's own bright parts fade into its shade. Liquid ends at a dark rim.
    shore = (patches * ndimage.binary_dilation(shade)).ravel()
    darkest = ndimage.minimum_filter(image, 7).ravel()
    gentle = np.bincount(shore, darkest) > 0.62 * np.bincount(shore)
    alone = np.bincount(patches.ravel(), small.ravel()) < 0.004 * area
    shade |= ((area < 3000) & gentle & alone | (area < 150))[patches]
    parts, _ = ndimage.label(ndimage.binary_opening(shade & ~small, iterations=4))
    large = (np.bincount(parts.ravel()) > 2500)[parts] & (parts > 0)
    lobed[ndimage.binary_erosion(large, iterations=2, border_value=1)] = 1
    lobed[middling | (parts > 0) & ~large] = np.nan
    return lobed


def lesson(rng: Generator, seed: int, step: int, frames: list[LabelledFrame]) -> list[Example]:
    newest, examples = _NEW_SCENES_A_STEP * step + 4 * _BATCH, []
    chances = np.sqrt([len(frame.bubbles) for frame in frames])
    for _ in range(_BATCH):
        if frames and rng.random() < _REAL_SHARE:
            frame = frames[rng.choice(len(frames), p=chances / chances.sum())]
            example = random_crop(rng, frame, SIZE_PX, variety=1)
        else:
            example = _scene(seed, int(rng.integers(max(newest - _SCENES_KEPT, 0), newest)))
        examples.append(example.turned(int(rng.integers(8))))
    return examples


@lru_cache(maxsize=2 * _SCENES_KEPT)
def _scene(seed: int, number: int) -> Example:
    return random_scene(np.random.default_rng([seed, 1, number]), SIZE_PX)
