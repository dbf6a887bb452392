"""What a lens, a sensor and a file do to a scene."""

import numpy as np
from numpy.random import Generator
from scipy import fft, ndimage

from fluorox.film.scenes.chance import Plane, blurred, log_uniform


def photograph(rng: Generator, scene: Plane, noise: float) -> Plane:
    """Brightness from 0 to 1, with 1 in the scene near white. `noise` is that at white."""
    image = scene
    if rng.random() < 0.15:
        image = ndimage.uniform_filter1d(image, rng.integers(2, 4), rng.integers(2))
    if rng.random() < 0.12:
        image = np.maximum(image + rng.uniform(0.3, 1.5) * (image - blurred(image, 1.5)), 0)
    grain = rng.standard_normal(image.shape, np.float32)
    if rng.random() < 0.35:
        sigma = rng.uniform(0.5, 1.1)
        grain = blurred(grain, sigma) * np.float32(2.2 * sigma)
    if rng.random() < 0.15:
        grain += rng.standard_normal((len(image), 1), np.float32) * np.float32(0.5)
    floor = log_uniform(rng, 0.01, 1)
    image = image + noise * grain * np.sqrt(floor + (1 - floor) * image)
    image = image * rng.uniform(0.55, 1.1) + log_uniform(rng, 0.002, 0.12) * (rng.random() < 0.6)
    if rng.random() < 0.05:
        image.flat[rng.integers(image.size, size=40)] = rng.integers(2, size=40)
    image = np.clip(image, 0, 1) ** (log_uniform(rng, 0.45, 1.5) if rng.random() < 0.5 else 1.0)
    if rng.random() < 0.12:
        image = _compressed(image, log_uniform(rng, 0.01, 0.06))
    levels = 255 * rng.uniform(0.5, 1) if rng.random() < 0.75 else 4095
    return (np.rint(np.clip(image, 0, 1) * levels) / levels).astype(np.float32)


def _compressed(image: Plane, step: float) -> Plane:
    """As JPEG and video do it."""
    blocks = image.reshape(len(image) // 8, 8, -1, 8)
    steps = step * (0.5 + (np.arange(8)[:, None, None] + np.arange(8)) / 4)
    waves = np.rint(fft.dctn(blocks, axes=(1, 3), norm="ortho") / steps) * steps
    return fft.idctn(waves, axes=(1, 3), norm="ortho").reshape(image.shape)
