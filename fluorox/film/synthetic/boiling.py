"""A synthetic film of nucleate boiling, whose sites, sizes and speeds are known."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from fluorox.core.errors import InputError
from fluorox.film.synthetic.stills import Appearance, render_bubbles
from fluorox.stats.arrays import FloatArray, require_fraction, require_positive

_TURNS = {"bottom": 0, "right": 1, "top": 2, "left": 3}


@dataclass(frozen=True)
class BoilingSite:
    """`position` runs from 0 to 1 along the wall. A bubble grows for `growth` of each period.

    On a heater seen face on, `height` runs from 0 to 1 up the frame.
    """

    position: float
    period_frames: float
    diameter_px: float
    velocity_px_per_frame: float = 3.0
    growth: float = 0.7
    height: float = 0.1

    def __post_init__(self) -> None:
        for name in ("period_frames", "diameter_px", "velocity_px_per_frame", "growth"):
            require_positive(getattr(self, name), name)
        for name in ("position", "growth", "height"):
            require_fraction(getattr(self, name), name)


SITES = (BoilingSite(0.2, 17.3, 18), BoilingSite(0.5, 26, 26), BoilingSite(0.8, 37.6, 22))


@dataclass(frozen=True, eq=False)
class BoilingFilm:
    """A sequence of frames, each drawn when it is asked for.

    The wall is `wall_px` thick, and lies on `side`; `shape` is that of the film with its wall at
    the bottom. A diameter grows as time to the `growth_exponent`, with the centre `lift` radii
    above the wall. Free bubbles reach their velocity over `lag_frames`, and zigzag by `sway_px`.
    `jitter` is the relative scatter of departure times and sizes. `dirt` counts specks.

    The rest make it harder. `light` comes from the "back" or the "side". The wall reflects the
    share `mirror`. A free bubble's aspect ratio swings up to 1 + `wobble`. It slides `slide_px`
    along the wall before it rises, and swallows a follower of `merging` times its diameter. With
    `view="face"` the heater fills the frame, and bubbles slide up it.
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
    view: Literal["side", "face"] = "side"
    light: Literal["back", "side"] = "back"
    mirror: float = 0.0
    wobble: float = 0.0
    slide_px: float = 0.0
    merging: float = 0.0

    def __post_init__(self) -> None:
        for name, choices in (("view", ("side", "face")), ("light", ("back", "side"))):
            if getattr(self, name) not in choices:
                raise InputError(f"{name} must be {' or '.join(choices)}.")
        for name in ("mirror", "merging"):
            require_fraction(getattr(self, name), name)
        for name in ("wobble", "slide_px"):
            require_positive(getattr(self, name), name, allow_zero=True)

    def __len__(self) -> int:
        return self.frames

    def __iter__(self) -> Iterator[NDArray[Any]]:
        return (self[frame] for frame in range(self.frames))

    def __getitem__(self, frame: int) -> NDArray[Any]:
        noise = np.random.default_rng([self.seed, frame])
        bubbles, face_on = self._upright(frame), self.view == "face"
        if self.light == "side":
            from fluorox.film.synthetic.side_light import render_side_lit  # which loads numba

            image = render_side_lit(self._metal, bubbles, self.appearance, noise, 0.4 * face_on)
        else:
            image = render_bubbles(self.shape, *bubbles, appearance=self.appearance, seed=noise)
        dimmed = image * self._window
        if self.wall_drawn and self.wall_px and not face_on:
            wall = dimmed[-self.wall_px :]
            level = 0.06 + self.appearance.noise * noise.standard_normal(wall.shape)
            wall[:] = (1 - self.mirror) * level.clip(0) * 2**self.appearance.bits
            reflected = image[-self.wall_px - 1 :: -1][: self.wall_px]
            wall[: len(reflected)] += self.mirror * reflected
        return np.ascontiguousarray(np.rot90(np.rint(dimmed), _TURNS[self.side]), image.dtype)

    def site_positions(self) -> tuple[FloatArray, FloatArray]:
        """x and y of the sites in the frames."""
        height, width = self.shape
        x = np.array([site.position * width for site in self.sites])
        y = np.array([self._floor(site) for site in self.sites])
        for _ in range(_TURNS[self.side]):
            x, y, height, width = y, width - 1 - x, width, height
        return x, y

    def _floor(self, site: BoilingSite) -> float:
        below = site.height * self.shape[0] if self.view == "face" else self.wall_px
        return self.shape[0] - below - 0.5

    def _upright(self, frame: int) -> FloatArray:
        """Rows of x, y, diameter, aspect ratio and angle."""
        bubbles = []
        for number, site in enumerate(self.sites):
            period, speed = site.period_frames, site.velocity_px_per_frame
            time = frame + period * (0.618 * (number + 1) % 1)
            path = self._floor(site) + site.diameter_px + self.slide_px
            life = 2 * period + path / speed + self.lag_frames
            for cycle in range(int((time - life) // period), int(time // period) + 2):
                rng = np.random.default_rng([self.seed, number, cycle + 10**6])
                delay, excess = self.jitter * rng.standard_normal(2).clip(-2, 2)
                age = (time - (cycle + delay) * period) / (site.growth * period)
                if age > 0:
                    bubbles += self._of_cycle(site, age, site.diameter_px * (1 + excess), rng)
        return np.reshape(bubbles, (-1, 5)).T

    def _of_cycle(
        self, site: BoilingSite, age: float, full: float, rng: np.random.Generator
    ) -> list[tuple[float, ...]]:
        """A bubble, whose `age` is 1 at departure, and its follower while it has one."""
        foot, floor = site.position * self.shape[1], self._floor(site)
        lift = 0 if self.view == "face" else self.lift
        diameter = full * min(age, 1) ** self.growth_exponent
        free = max(age - 1, 0) * site.growth * site.period_frames
        lag = self.lag_frames and -self.lag_frames * np.expm1(-free / self.lag_frames)
        gone = site.velocity_px_per_frame * (free - lag)
        risen = max(gone - self.slide_px, 0)
        x = foot + gone - risen + self.sway_px * np.sin(risen / site.diameter_px)
        y = floor - lift * diameter / 2 - risen
        swing = np.sin(4 * risen / full + rng.uniform(0, 7))
        aspect = 1 + self.wobble * min(2 * risen / full, 1) * (1 + swing) / 2
        followers = []
        if gone >= self.merging * full:
            diameter *= (1 + self.merging**3) ** (1 / 3)
        elif gone > 0:
            followers = [(foot, floor - lift * gone / 2, gone, 1.0, 0.0)]
        angle = 0.4 * np.sin(1.5 * risen / full) if self.wobble else 0.0
        return [(x, y, diameter, aspect, angle), *followers]

    @cached_property
    def _metal(self) -> NDArray[np.float32]:
        from fluorox.film.synthetic.side_light import brushed_metal

        return brushed_metal(self.shape, self.seed)

    @cached_property
    def _window(self) -> FloatArray:
        """The light that the dirt lets through. A speck looks like a small bubble."""
        rng = np.random.default_rng(self.seed)
        x, y = (rng.uniform(0, size, self.dirt) for size in self.shape[::-1])
        look = Appearance(transmission=0.3, centre_size=0, noise=0, uneven_light=0, bits=16)
        specks = render_bubbles(self.shape, x, y, rng.uniform(4, 11, self.dirt), appearance=look)
        return specks / specks.max()
