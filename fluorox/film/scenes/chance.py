"""Random numbers and random fields, in the forms that scenes need."""

import math
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import ndimage

Plane = NDArray[Any]  # of floats


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def smooth_step(values: Plane, softness: float | Plane) -> Plane:
    """From 0 to 1 as the values pass through zero."""
    return 0.5 + 0.5 * np.tanh(values / softness)


def field(rng: Generator, size: int, down_px: float, across_px: float | None = None) -> Plane:
    """Smooth noise of about unit spread, with features of these lengths."""
    down, across = (_spline(size, length) for length in (down_px, across_px or down_px))
    return down @ rng.standard_normal((down.shape[1], across.shape[1]), np.float32) @ across.T


def _spline(size: int, length: float) -> Plane:
    place = np.arange(size, dtype=np.float32)[:, None] / np.float32(max(length, 1))
    knots = np.arange(-1, place[-1, 0] + 2, dtype=np.float32)
    return np.maximum(1 - (place - knots) ** 2 / 4, 0) ** 4 * np.float32(0.9)


def blurred(image: Plane, sigma: float | tuple[float, float]) -> Plane:
    return ndimage.gaussian_filter(image, sigma, mode="nearest", truncate=3)


class Kin:
    """Draws that stay near those of another Kin with the same seed: one look, a little changed."""

    def __init__(self, seed: int, rng: Generator, spread: float) -> None:
        shared = np.random.default_rng(seed).random(96)
        own = np.clip(shared + spread * rng.standard_normal(96), 0, 1)
        self._draws = zip(shared.tolist(), own.tolist(), strict=True)

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * next(self._draws)[1]

    def log_between(self, low: float, high: float) -> float:
        return math.exp(self.between(math.log(low), math.log(high)))

    def maybe(self, chance: float) -> bool:
        """The same for all kin."""
        return next(self._draws)[0] < chance
