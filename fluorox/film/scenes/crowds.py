"""Where the bubbles of a scene lie, and how large and how round they are."""

import numpy as np
from numpy.random import Generator

from fluorox.film.compiled import compiled
from fluorox.film.scenes.chance import log_uniform
from fluorox.film.scenes.drawing import BODY, Bodies
from fluorox.stats.arrays import BoolArray, FloatArray

_MOST_BUBBLES = 260


def crowd(
    rng: Generator,
    size: int,
    median: float,
    cover: float,
    overlap: float,
    rows: float = 0.0,
    speck: float = 5.0,
) -> Bodies:
    """`cover` is their area over the scene's. With no `overlap` they at most touch; 1 is free.

    They may line up in the direction `rows`, and be mixed with specks of about `speck` px.
    """
    sizes = median * rng.lognormal(0, rng.uniform(0.1, 0.65), 4 * _MOST_BUBBLES)
    if rng.random() < 0.45:
        sizes = np.where(
            rng.random(sizes.size) < rng.uniform(0.3, 0.9),
            rng.lognormal(np.log(speck * rng.uniform(0.7, 1.5)), 0.3, sizes.size),
            sizes,
        )
    sizes = np.clip(sizes, 2, 1.2 * size)
    margin = 0.3 * median
    count = np.searchsorted(np.cumsum(np.pi / 4 * sizes**2), cover * (size + 2 * margin) ** 2) + 1
    sizes = sizes[: min(count, _MOST_BUBBLES * (2 if cover > 0.7 else 1))]
    if overlap < 1:
        sizes = np.sort(sizes)[::-1].copy()
    places = rng.uniform(-margin, size + margin, (sizes.size, 2))
    clinging = rng.uniform(0, 0.6) * (rng.random() < 0.6) if cover < 0.7 else 0.9
    chains = float(rows) if rng.random() < 0.3 else np.nan
    kept = _settle(places, sizes, overlap, clinging, chains, margin, size, int(rng.integers(2**31)))
    order = rng.permutation(np.flatnonzero(kept))

    bodies = np.zeros(order.size, BODY)
    bodies["x"], bodies["y"] = places[order, 0], places[order, 1]
    bodies["diameter"] = sizes[order]
    bodies["strength"], bodies["aspect"] = 1, 1
    return bodies


def deform(rng: Generator, bodies: Bodies, most: float) -> None:
    """Large bubbles flatten, wobble and grow caps, up to `most`; small ones stay round."""
    count = bodies.size
    soft = most * np.minimum(bodies["diameter"] / log_uniform(rng, 10, 45), 1) ** 1.5
    flat = soft * rng.uniform(0.1, 1.2, count) + rng.uniform(0, 0.22) * rng.uniform(0.4, 1, count)
    bodies["aspect"] = np.exp(flat)
    bodies["angle"] = rng.integers(2) * np.pi / 2 + rng.normal(0, log_uniform(rng, 0.1, 3), count)
    harmonics = np.repeat([0.03, 0.07, 0.035, 0.02], 2) * rng.uniform(0.2, 1.2)
    bodies["lobes"] = soft[:, None] * harmonics * rng.standard_normal((count, 8))
    if rng.random() < 0.25:
        bodies["lobes"][:, 3] += soft * rng.choice([-0.1, 0.1])
    bodies["ripple"] = soft * rng.uniform(0, 0.7) * rng.uniform(0.3, 1, count) * (soft > 0.08)
    bodies["waves"] = rng.normal(0, rng.uniform(2, 5), (count, 6))


def hidden_share(bodies: Bodies) -> FloatArray:
    """How much of each outline lies behind a later body."""
    centres, radius = bodies["x"] + 1j * bodies["y"], bodies["diameter"] / 2
    apart = np.abs(centres[:, None] - centres)
    back, front = np.nonzero(np.triu(apart < radius[:, None] + radius, 1))
    outline = centres[back, None] + radius[back, None] * np.exp(2j * np.pi * np.arange(12) / 12)
    hidden = np.zeros((bodies.size, 12), bool)
    np.logical_or.at(hidden, back, np.abs(outline - centres[front, None]) < radius[front, None])
    return hidden.mean(axis=1)


@compiled
def _settle(
    places: FloatArray,
    sizes: FloatArray,
    overlap: float,
    clinging: float,
    chains: float,
    margin: float,
    size: int,
    seed: int,
) -> BoolArray:
    """Move each to a free place, or up against another. Returns which found one."""
    np.random.seed(seed)  # noqa: NPY002 - numba's own generator
    kept = np.zeros(sizes.size, np.bool_)
    for i in range(sizes.size):
        for _ in range(30):
            chance, pick, turn, x, y = np.random.random(5)  # noqa: NPY002
            other = int(pick * i)
            if i and chance < clinging and kept[other]:
                turn = (
                    2 * np.pi * turn
                    if np.isnan(chains)
                    else chains + np.pi * (turn > 0.5) + 0.5 * (y - 0.5)
                )
                apart = (sizes[i] + sizes[other]) / 2 * (1.02 - min(overlap, 0.5) * x)
                x, y = (
                    places[other, 0] + apart * np.cos(turn),
                    places[other, 1] + apart * np.sin(turn),
                )
            else:
                x, y = x * (size + 2 * margin) - margin, y * (size + 2 * margin) - margin
            free = -margin <= min(x, y) and max(x, y) <= size + margin
            for j in range(i):
                least = (sizes[i] + sizes[j]) / 2 * (1 - overlap)
                if kept[j] and (x - places[j, 0]) ** 2 + (y - places[j, 1]) ** 2 < least**2:
                    free = False
                    break
            if free:
                places[i, 0], places[i, 1], kept[i] = x, y, True
                break
    return kept
