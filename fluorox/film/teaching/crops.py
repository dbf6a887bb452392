"""Examples cut from labelled frames: turned, zoomed, and seen through another camera."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy import ndimage

from fluorox.film.network.features import shrunk
from fluorox.film.scenes.chance import blurred, field, log_uniform
from fluorox.film.scenes.example import Example
from fluorox.film.tone import Grey
from fluorox.stats.arrays import BoolArray, FloatArray


@dataclass(frozen=True, eq=False)
class LabelledFrame:
    """White is near 1 in `image`. `bubbles` are as in `Example`; all in `labelled` are there."""

    image: Grey
    bubbles: FloatArray
    labelled: BoolArray
    lobed: Grey | None = None

    @cached_property
    def _small(self) -> Grey:
        return shrunk(self.image, 2)

    def crop(self, centre: complex, step: complex, size: int) -> Example:
        """`step` is where one pixel to the right in the crop leads in the frame."""
        offsets = np.arange(size) - (size - 1) / 2
        places = centre + step * (offsets + 1j * offsets[:, None])
        source, at = (
            (self._small, (places - 0.5 - 0.5j) / 2) if abs(step) > 2 else (self.image, places)
        )
        image = ndimage.map_coordinates(source, [at.imag, at.real], order=1, mode="nearest")
        known = ndimage.map_coordinates(
            self.labelled.view(np.uint8), [places.imag, places.real], order=0, mode="grid-constant"
        )
        lobed = np.full((size, size), np.nan, np.float32)
        if self.lobed is not None and abs(step) < 2:
            lobed = ndimage.map_coordinates(
                self.lobed, [places.imag, places.real], order=0, mode="grid-constant", cval=np.nan
            )
        bubbles = self.bubbles.copy()
        centres = (bubbles[:, 0] + 1j * bubbles[:, 1] - centre) / step + (size - 1) / 2 * (1 + 1j)
        bubbles[:, 0], bubbles[:, 1] = centres.real, centres.imag
        bubbles[:, 2] /= abs(step)
        bubbles[:, 4] -= np.angle(step)
        bubbles = bubbles[np.abs(bubbles[:, :2] - size / 2).max(axis=1) < size / 2 + bubbles[:, 2]]
        return Example(image, bubbles, np.zeros(len(bubbles), bool), known > 0, lobed)


def random_crop(rng: Generator, frame: LabelledFrame, size: int, variety: float) -> Example:
    """Around one of its bubbles. `variety`, up to 1, is how far it may stray from the frame."""
    zoom = np.exp(rng.normal(0, 0.12 + 0.2 * variety))
    if len(frame.bubbles) and rng.random() < 0.85:
        chances = frame.bubbles[:, 2] ** (2 if rng.random() < 0.4 else 0)
        x, y, diameter = frame.bubbles[rng.choice(len(chances), p=chances / chances.sum()), :3]
        # The zoom at which the detector will meet it.
        if frame.lobed is None or rng.random() < 0.4:
            zoom *= 3.0 ** -np.ceil(np.log(max(diameter / rng.uniform(60, 90), 1)) / np.log(3))
    else:
        y, x = np.unravel_index(
            rng.choice(np.flatnonzero(frame.labelled[::4, ::4])), frame.labelled[::4, ::4].shape
        )
        x, y = 4 * x, 4 * y
        zoom /= 3 if rng.random() < 0.4 else 1
    turn = rng.uniform(-np.pi, np.pi) if rng.random() < 0.5 * variety else rng.normal(0, 0.05)
    half, place = size / 2 / zoom, np.array([x, y]) + rng.uniform(-0.4, 0.4, 2) * size / zoom
    room = np.array(frame.image.shape[::-1]) - 1.0
    place = np.clip(place, np.minimum(half, room / 2), np.maximum(room - half, room / 2))
    example = frame.crop(complex(*place), np.exp(1j * turn) / zoom, size)

    image = example.image
    if rng.random() < 0.3 * variety:
        image = blurred(image, rng.uniform(0.4, 1))
    if rng.random() < 0.12 * variety**2:
        image = np.maximum(image.max() - image, 0)
    image = image * np.exp(rng.uniform(0, 0.1 + 0.3 * variety) * field(rng, size, size / 2))
    image = image + variety * log_uniform(rng, 0.003, 0.3)
    image = image + variety * log_uniform(rng, 0.001, 0.03) * rng.standard_normal(
        image.shape, np.float32
    )
    return replace(example, image=np.maximum(image, 0))
