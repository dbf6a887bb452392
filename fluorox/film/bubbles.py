"""The bubbles of one image, and the settings that they are looked for with."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fluorox.core.errors import InputError, did_you_mean
from fluorox.core.notices import Setting
from fluorox.core.result import Result
from fluorox.film.detectors.notices import DOUBTFUL, is_doubtful
from fluorox.film.network.model import DetectorModel, DetectorRecord, shipped_model
from fluorox.stats.arrays import BoolArray, FloatArray, require_positive

Mode: TypeAlias = Literal["auto", "backlit", "footprints"]
MODES = ("auto", "backlit", "footprints")
BLURRED_BELOW = 0.35
COLUMNS = (
    "x_px",
    "y_px",
    "diameter_px",
    "major_px",
    "minor_px",
    "angle",
    "visible",
    "focus",
    "touches_edge",
    "confidence",
)


def focus_of(blur_px: FloatArray, diameter_px: FloatArray) -> FloatArray:
    """1 for a sharp outline, and 0.5 where its blur is 1.5 px and 2.5 % of the diameter."""
    return 1 / (1 + (blur_px / (1.5 + 0.025 * diameter_px)) ** 2)


@dataclass(frozen=True, eq=False)
class DetectionSettings:
    """What to look for, and where.

    `mode` is "auto" for bubbles in any light, by the built-in network or a taught `model`;
    "backlit" for dark outlines on a bright ground; or "footprints" for bright dry spots.
    `roi` is (x, y, width, height) in pixels. `mask` is true where the image is to be measured, and
    `background` is the same view without bubbles; both have the size of the whole frame.
    """

    mode: Mode = "auto"
    min_diameter_px: float | None = None
    max_diameter_px: float | None = None
    roi: tuple[int, int, int, int] | None = None
    mask: BoolArray | None = None
    background: NDArray[Any] | None = None
    model: DetectorModel | None = None

    def __post_init__(self) -> None:
        if self.mode not in MODES:
            raise InputError(
                f"the mode is {self.mode!r}; it must be auto, backlit or footprints."
                + did_you_mean(str(self.mode), MODES)
            )
        if self.model is not None and not isinstance(self.model, DetectorModel):
            raise InputError("the model must be one that load_model or teach_detector gave.")
        if self.model is not None and self.mode != "auto":
            raise InputError(
                f"the mode {self.mode} uses no model. Leave one of them out.",
                code="conflict",
                remedy=Setting("mode", "auto"),
            )
        low, high = self.min_diameter_px, self.max_diameter_px
        if low is not None:
            require_positive(low, "the smallest diameter", allow_zero=True)
        if high is not None:
            require_positive(high, "the largest diameter")
        if low is not None and high is not None and low >= high:
            raise InputError(
                f"the smallest diameter, {low:g} px, must be below the largest, {high:g} px."
            )
        if self.roi is not None and (
            len(self.roi) != 4 or not all(float(part).is_integer() for part in self.roi)
        ):
            raise InputError("give the region as four whole numbers: x, y, width and height.")

    @property
    def detector(self) -> DetectorRecord:
        if self.mode != "auto":
            return DetectorRecord(self.mode)
        model = self.model or shipped_model()
        return DetectorRecord(self.mode, model.name, model.fingerprint)


@dataclass(frozen=True, eq=False, repr=False)
class Bubbles(Result):
    """One row a bubble, in pixels of the whole frame: (0, 0) is the top left pixel's centre.

    `diameter_px` is that of the circle of equal area, and the axes are full lengths. `angle` turns
    from x towards y, to the major axis. `visible` (the share of the outline that was seen), `focus`
    and `confidence` run from 0 to 1. `weight` is what the bubble counts for in statistics, once the
    frame's edge is corrected for. Of `measured_area_px2`, bubbles cover `covered_area_px2`.
    `estimated_share` of their area was sized by the network alone, for want of a clear edge.
    """

    x_px: Annotated[FloatArray, "px"]
    y_px: Annotated[FloatArray, "px"]
    diameter_px: Annotated[FloatArray, "px"]
    major_px: Annotated[FloatArray, "px"]
    minor_px: Annotated[FloatArray, "px"]
    angle: Annotated[FloatArray, "rad"]
    visible: FloatArray
    focus: FloatArray
    touches_edge: BoolArray
    confidence: FloatArray
    weight: FloatArray
    measured_area_px2: float
    covered_area_px2: float
    warnings: tuple[str, ...] = ()
    estimated_share: float = 0.0

    def __len__(self) -> int:
        return self.x_px.size

    @property
    def blurred(self) -> BoolArray:
        """Which bubbles are out of focus, and so probably outside the measured depth."""
        return self.focus < BLURRED_BELOW

    @property
    def flags(self) -> tuple[str, ...]:
        """Has "doubtful" when the count should not be trusted."""
        return (DOUBTFUL,) if is_doubtful(self) else ()

    def summary(self) -> dict[str, Any]:
        return {
            "bubbles": len(self),
            "median diameter (px)": float(np.median(self.diameter_px)) if len(self) else None,
            "touching the edge": int(self.touches_edge.sum()),
            "out of focus": int(self.blurred.sum()),
        }

    def _columns(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in (*COLUMNS, "weight")}
