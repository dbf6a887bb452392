"""Whether the camera sees the heater from the side, or face on."""

from typing import Literal, TypeAlias

import numpy as np

from fluorox.core.errors import InputError
from fluorox.core.notices import Setting
from fluorox.film.tracking.lives import Lives
from fluorox.film.tracking.wall import Wall, edge_near, line_through

Viewpoint: TypeAlias = Literal["side", "face"]


def check_view(view: str | None, has_wall: bool, footprints: bool) -> None:
    if view not in (None, "side", "face"):
        raise InputError(f"the view is {view!r}; it must be side or face.", remedy=Setting("view"))
    if (view == "face" and has_wall) or (view == "side" and footprints):
        other = "a wall's line" if view == "face" else "footprints"
        raise InputError(
            f"a {view} view cannot have {other}. Leave one of them out.",
            code="conflict",
            remedy=Setting("view"),
        )


def guess_view(
    lives: Lives,
    places: np.ndarray,
    normal: complex,
    box: tuple[int, int, int, int],
    picture: np.ndarray | None,
) -> Viewpoint | None:
    """From the `places` where bubbles surely begin. None if the film does not show which.

    From the side they lie on a line, with no traffic behind it, and bubbles grow away from it.
    """
    size = lives.usual_size
    lean = None if lives.lean is None else abs(lives.lean)
    grew = np.any(lives.grew_clearly & lives.flew & ~lives.backward)
    if lean and lean > 0.75 and grew:
        return "side"
    births = np.r_[places, lives.first[lives.seeded & inside(lives.first, box, 2 * size)]]
    if births.size >= 3 and _scattered(births, normal, size):
        return "face"
    if lean and lean > 0.5 and grew:
        return "side"
    if not places.size:
        return None
    if lean and lean > 0.2:
        return "side"
    wall = line_through(places, normal, size)[0]
    passing = lives.points[lives.travels & (wall.height(lives.first) < -1.5 * size)]
    if passing.sum() > 0.2 * lives.points[lives.travels].sum():
        return "face"
    beyond = np.array(complex(wall.x_px, wall.y_px) - size * wall.normal)
    if lean is None or not inside(beyond, box, 0):
        return "side"
    if picture is None:
        return None
    return "side" if _steps(wall, picture, box, size) else "face" if lean < 0.12 else None


def inside(points: np.ndarray, box: tuple[int, int, int, int], margin: float) -> np.ndarray:
    left, top, width, height = box
    x, y = points.real - left, points.imag - top
    return np.min([x, y, width - 1 - x, height - 1 - y], axis=0) > margin


def _scattered(places: np.ndarray, normal: complex, size: float) -> bool:
    """Whether over a quarter of them are off the best line, or a sixth are far off it."""
    lines = (line_through(places, normal * turn, size)[0] for turn in (1, 1j))
    offs = (abs(line.height(places)) / size for line in lines)
    return all(np.mean(off > 0.6) > 0.25 or np.mean(off > 1.2) > 1 / 6 for off in offs)


def _steps(wall: Wall, picture: np.ndarray, box: tuple[int, int, int, int], size: float) -> bool:
    """Whether the brightness changes across the line, as from a heater to the liquid."""
    levels = []
    for side in (-0.6, 0.6):
        points = wall.visible(box) + side * size * wall.normal
        points = np.round(points[inside(points, box, 0)])
        pixels = picture[points.imag.astype(int), points.real.astype(int)]
        levels.append(float(np.median(pixels)) if pixels.size else np.nan)
    differ = abs(levels[1] - levels[0]) > 0.2 * max(levels)
    return differ and edge_near(wall, picture, size) is not None
