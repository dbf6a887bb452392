"""A synthetic side view of nucleate boiling, whose sites, sizes and speeds are known."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from fluorox.film.synthetic.stills import Appearance, render_bubbles
from fluorox.stats.arrays import FloatArray, require_fraction, require_positive

_TURNS = {"bottom": 0, "right": 1, "top": 2, "left": 3}


@dataclass(frozen=True)
class BoilingSite:
    """`position` runs from 0 to 1 along the wall. A bubble grows for `growth` of each period."""

    position: float
    period_frames: float
    diameter_px: float
    velocity_px_per_frame: float = 3.0
    growth: float = 0.7

    def __post_init__(self) -> None:
        for name in ("period_frames", "diameter_px", "velocity_px_per_frame", "growth"):
            require_positive(getattr(self, name), name)
        for name in ("position", "growth"):
            require_fraction(getattr(self, name), name)


SITES = (BoilingSite(0.2, 17.3, 18), BoilingSite(0.5, 26, 26), BoilingSite(0.8, 37.6, 22))


@dataclass(frozen=True, eq=False)
class BoilingFilm:
    """A sequence of frames, each drawn when it is asked for.

    The wall is `wall_px` thick, and lies on `side`; `shape` is that of the film with its wall at
    the bottom. A diameter grows as time to the `growth_exponent`, with the centre `lift` radii
    above the wall. Free bubbles reach their velocity over `lag_frames`, and zigzag by `sway_px`.
    `jitter` is the relative scatter of departure times and sizes. `dirt` counts specks.
    """

    frames: int = 200
    shape: tuple[int, int] = (160, 200)
    sites: tuple[BoilingSite, ...] = SITES
    side: Literal["bottom", "right", "top", "left"] = "bottom"
    wall_px: int = 14
    wall_drawn: bool = True
    growth_exponent: float = 0.5
    lift: float = 1.0
    lag_frames: float = 0.0
    sway_px: float = 0.0
    jitter: float = 0.0
    dirt: int = 8
    appearance: Appearance = field(default_factory=Appearance)
    seed: int = 0

    def __len__(self) -> int:
        return self.frames

    def __iter__(self) -> Iterator[NDArray[Any]]:
        return (self[frame] for frame in range(self.frames))

    def __getitem__(self, frame: int) -> NDArray[Any]:
        noise = np.random.default_rng([self.seed, frame])
        x, y, diameter = self._upright(frame)
        image = render_bubbles(self.shape, x, y, diameter, appearance=self.appearance, seed=noise)
        dimmed = image * self._window
        if self.wall_drawn and self.wall_px:
            wall = dimmed[-self.wall_px :]
            level = 0.06 + self.appearance.noise * noise.standard_normal(wall.shape)
            wall[:] = level.clip(0) * 2**self.appearance.bits
        return np.ascontiguousarray(np.rot90(np.rint(dimmed), _TURNS[self.side]), image.dtype)

    def site_positions(self) -> tuple[FloatArray, FloatArray]:
        """x and y of the sites in the frames."""
        height, width = self.shape
        x = np.array([site.position * width for site in self.sites])
        y = np.full(x.size, height - self.wall_px - 0.5)
        for _ in range(_TURNS[self.side]):
            x, y, height, width = y, width - 1 - x, width, height
        return x, y

    def _upright(self, frame: int) -> FloatArray:
        floor, bubbles = self.shape[0] - self.wall_px - 0.5, []
        for number, site in enumerate(self.sites):
            period, speed = site.period_frames, site.velocity_px_per_frame
            time = frame + period * (0.618 * (number + 1) % 1)
            life = 2 * period + (floor + site.diameter_px) / speed + self.lag_frames
            for cycle in range(int((time - life) // period), int(time // period) + 2):
                rng = np.random.default_rng([self.seed, number, cycle + 10**6])
                delay, excess = self.jitter * rng.standard_normal(2).clip(-2, 2)
                age = (time - (cycle + delay) * period) / (site.growth * period)
                if age <= 0:
                    continue
                diameter = site.diameter_px * (1 + excess) * min(age, 1) ** self.growth_exponent
                free = max(age - 1, 0) * site.growth * period
                lag = self.lag_frames and -self.lag_frames * np.expm1(-free / self.lag_frames)
                risen = speed * (free - lag)
                x = site.position * self.shape[1] + self.sway_px * np.sin(risen / site.diameter_px)
                bubbles.append((x, floor - self.lift * diameter / 2 - risen, diameter))
        return np.reshape(bubbles, (-1, 3)).T

    @cached_property
    def _window(self) -> FloatArray:
        """The light that the dirt lets through. A speck looks like a small bubble."""
        rng = np.random.default_rng(self.seed)
        x, y = (rng.uniform(0, size, self.dirt) for size in self.shape[::-1])
        look = Appearance(transmission=0.3, centre_size=0, noise=0, uneven_light=0, bits=16)
        specks = render_bubbles(self.shape, x, y, rng.uniform(4, 11, self.dirt), appearance=look)
        return specks / specks.max()
