"""Teach the network a rig from a few labelled frames, without its forgetting the rest."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
import torch

from fluorox.film.network.layers import Weights
from fluorox.film.scenes.example import Example
from fluorox.film.scenes.scene import random_scene
from fluorox.film.teaching.crops import LabelledFrame, random_crop
from fluorox.film.teaching.learner import Learner

_CROPS, _SCENES, _SCENES_KEPT = 5, 2, 250
_SIZE_PX, _VARIETY = 128, 0.3
_WARM_UP_STEPS = 20


def adapted(
    weights: Weights,
    frames: Sequence[LabelledFrame],
    steps: int,
    rate: float,
    seed: int,
    stepped: Callable[[], None],
) -> Weights:
    """Each step shows crops of the frames beside a few synthetic scenes."""
    rng, learner = np.random.default_rng([seed, steps]), Learner(weights)
    optimiser = torch.optim.Adam(learner.parameters(), rate, betas=(0.9, 0.98))
    chances = np.sqrt([len(frame.bubbles) + 5 for frame in frames])

    @cache
    def scene(number: int) -> Example:
        return random_scene(np.random.default_rng([seed, 2, number]), _SIZE_PX)

    for step in range(steps):
        chosen = rng.choice(len(frames), _CROPS, p=chances / chances.sum())
        examples = [random_crop(rng, frames[n], _SIZE_PX, _VARIETY) for n in chosen]
        examples += [scene(int(n)) for n in rng.integers(_SCENES_KEPT, size=_SCENES)]
        optimiser.zero_grad()
        learner.loss(rng, [one.turned(int(rng.integers(8))) for one in examples]).backward()
        torch.nn.utils.clip_grad_norm_(learner.parameters(), 10)
        optimiser.param_groups[0]["lr"] = rate * min((step + 1) / _WARM_UP_STEPS, 1 - step / steps)
        optimiser.step()
        stepped()
    return learner.weights()
