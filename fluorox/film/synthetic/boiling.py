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
    """A nucleation site of a synthetic `BoilingFilm`.

    Parameters
    ----------
    position : float
        Along the wall, from 0 to 1.
    period_frames : float
        The time from one departure to the next, in frames.
    diameter_px : float
        The departure diameter, in pixels.
    velocity_px_per_frame : float
        The speed of its free bubbles, in pixels a frame.
    growth : float
        The share of each period for which a bubble grows. The rest is the waiting time.
    height : float
        On a heater seen face on, its place up the frame, from 0 to 1.

    Examples
    --------
    >>> from fluorox.film import BoilingFilm, BoilingSite
    >>> site = BoilingSite(position=0.25, period_frames=14, diameter_px=18)
    >>> x, y = BoilingFilm(shape=(100, 80), sites=(site,), wall_px=10).site_positions()
    >>> x.tolist(), y.tolist()
    ([20.0], [89.5])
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
    """A synthetic film of boiling: a sequence of frames, each drawn when it is asked for.

    Parameters
    ----------
    frames : int
        The number of frames.
    shape : tuple of int
        Rows and columns, of the film with its wall at the bottom.
    sites : tuple of BoilingSite
        Where bubbles are born, with their true periods, sizes and speeds.
    side : {"bottom", "right", "top", "left"}
        Where the wall lies. The frames are turned to put it there.
    wall_px : int
        The wall's thickness, in pixels.
    wall_drawn : bool
        Whether the wall shows as a dark band.
    growth_exponent : float
        The power of time that a diameter grows with.
    lift : float
        The height of a growing bubble's centre above the wall, in radii.
    lag_frames : float
        The time constant with which a free bubble reaches its velocity, in frames.
    sway_px : float
        The amplitude of its zigzag, in pixels.
    jitter : float
        The relative scatter of departure times and sizes.
    dirt : int
        The number of specks on the window.
    appearance : Appearance
        How the bubbles and the camera look.
    seed : int
        Sets the noise, the dirt and the scatter.
    view : {"side", "face"}
        Face on, the heater fills the frame, and bubbles slide up it.
    light : {"back", "side"}
        Where the light comes from.
    mirror : float
        The share of the light that the wall reflects, from 0 to 1.
    wobble : float
        A free bubble's aspect ratio swings up to 1 + `wobble`.
    slide_px : float
        How far a bubble slides along the wall before it rises, in pixels.
    merging : float
        Each bubble swallows a follower of this many times its diameter, from 0 to 1.

    Notes
    -----
    A bubble's diameter is D (t / t_g)ⁿ until its growth time t_g, for a departure diameter D and
    the `growth_exponent` n. One that swallows a follower takes up its volume, and so goes on
    (1 + `merging`³)^⅓ times as large as it departed.

    Examples
    --------
    >>> from fluorox.film import BoilingFilm, BoilingSite
    >>> film = BoilingFilm(60, (100, 80), (BoilingSite(0.5, 14, 18),), side="left")
    >>> len(film), film[0].shape, film[0].dtype.name
    (60, (80, 100), 'uint8')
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
