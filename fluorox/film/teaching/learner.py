"""The network in PyTorch, and one step of its learning."""

from collections.abc import Sequence

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn import functional

from fluorox.film.network.features import features
from fluorox.film.network.layers import (
    HEADS,
    INPUT,
    LAYERS,
    OUTPUTS,
    PLANES,
    Weights,
    weight_shapes,
)
from fluorox.film.scenes.chance import log_uniform
from fluorox.film.scenes.example import Example
from fluorox.film.teaching.targets import (
    PLACE_WEIGHT,
    SCORE_WEIGHT,
    SHAPE_WEIGHT,
    SIZE_WEIGHT,
    cover_targets,
    head_targets,
    lobed_targets,
)


class Learner(nn.Module):
    """Goes on from `weights`; without any it starts afresh, with batch normalisation."""

    def __init__(self, weights: Weights | None = None) -> None:
        super().__init__()
        shapes = weight_shapes()
        self.convolutions, self.norms = nn.ModuleDict(), nn.ModuleDict()
        for name, _, count, kernel, stride, _, _, relu in LAYERS:
            normed = weights is None and relu
            inputs = shapes[f"{name}_weight"][1]
            layer = nn.Conv2d(inputs, count, kernel, stride, (kernel - 1) // 2, bias=not normed)
            self.convolutions[name] = layer
            self.norms[name] = nn.BatchNorm2d(count, momentum=0.02) if normed else nn.Identity()
            if weights is not None:
                parts = {
                    part: torch.tensor(weights[f"{name}_{part}"]) for part in ("weight", "bias")
                }
                layer.load_state_dict(parts)
            elif layer.bias is not None:
                layer.bias.data[:] = 0
                layer.bias.data[: max(count // PLANES, 1)] = -3  # most cells see no bubble
        self.to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def forward(self, image: Tensor) -> list[Tensor]:
        done = {INPUT: image.contiguous(memory_format=torch.channels_last)}
        for layer in LAYERS:
            result = self.norms[layer.name](self.convolutions[layer.name](done[layer.source]))
            if layer.enlarge:
                result = functional.interpolate(result, scale_factor=2)
            if layer.plus:
                result = result + done[layer.plus]
            done[layer.name] = result.relu_() if layer.relu else result
        fine, coarse, *maps = (done[name] for name in OUTPUTS)
        return [
            functional.pixel_shuffle(fine.contiguous(), 2),
            coarse.contiguous(),
            *(plane[:, 0] for plane in maps),
        ]

    @torch.no_grad()
    def weights(self) -> Weights:
        """With the normalisation folded in."""
        saved = {}
        for name, layer in self.convolutions.items():
            weight, bias, norm = layer.weight, layer.bias, self.norms[name]
            if isinstance(norm, nn.BatchNorm2d):
                gain = norm.weight / torch.sqrt(norm.running_var + norm.eps)
                weight, bias = (
                    weight * gain[:, None, None, None],
                    norm.bias - norm.running_mean * gain,
                )
            for part, values in ("weight", weight), ("bias", bias):
                saved[f"{name}_{part}"] = np.array(values.detach().numpy(), order="C")
        return saved

    def loss(self, rng: Generator, examples: Sequence[Example]) -> Tensor:
        """Each example is shown under a gamma and a gain of its own."""
        shown = [
            features(
                e.image ** np.float32(log_uniform(rng, 0.8, 1.25)), log_uniform(rng, 0.01, 0.05)
            )
            for e in examples
        ]
        *outputs, cover, lobed = self(_stacked(shown))
        total = torch.zeros(())
        for emphasis, odds, targets in (4, cover, cover_targets), (60, lobed, lobed_targets):
            inside, known = _stacked([targets(example) for example in examples]).unbind(1)
            total += emphasis * functional.binary_cross_entropy_with_logits(odds, inside, known)
        for head, output in zip(HEADS, outputs, strict=True):
            wanted = _stacked([head_targets(head, example) for example in examples])
            total = total + _head_loss(output, wanted, head.cell_px**0.7 / 2.8) / len(examples)
        return total


def _head_loss(output: Tensor, wanted: Tensor, emphasis: float) -> Tensor:
    """The quality focal loss (Li et al. 2020) on the score, and the absolute error of the rest."""
    odds, score = output[:, 0], wanted[:, 0]
    surprise = functional.binary_cross_entropy_with_logits(odds, score, reduction="none")
    total = (surprise * (odds.sigmoid() - score) ** 2 * wanted[:, SCORE_WEIGHT]).sum() * emphasis
    near = wanted[:, SIZE_WEIGHT] > 0
    output, wanted = output.permute(0, 2, 3, 1)[near], wanted.permute(0, 2, 3, 1)[near]
    weights = wanted[:, [PLACE_WEIGHT, PLACE_WEIGHT, SIZE_WEIGHT, SHAPE_WEIGHT, SHAPE_WEIGHT]]
    errors = (output[:, 1:] - wanted[:, 1:PLANES]).abs() * weights
    return total + (errors * torch.tensor([2, 2, 2.5, 0.7, 0.7])).sum()


def _stacked(arrays: Sequence[np.ndarray]) -> Tensor:
    return torch.from_numpy(np.stack(arrays))
