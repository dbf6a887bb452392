"""What a detector is given, and what it gives. Each is a module that fits `Detector`."""

import importlib
from dataclasses import dataclass
from typing import Any, Protocol

from numpy.typing import NDArray

from fluorox.core.notices import Notice
from fluorox.film.bubbles import Mode
from fluorox.film.network.model import DetectorModel, shipped_model
from fluorox.stats.arrays import BoolArray

_MODULES = {"auto": "automatic", "backlit": "backlit.detector", "footprints": "footprints"}


@dataclass(frozen=True, eq=False)
class View:
    """The region of an image to measure, with its mask, its background and the sizes wanted.

    Other frames of its film may have shown whether `edges_suffice`, and what to add to their radii.
    """

    pixels: NDArray[Any]
    allowed: BoolArray | None
    background: NDArray[Any] | None
    smallest_px: float
    largest_px: float
    taught: DetectorModel | None = None
    edges_suffice: bool | None = None
    edge_shift_px: float = 0.0

    @property
    def model(self) -> DetectorModel:
        return self.taught or shipped_model()


@dataclass(frozen=True, eq=False)
class Found:
    """The columns of `Bubbles`, in the view's pixels. `evidence` is for the detector's `doubt`."""

    columns: dict[str, Any]
    covered_px2: float
    evidence: Any
    notices: tuple[Notice, ...] = ()
    estimated_share: float = 0.0


class Detector(Protocol):
    SMALLEST_PX: float

    def find(self, view: View) -> Found: ...

    def doubt(self, view: View, found: Found) -> Notice | None:
        """Why the count should not be trusted. It may cost as much as finding does."""


def detector(mode: Mode) -> Detector:
    """Imported when first used, since numba and ONNX Runtime are slow to load."""
    return importlib.import_module(f"{__package__}.{_MODULES[mode]}")
