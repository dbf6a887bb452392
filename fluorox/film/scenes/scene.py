"""One random scene: a ground, a lighting, a crowd of bubbles and a camera."""

import numpy as np
from numpy.random import Generator

from fluorox.film.scenes import grounds, looks, shapes
from fluorox.film.scenes.camera import photograph
from fluorox.film.scenes.chance import Kin, Plane, blurred, log_uniform
from fluorox.film.scenes.crowds import crowd, deform, hidden_share
from fluorox.film.scenes.drawing import Bodies, draw_bodies
from fluorox.film.scenes.example import Example
from fluorox.film.scenes.grounds import Ground
from fluorox.stats.arrays import FloatArray

_BALANCES = 0.0, 0.15, 0.5, 1.0  # of the far side's light, for each variant of a look
_SHADOW = len(_BALANCES)
_COLUMNS = ("x", "y", "diameter", "aspect", "angle")


def random_scene(rng: Generator, size: int) -> Example:
    """`size` is a multiple of 8."""
    kinds = _backlit, _on_heater, _front_lit, _foam, _merged, _empty
    stage = kinds[rng.choice(len(kinds), p=[0.34, 0.35, 0.07, 0.06, 0.1, 0.08])](rng, size)
    return stage.photographed()


class _Stage:
    """A scene while it is being set."""

    def __init__(self, rng: Generator, ground: Ground, look: looks.Look, light: float) -> None:
        self.rng, self.ground, self.light = rng, ground, light
        self.image = ground.image.astype(np.float32)
        seed, spread = int(rng.integers(2**31)), log_uniform(rng, 0.01, 0.25)
        variants = [look(Kin(seed, rng, spread), balance) for balance in _BALANCES]
        self.looks = np.array([*variants, looks.shadow()], np.float32)
        self.turn = ground.heading if rng.random() < 0.7 else rng.uniform(0, 2 * np.pi)
        self.noise, self.lens = log_uniform(rng, 0.002, 0.05), log_uniform(rng, 0.3, 1.1)
        self.wall = np.zeros_like(self.image)
        self.lobed: Plane | None = None
        self.thresholded = self.inverted = False
        # Where no outline shows, people size a bubble with this many of its blurs, in quadrature.
        self.apparent_blurs = 0.0
        self._found = [np.zeros((0, 6))]

    def at(self, bodies: Bodies, plane: Plane) -> Plane:
        rows, columns = (np.clip(bodies[v], 0, len(plane) - 1).astype(int) for v in "yx")
        return plane[rows, columns]

    def dress(self, bodies: Bodies, depth_blur: float, solid: float) -> None:
        """Give each body its share of the light and its own distance from the focus."""
        rng, count = self.rng, bodies.size
        bodies["look"], bodies["solid"] = rng.integers(len(_BALANCES), size=count), solid
        bodies["turn"] = self.turn + rng.normal(0, log_uniform(rng, 0.03, 0.5), count)
        bodies["light"] = self.light * rng.lognormal(0, rng.uniform(0.05, 0.35), count)
        bodies["blur"] = depth_blur * rng.lognormal(0, rng.uniform(0.1, 0.7), count)

    def add(self, bodies: Bodies, echoes: Bodies | None = None) -> None:
        """`echoes` are mirror images, shadows and haze, which are seen but not to be found."""
        ground = self.ground.image.astype(np.float32)
        if echoes is not None:
            draw_bodies(self.image, ground, self.looks, echoes)
        draw_bodies(self.image, ground, self.looks, bodies)
        blur = np.hypot(bodies["blur"], self.lens)
        size = np.hypot(bodies["diameter"], self.apparent_blurs * blur)
        noise = self.noise * np.sqrt(0.3 + 0.7 * bodies["behind"]) + 0.002
        unclear = (bodies["contrast"] * np.minimum(size, 14) < 6 * noise) | (
            blur > (0.27 if self.apparent_blurs else 0.33) * size
        )
        unclear |= bodies["contrast"] < 0.03 * bodies["behind"]
        unclear |= hidden_share(bodies) > (0.8 if bodies["solid"].any() else 0.95)
        bubbles = np.column_stack([bodies[name] for name in _COLUMNS])
        bubbles[:, 2] = size
        self.note(bubbles, unclear)

    def note(self, bubbles: FloatArray, unclear: np.ndarray) -> None:
        self._found.append(np.c_[bubbles, unclear])

    def photographed(self) -> Example:
        image = blurred(self.image, self.lens)
        if self.inverted:
            image = np.maximum(image.max() * self.rng.uniform(0.9, 1.1) - image, 0)
        image = photograph(self.rng, image, self.noise)
        if self.thresholded:
            around = blurred(image, 4) if self.rng.random() < 0.5 else np.percentile(image, 80)
            image = (image > self.rng.uniform(0.6, 0.85) * around).astype(np.float32)
        found = np.concatenate(self._found)
        return Example(image, found[:, :5], found[:, 5] > 0, lobed=self.lobed)


def _backlit(rng: Generator, size: int) -> _Stage:
    look = (looks.ring, looks.pale, looks.traced)[rng.choice(3, p=[0.55, 0.15, 0.3])]
    stage = _Stage(rng, grounds.lit_ground(rng, size), look, log_uniform(rng, 0.1, 1))
    median = log_uniform(rng, 6, 75) if rng.random() < 0.5 else log_uniform(rng, 16, 55)
    cover = log_uniform(rng, 0.04, 0.8) if rng.random() < 0.6 else rng.uniform(0.25, 0.7)
    bodies = crowd(rng, size, median, cover, rng.choice([0.1, 0.5, 0.8, 1, 1]))
    deform(rng, bodies, rng.choice([0.1, 0.5, 1]))
    stage.dress(bodies, log_uniform(rng, 0.2, 1.5), rng.choice([0, 0, 0.5, 1]))
    bodies["rim"] = rng.uniform(0, 0.8) * (look is not looks.ring)
    if look is looks.ring and rng.random() < 0.5:
        bodies["turn"] = bodies["angle"] + np.pi / 2
    if rng.random() < 0.2:
        bodies["strength"] = 1 - rng.uniform(0, 0.75) * rng.random(bodies.size)
    echoes = None
    if (chance := rng.random()) < 0.15:
        echoes = crowd(rng, size, log_uniform(rng, 3, 14), log_uniform(rng, 0.01, 0.3), 1)
        stage.dress(echoes, 1, 0)
        echoes["blur"] = echoes["diameter"] * rng.uniform(0.4, 0.7, echoes.size)
        echoes["strength"] = rng.uniform(0.2, 0.8)
    elif chance < 0.33:
        bodies, echoes = _on_a_wall(stage, bodies, 0.75)
    elif chance < 0.42:
        stage.add(_on_a_wall(stage, bodies, 0)[0])
        stage.image += stage.wall * (log_uniform(rng, 0.02, 0.2) - stage.image)
        return stage
    stage.add(bodies, echoes)
    stage.inverted, stage.thresholded = rng.random() < 0.04, rng.random() < 0.02
    return stage


def _on_a_wall(stage: _Stage, bodies: Bodies, lowest: float) -> tuple[Bodies, Bodies]:
    """Seen from the side: some bubbles sit on a wall, which mirrors them.

    Their centres are at least `lowest` radii above it.
    """
    rng, size, heading = stage.rng, len(stage.image), stage.ground.heading
    level, down = rng.uniform(0, 0.35), np.exp(1j * heading)
    stage.wall = np.clip((stage.ground.across - level) * size, 0, 1)
    stage.image *= 1 - rng.uniform(0.3, 0.9) * stage.wall
    centres = bodies["x"] + 1j * bodies["y"]
    height = level * size - ((centres - size / 2 * (1 + 1j)) / down).real
    seated = bodies["diameter"] / 2 * rng.uniform(lowest, 1, bodies.size)
    sits = height < bodies["diameter"]
    centres += down * (height - seated) * sits
    bodies["x"], bodies["y"] = centres.real, centres.imag
    kept = height > -bodies["diameter"]
    echoes, places = bodies[sits & kept], (centres + 2 * seated * down)[sits & kept]
    echoes["x"], echoes["y"] = places.real, places.imag
    for name in "turn", "angle":
        echoes[name] = 2 * heading + np.pi - echoes[name]
    echoes["strength"], echoes["solid"] = rng.uniform(0.3, 0.8), 0
    echoes["blur"] += rng.uniform(0, 1.5)
    echoes["light"] *= 0.4
    return bodies[kept], echoes


def _on_heater(rng: Generator, size: int) -> _Stage:
    """Side-lit on metal: the light changes over a tube, and so do shadows and mirror images."""
    ground = grounds.heater_ground(rng, size)
    look = (looks.on_metal, looks.crescents, looks.traced)[rng.choice(3, p=[0.72, 0.16, 0.12])]
    stage = _Stage(rng, ground, look, log_uniform(rng, 0.1, 0.6))
    stage.noise, stage.lens = log_uniform(rng, 0.002, 0.015), rng.uniform(0.6, 1.25)
    stage.apparent_blurs = 3.0
    median = log_uniform(rng, 5.5, 18) if rng.random() < 0.88 else log_uniform(rng, 20, 60)
    cover, overlap = log_uniform(rng, 0.04, 0.4), rng.choice([0.03, 0.12, 0.3])
    bodies = crowd(rng, size, median, cover, overlap, ground.heading + np.pi / 2, 5.5)
    deform(rng, bodies, rng.choice([0.05, 0.15, 0.7], p=[0.55, 0.35, 0.1]))
    if rng.random() < 0.7:  # a round window stretches all that is behind it
        bodies["aspect"] = np.exp(rng.uniform(0, 0.3) + rng.normal(0, 0.04, bodies.size)).clip(1)
        bodies["angle"] = ground.heading + rng.normal(0, 0.15, bodies.size)
    stage.dress(bodies, 0.3, rng.uniform(0.3, 1))
    across, behind = stage.at(bodies, ground.across), stage.at(bodies, ground.image)
    side, small = np.minimum(np.abs(across), 1), np.minimum(bodies["diameter"] / 16, 1)
    bodies["light"] *= (np.minimum(behind, 0.4) / 0.3) ** rng.uniform(0.3, 0.8)
    bodies["light"] *= small ** (
        rng.uniform(0.3, 1.2) + rng.uniform(0, 6) * np.minimum(behind, 0.35)
    )
    bodies["strength"] = small ** rng.uniform(0, 0.5)
    bodies["rim"] = (np.abs(across) > 0.98) * rng.uniform(0.15, 0.6)
    focus = np.abs(np.sqrt(1 - side**2) - rng.uniform(0.3, 0.9))
    bodies["blur"] += log_uniform(rng, 0.6, 3.5) * focus
    if rng.random() < 0.8:
        bodies["turn"] = ground.heading + np.pi * (across < 0) + rng.normal(0, 0.15, bodies.size)
        bodies["turn"] += rng.normal(0, 0.15)
        bodies["look"] = np.clip(3.9 - side * rng.uniform(5, 12), 0, 3)
    else:
        bodies["look"], side = rng.integers(len(_BALANCES)), 0 * side + rng.random()
    on = np.abs(across) < 1
    echoes = [
        _echoes(rng, bodies[on], np.minimum(2 * side[on], 1), is_shadow)
        for is_shadow, chance in ((True, 0.55), (False, 0.9))
        if rng.random() < chance
    ]
    stage.add(bodies, np.concatenate(echoes) if echoes else None)
    return stage


def _echoes(rng: Generator, echoes: Bodies, slant: Plane, is_shadow: bool) -> Bodies:
    """Turn bodies into their shadows or their mirror images, on the side away from the light."""
    count = echoes.size
    lift = np.where(rng.random(count) < 0.15, rng.uniform(1, 2.5, count), 1)
    away = echoes["diameter"] * slant * rng.uniform(0.3, 0.8) * lift * rng.lognormal(0, 0.15, count)
    away = away * np.exp(1j * (echoes["turn"] + np.pi + is_shadow * rng.normal(0, 0.2)))
    echoes["x"] += away.real
    echoes["y"] += away.imag
    echoes["blur"] += echoes["diameter"] * rng.uniform(0.02, 0.16 if is_shadow else 0.07)
    echoes["strength"] *= (
        rng.uniform(0.15, 0.6) if is_shadow else rng.uniform(0.35, 1)
    ) / lift**0.5
    echoes["solid"] = echoes["rim"] = 0
    echoes["light"] *= rng.uniform(0, 0.2)
    if is_shadow:
        echoes["look"] = _SHADOW
        echoes["diameter"] *= 0.8
    elif rng.random() < 0.25:
        echoes["turn"] += np.pi
    return echoes


def _front_lit(rng: Generator, size: int) -> _Stage:
    ground = (grounds.lit_ground, grounds.heater_ground, grounds.clutter)[
        rng.choice(3, p=[0.6, 0.3, 0.1])
    ](rng, size)
    ground.image[...] *= log_uniform(rng, 0.04, 0.6)
    look = looks.bright_rim if rng.random() < 0.75 else looks.traced
    stage = _Stage(rng, ground, look, log_uniform(rng, 0.25, 1))
    bodies = crowd(
        rng,
        size,
        log_uniform(rng, 6, 60),
        log_uniform(rng, 0.04, 0.9),
        rng.choice([0.03, 0.3, 0.8]),
    )
    deform(rng, bodies, rng.choice([0.05, 0.3, 1]))
    stage.dress(bodies, log_uniform(rng, 0.2, 1.2), rng.random())
    stage.add(bodies)
    return stage


def _foam(rng: Generator, size: int) -> _Stage:
    ground = grounds.lit_ground(rng, size)
    look = (looks.bright_rim, looks.pale, looks.ring)[rng.choice(3, p=[0.65, 0.25, 0.1])]
    ground.image[...] *= rng.uniform(0.15, 0.6) if look is looks.bright_rim else 1
    stage = _Stage(rng, ground, look, log_uniform(rng, 0.25, 0.8))
    bodies = crowd(rng, size, log_uniform(rng, 10, 55), 1.1, rng.uniform(0, 0.15))
    if bodies.size < 4 or rng.random() < 0.5:
        deform(rng, bodies, 0.1)
        stage.dress(bodies, log_uniform(rng, 0.2, 1.2), 1)
        stage.add(bodies)
        return stage
    relief = shapes.foam(
        rng, size, np.column_stack([bodies[n] for n in _COLUMNS[:3]]).astype(float)
    )
    stage.image += (
        (1 - relief[0]) * stage.image * rng.uniform(-0.7, 1 if look is looks.bright_rim else 0)
    )
    shapes.wear(stage.image, relief, stage.looks[0], stage.turn, stage.light, rng.uniform(0, 0.4))
    stage.note(relief[2], relief[2][:, 2] < 4)
    return stage


def _merged(rng: Generator, size: int) -> _Stage:
    """Slugs and lobed bubbles, with round ones between them."""
    look = (looks.pale, looks.traced, looks.ring)[rng.choice(3, p=[0.75, 0.12, 0.13])]
    stage = _Stage(rng, grounds.lit_ground(rng, size), look, log_uniform(rng, 0.1, 0.6))
    limb = log_uniform(rng, 7, 18) if rng.random() < 0.35 else rng.uniform(18, 48)
    relief, shade, stage.lobed = shapes.lobed(rng, size, limb)
    rim = rng.uniform(0.1, 0.7)
    stage.image *= shade
    shapes.wear(stage.image, relief, stage.looks[0], stage.turn, stage.light, rim)
    stage.note(relief[2], relief[2][:, 2] < 4)
    median = max(limb * rng.uniform(0.2, 0.8), 3)
    bodies = crowd(rng, size, median, log_uniform(rng, 0.04, 0.5), 0.1, speck=3)
    bodies = bodies[stage.at(bodies, blurred(relief[0], 1 + median / 5)) < 0.2]
    deform(rng, bodies, 0.5)
    stage.dress(bodies, 0.3, 0.5)
    bodies["rim"] = rim
    stage.add(bodies)
    stage.inverted = rng.random() < 0.15
    return stage


def _empty(rng: Generator, size: int) -> _Stage:
    ground = (grounds.clutter, grounds.heater_ground, grounds.lit_ground)[
        rng.choice(3, p=[0.7, 0.15, 0.15])
    ]
    stage = _Stage(rng, ground(rng, size), looks.ring, 0)
    stage.noise = log_uniform(rng, 0.002, 0.15)
    return stage
