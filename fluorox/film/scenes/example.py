"""A square picture with what is known of its bubbles."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fluorox.film.tone import Grey
from fluorox.stats.arrays import BoolArray, FloatArray


@dataclass(frozen=True, eq=False)
class Example:
    """`bubbles` has rows of x, y, diameter, aspect and angle; the last two may be NaN.

    Finding an `unclear` one is neither right nor wrong. Nothing is known outside `labelled`.
    `lobed` is 1 within a large bubble of no simple shape, 0 outside, and NaN where it is unknown.
    """

    image: Grey
    bubbles: FloatArray
    unclear: BoolArray
    labelled: BoolArray | None = None
    lobed: Grey | None = None

    def turned(self, way: int) -> "Example":
        """In one of the eight ways that a square can lie."""
        bubbles = self.bubbles.copy()
        if way & 1:
            bubbles[:, :2], bubbles[:, 4] = bubbles[:, 1::-1].copy(), np.pi / 2 - bubbles[:, 4]
        for column, bit in (0, 2), (1, 4):
            if way & bit:
                bubbles[:, column] = len(self.image) - 1 - bubbles[:, column]
                bubbles[:, 4] *= -1

        def lain(plane: Any) -> Any:
            if plane is None:
                return None
            plane = plane.T if way & 1 else plane
            return np.ascontiguousarray(plane[:: -1 if way & 4 else 1, :: -1 if way & 2 else 1])

        return Example(
            lain(self.image), bubbles, self.unclear, lain(self.labelled), lain(self.lobed)
        )
