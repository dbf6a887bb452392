"""A set of weights for the network: those that ship, or those taught on a rig."""

import hashlib
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib import resources

import numpy as np

from fluorox.film.network.layers import Weights, weight_shapes

SHIPPED = "weights.npz"


@dataclass(frozen=True, eq=False)
class DetectorModel:
    """`threshold` is the least score that counts as a bubble."""

    name: str
    weights: Weights = field(repr=False)
    threshold: float = 0.45

    def __post_init__(self) -> None:
        if {name: values.shape for name, values in self.weights.items()} != weight_shapes():
            raise ValueError("these weights are not those of fluorox's network")
        if not (
            all(np.isfinite(w).all() for w in self.weights.values()) and 0 < self.threshold < 1
        ):
            raise ValueError("some of the numbers are impossible")

    @cached_property
    def fingerprint(self) -> str:
        """The same for all copies of a model, and different for any other."""
        digest = hashlib.sha256(repr(float(self.threshold)).encode())
        for name in sorted(self.weights):
            digest.update(self.weights[name].astype("<f4").tobytes())
        return digest.hexdigest()[:12]

    def __str__(self) -> str:
        return f"{self.name} ({self.fingerprint})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, DetectorModel) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)


@dataclass(frozen=True)
class DetectorRecord:
    """What found the bubbles: the mode, and in "auto" the model's name and fingerprint."""

    mode: str
    model: str | None = None
    fingerprint: str | None = None

    def __str__(self) -> str:
        return f"{self.model} model {self.fingerprint}" if self.model else self.mode


@cache
def shipped_model() -> DetectorModel:
    with resources.files(__package__).joinpath(SHIPPED).open("rb") as file, np.load(file) as saved:
        return DetectorModel("built-in", {name: saved[name].astype(np.float32) for name in saved})
