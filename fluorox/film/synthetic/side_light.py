"""Bubbles lit from one side, before brushed metal: a bright cap, a dark one, and a shadow."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.special import expit

from fluorox.film.scenes.drawing import BODY, draw_bodies
from fluorox.film.synthetic.stills import Appearance
from fluorox.film.tone import Grey
from fluorox.stats.arrays import FloatArray

_TO_LIGHT = -1.2  # radians from x towards y
_SHADOW_RADII = 0.6


def brushed_metal(shape: tuple[int, int], seed: int) -> Grey:
    grain = ndimage.gaussian_filter(np.random.default_rng(seed).standard_normal(shape), (1, 15))
    sheen = 0.38 + 0.08 * np.cos(np.linspace(0, 4, shape[0]))[:, None]
    return (sheen * (1 + 0.04 * grain / grain.std())).astype(np.float32)


def render_side_lit(
    ground: Grey, bubbles: FloatArray, look: Appearance, noise: np.random.Generator, shadow: float
) -> NDArray[Any]:
    """`bubbles` has the rows x, y, diameter, aspect and angle. `shadow` is its darkness."""
    bodies = np.zeros(bubbles.shape[1], BODY)
    for name, row in zip(("x", "y", "diameter", "aspect", "angle"), bubbles, strict=True):
        bodies[name] = row
    bodies["blur"], bodies["turn"], bodies["light"] = look.blur_px, _TO_LIGHT, 0.5
    bodies["solid"] = bodies["strength"] = 1
    bodies["lobes"][:, 2] = 0.15 * np.log(bodies["aspect"])
    shadows = bodies.copy()
    shadows["x"] -= _SHADOW_RADII * bodies["diameter"] / 2 * np.cos(_TO_LIGHT)
    shadows["y"] -= _SHADOW_RADII * bodies["diameter"] / 2 * np.sin(_TO_LIGHT)
    shadows["look"], shadows["strength"], shadows["solid"] = 1, shadow, 0
    shadows["blur"] += 0.1 * bodies["diameter"]
    image = ground.copy()
    draw_bodies(image, ground, _looks(), np.concatenate([shadows, bodies]))
    image += look.noise * np.sqrt(image) * noise.standard_normal(image.shape, np.float32)
    counts = np.rint(image.clip(0, 1) ** (1 / look.gamma) * (2**look.bits - 1))
    return counts.astype(np.uint8 if look.bits <= 8 else np.uint16)


def _looks() -> Grey:
    """What a bubble and a shadow let through and add. No detector was trained on these."""
    steps = np.linspace(-1, 1, 48)
    to_light, radius = np.tile(steps, (48, 1)), np.hypot(steps, steps[:, None])
    outer = expit((radius - 0.6) / 0.08)
    passed = (1 - 0.75 * outer * expit(-to_light / 0.2)) * (1 - 0.5 * expit((radius - 0.9) / 0.03))
    added = outer * expit((0.92 - radius) / 0.03) * expit((to_light - 0.4) / 0.1)
    return np.array([[passed, added], [0 * radius, 0 * radius]], np.float32)
