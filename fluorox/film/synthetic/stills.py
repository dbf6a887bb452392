"""Synthetic images of back-lit bubbles whose true outlines are known."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr

from fluorox.core.errors import InputError
from fluorox.core.result import Result
from fluorox.stats.arrays import FloatArray, floats, require_fraction, require_positive

_FULL_LIGHT = 0.85


@dataclass(frozen=True)
class Appearance:
    """How synthetic bubbles and their camera look. Brightness is a share of the clear light.

    Parameters
    ----------
    transmission : float
        What a bubble's dark ring lets through, from 0 to 1.
    centre_size : float
        The diameter of its bright centre, over its own. 0 gives dark discs.
    centre_brightness : float
        The brightness of that centre.
    highlight : float
        The brightness that a glint off the centre adds.
    overlap : {"multiply", "opaque"}
        Whether a bubble dims those behind it, or hides them.
    blur_px : float
        The standard deviation of the Gaussian blur, in pixels.
    noise : float
        The standard deviation of each pixel's noise.
    uneven_light : float
        The share by which the light falls across the frame, from 0 to 1.
    gamma : float
        The camera stores the light to the power 1 / `gamma`.
    bits : int
        The camera's depth, from 1 to 16.

    Examples
    --------
    >>> from fluorox.film import Appearance, synthetic_scene
    >>> look = Appearance(blur_px=1.5, noise=0.04, overlap="opaque", bits=12)
    >>> synthetic_scene(5, (60, 80), appearance=look).image.dtype.name
    'uint16'
    """

    transmission: float = 0.15
    centre_size: float = 0.5
    centre_brightness: float = 0.85
    highlight: float = 0.0
    overlap: Literal["multiply", "opaque"] = "multiply"
    blur_px: float = 0.9
    noise: float = 0.02
    uneven_light: float = 0.3
    gamma: float = 1.0
    bits: int = 8

    def __post_init__(self) -> None:
        for name in ("transmission", "centre_size", "uneven_light"):
            require_fraction(getattr(self, name), name)
        for name in ("centre_brightness", "highlight", "blur_px", "noise"):
            require_positive(getattr(self, name), name, allow_zero=True)
        require_positive(self.gamma, "gamma")
        if self.overlap not in ("multiply", "opaque"):
            raise InputError(f"overlap is {self.overlap!r}; it must be multiply or opaque.")
        if not 1 <= self.bits <= 16:
            raise InputError(f"bits is {self.bits}; it must be from 1 to 16.")


@dataclass(frozen=True, eq=False, repr=False)
class Scene(Result):
    """A synthetic image and its true bubbles, described as `Bubbles` describes found ones."""

    image: NDArray[Any]
    x_px: FloatArray
    y_px: FloatArray
    diameter_px: FloatArray
    aspect: FloatArray
    angle: FloatArray
    warnings: tuple[str, ...] = ()

    def summary(self) -> dict[str, Any]:
        height, width = self.image.shape
        return {"synthetic image (px)": f"{width} × {height}", "bubbles": self.x_px.size}

    def _columns(self) -> dict[str, Any]:
        names = ("x_px", "y_px", "diameter_px", "aspect", "angle")
        return {name: getattr(self, name) for name in names}


def synthetic_scene(
    count: int = 200,
    shape: tuple[int, int] = (1024, 1024),
    *,
    median_diameter_px: float = 24.0,
    spread: float = 0.35,
    max_aspect: float = 1.3,
    blur_spread: float = 0.3,
    appearance: Appearance | None = None,
    seed: int = 0,
) -> Scene:
    """Draw a back-lit image of bubbles whose true outlines are known.

    They are ellipses placed at random, free to overlap and to cross the edge.

    Parameters
    ----------
    count : int
        The number of bubbles.
    shape : tuple of int
        The image's rows and columns.
    median_diameter_px : float
        The median diameter, in pixels.
    spread : float
        The standard deviation of ln(diameter): diameters are log-normal.
    max_aspect : float
        The major axis over the minor is uniform from 1 to this.
    blur_spread : float
        The standard deviation of ln(blur), from bubble to bubble.
    appearance : Appearance, optional
        How the bubbles and the camera look.
    seed : int
        The same seed gives the same scene.

    Returns
    -------
    Scene
        The `image`, and the true `x_px`, `y_px`, `diameter_px`, `aspect` and `angle` (radians).

    Examples
    --------
    >>> from fluorox.film import synthetic_scene
    >>> scene = synthetic_scene(12, (120, 160), median_diameter_px=18)
    >>> scene.image.shape, scene.diameter_px.size
    ((120, 160), 12)
    """
    require_positive(count, "the number of bubbles", allow_zero=True)
    require_positive(median_diameter_px, "the median diameter")
    appearance = appearance or Appearance()
    rng = np.random.default_rng(seed)
    x, y = (rng.uniform(-0.5, size - 0.5, count) for size in shape[::-1])
    diameter = median_diameter_px * np.exp(spread * rng.standard_normal(count))
    aspect = 1 + (max_aspect - 1) * rng.random(count)
    angle = rng.uniform(-np.pi / 2, np.pi / 2, count)
    blur = appearance.blur_px * np.exp(blur_spread * rng.standard_normal(count))
    image = render_bubbles(
        shape, x, y, diameter, aspect, angle, blur_px=blur, appearance=appearance, seed=rng
    )
    return Scene(image, x, y, diameter, aspect, angle)


def render_bubbles(
    shape: tuple[int, int],
    x_px: ArrayLike,
    y_px: ArrayLike,
    diameter_px: ArrayLike,
    aspect: ArrayLike = 1.0,
    angle: ArrayLike = 0.0,
    *,
    blur_px: ArrayLike | None = None,
    appearance: Appearance | None = None,
    seed: int | np.random.Generator = 0,
) -> NDArray[Any]:
    """An image of the given ellipses, later ones in front. The seed changes only the noise.

    `aspect` is the major axis over the minor. `blur_px` gives each bubble a blur of its own.
    """
    look = appearance or Appearance()
    require_positive(shape, "the image's size")
    require_positive(diameter_px, "the diameter")
    require_positive(aspect, "the aspect ratio")
    blur = look.blur_px if blur_px is None else blur_px
    given = (np.atleast_1d(floats(v)) for v in (x_px, y_px, diameter_px, aspect, angle, blur))
    passed = np.ones(shape, np.float32)
    for bubble in zip(*np.broadcast_arrays(*given), strict=True):
        _draw(passed, look, *bubble)

    down, across = (np.linspace(0, 1, size, dtype=np.float32) for size in shape)
    shade = ((down[:, None] - 0.3) ** 2 + (across - 0.3) ** 2) / 0.98
    noise = look.noise * np.random.default_rng(seed).standard_normal(shape, dtype=np.float32)
    light = np.clip(_FULL_LIGHT * (passed * (1 - look.uneven_light * shade) + noise), 0, 1)
    counts = np.rint(light ** (1 / look.gamma) * (2**look.bits - 1))
    return counts.astype(np.uint8 if look.bits <= 8 else np.uint16)


def _draw(passed: NDArray[np.float32], look: Appearance, *bubble: float) -> None:
    x, y, diameter, aspect, angle, blur = bubble
    a, b = diameter / 2 * aspect**0.5, diameter / 2 / aspect**0.5
    blur = np.hypot(blur, 12**-0.5)  # a pixel averages over its own width
    reach = max(a, b) + 4 * blur + 1
    rows, columns = (
        slice(*np.clip([int(middle - reach), int(middle + reach) + 1], 0, size))
        for middle, size in zip((y, x), passed.shape, strict=True)
    )
    dy = np.arange(rows.start, rows.stop)[:, None] - y
    dx = np.arange(columns.start, columns.stop) - x
    u = (dx * np.cos(angle) + dy * np.sin(angle)) / a + 1e-9
    v = (dy * np.cos(angle) - dx * np.sin(angle)) / b
    radius = np.hypot(u, v)
    blurs_per_radius = radius / np.hypot(u / a, v / b) / blur

    cover = ndtr((1 - radius) * blurs_per_radius)
    inside = np.full(cover.shape, look.transmission)
    if look.centre_size:
        centre = ndtr((look.centre_size - radius) * blurs_per_radius)
        inside += (look.centre_brightness - look.transmission) * centre
    if look.highlight:
        spot = np.hypot(dx + 0.35 * b, dy + 0.35 * b) / np.hypot(0.12 * b, blur)
        inside += look.highlight * np.exp(-(spot**2) / 2)
    patch = passed[rows, columns]
    patch += cover * ((inside * patch if look.overlap == "multiply" else inside) - patch)
