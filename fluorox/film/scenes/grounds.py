"""What lies behind the bubbles: lamps, walls, heaters, and things that only look like bubbles."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from fluorox.film.scenes.chance import Plane, blurred, field, log_uniform, smooth_step
from fluorox.film.scenes.drawing import draw_strokes


@dataclass(frozen=True)
class Ground:
    """`across` runs from −1 to 1 over a heater, in the direction `heading`."""

    image: Plane
    heading: float
    across: Plane


def lit_ground(rng: Generator, size: int) -> Ground:
    """A lamp's screen, perhaps with walls, joints and a heater's shadow in front of it."""
    heading, place = _axis(rng, size)
    image = np.exp(log_uniform(rng, 0.01, 0.35) * field(rng, size, size * rng.uniform(0.3, 1)))
    if rng.random() < 0.4:
        image *= np.exp(log_uniform(rng, 0.005, 0.08) * field(rng, size, log_uniform(rng, 2, 30)))
    for _ in range(rng.choice(4, p=[0.5, 0.25, 0.15, 0.1])):
        along = place if rng.random() < 0.6 else _axis(rng, size)[1]
        along = along - rng.uniform(-0.5, 0.5) * size
        if rng.random() < 0.3:
            along = along + log_uniform(rng, 0.3, 4) * field(rng, size, log_uniform(rng, 8, 60))
        soft = log_uniform(rng, 0.5, 25)
        band = smooth_step(along, soft) * smooth_step(log_uniform(rng, 2, 400) - along, soft)
        image *= 1 - rng.uniform(0.1, 0.97) * band
    if rng.random() < 0.25:
        _blocks(rng, image)
    return Ground(_soiled(rng, image, heading), heading, place / size)


def heater_ground(rng: Generator, size: int) -> Ground:
    """Part of a brushed tube or plate, with a bright screen beyond its edges."""
    heading, place = _axis(rng, size)
    half = log_uniform(rng, 0.3, 1.8) * size
    across = (place + np.float32(rng.uniform(-0.9, 0.9) * half)) / np.float32(half)
    edge, middle = rng.uniform(0.15, 0.6), log_uniform(rng, 0.02, 1)
    sheen = smooth_step(np.abs(across) - rng.uniform(0.2, 0.6), rng.uniform(0.1, 0.4))
    image = edge * (middle + (1 - middle) * sheen)
    image *= np.exp(rng.uniform(0, 0.3) * field(rng, size, size * 0.6))
    upright = abs(np.cos(heading)) > 0.7
    for _ in range(2):
        lengths = log_uniform(rng, 1, 4), log_uniform(rng, 3, 80)
        grain = field(rng, size, *(lengths[::-1] if upright else lengths))
        image *= np.exp(log_uniform(rng, 0.008, 0.09) * grain)
    if rng.random() < 0.3:
        image *= np.exp(log_uniform(rng, 0.01, 0.12) * field(rng, size, log_uniform(rng, 1, 12)))
    screen = rng.uniform(0.5, 1.1) * np.exp(0.04 * field(rng, size, log_uniform(rng, 5, 30)))
    image += (screen - image) * smooth_step((np.abs(across) - 1) * half, log_uniform(rng, 0.7, 4))
    if rng.random() < 0.1:
        _blocks(rng, image)
    return Ground(_soiled(rng, image, heading), heading, across)


def clutter(rng: Generator, size: int) -> Ground:
    """Masonry, fibres, rubble or mottle: much to see, and none of it a bubble."""
    heading, place = _axis(rng, size)
    image, kind = np.full((size, size), 0.5, np.float32), rng.choice(4, p=[0.2, 0.35, 0.2, 0.25])
    if kind == 0:
        along = _along(size, heading + np.pi / 2) + rng.uniform(0, 2) * field(rng, size, 30)
        course, joint = log_uniform(rng, 8, 70), log_uniform(rng, 1, 6)
        length = course * rng.uniform(1, 5)
        along += np.floor(place / course) * length * rng.choice([0, 0.5, 0.37])
        inside = np.minimum(
            course / 2 - np.abs(place % course - course / 2),
            length / 2 - np.abs(along % length - length / 2),
        )
        image *= 1 + rng.choice([-0.7, 0.9]) * rng.uniform(0.4, 1) * smooth_step(
            joint / 2 - inside, 0.8
        )
    elif kind == 1:
        count, length = int(log_uniform(rng, 60, 900)), log_uniform(rng, 8, 50)
        strokes = _strokes(
            rng, size, count, length, log_uniform(rng, 1, 4), heading, log_uniform(rng, 0.2, 3)
        )
        strokes[:, 7] = rng.uniform(0.05, 1, count)
        draw_strokes(image, strokes)
    elif kind == 2:
        for _ in range(rng.integers(2, 12)):
            _blocks(rng, image)
    for length in 1.5, 4, 12, 40:
        rough = field(rng, size, length, length * log_uniform(rng, 0.5, 2))
        rough = np.abs(rough) if kind == 3 and rng.random() < 0.4 else rough
        image *= np.exp(log_uniform(rng, 0.01, 0.4 if kind == 3 else 0.12) * rough)
    return Ground(image, heading, place / size)


def _axis(rng: Generator, size: int) -> tuple[float, Plane]:
    """Rigs are mostly set up square to the camera."""
    heading = rng.integers(4) * np.pi / 2 + rng.normal(0, 0.02 if rng.random() < 0.8 else 0.5)
    return float(heading), _along(size, heading)


def _along(size: int, heading: float) -> Plane:
    steps = np.arange(size, dtype=np.float32) - size / 2
    return steps * np.float32(np.cos(heading)) + steps[:, None] * np.float32(np.sin(heading))


def _blocks(rng: Generator, image: Plane) -> None:
    """A chip, a clamp, a probe, or a row of marks."""
    size = len(image)
    heading, down = _axis(rng, size)
    along = _along(size, heading + np.pi / 2) - rng.uniform(-0.5, 0.5) * size
    down = down - rng.uniform(-0.5, 0.5) * size
    short = log_uniform(rng, 1, 30)
    long = short * log_uniform(rng, 1 if short > 6 else 3, 10)
    if rng.random() < 0.3:
        along = along % (4 * long) - 2 * long
    inside = np.minimum(short - np.abs(down), long - np.abs(along + rng.normal(0, 0.2) * down))
    if long > 5 * short and rng.random() < 0.4:
        inside = short - np.hypot(down, np.maximum(np.abs(along) - long, 0))
    image *= 1 + (log_uniform(rng, 0.05, 2.2) - 1) * smooth_step(inside, log_uniform(rng, 0.5, 2))


def _soiled(rng: Generator, image: Plane, heading: float) -> Plane:
    """With scratches, hairs and dust."""
    size, marks = len(image), np.ones_like(image)
    kinds = (
        (0.4, 12, (8, 120), (0.4, 2), log_uniform(rng, 0.02, 2)),
        (0.5, 30, (0.3, 5), (0.4, 1.6), 3),
    )
    for chance, most, lengths, widths, scatter in kinds:
        if rng.random() < chance:
            count = int(log_uniform(rng, 1, most))
            length, width = log_uniform(rng, *lengths), log_uniform(rng, *widths)
            draw_strokes(
                marks, _strokes(rng, size, count, length, width, heading + np.pi / 2, scatter)
            )
    return image * (blurred(marks, rng.uniform(0.4, 1)) if rng.random() < 0.3 else marks)


def _strokes(
    rng: Generator,
    size: int,
    count: int,
    length: float,
    width: float,
    heading: float,
    scatter: float,
) -> np.ndarray:
    return np.column_stack(
        [
            rng.uniform(-10, size + 10, (count, 2)),
            rng.normal(heading, scatter, count),
            rng.normal(0, min(scatter, 1), count),
            length * rng.lognormal(0, 0.5, count),
            width * rng.lognormal(0, 0.25, count),
            rng.uniform(0.15, 0.9, count),
            np.where(rng.random(count) < 0.75, 0.2, 1.7),
        ]
    )
