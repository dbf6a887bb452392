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
    """What to look for in an image, and where.

    Parameters
    ----------
    mode : {"auto", "backlit", "footprints"}
        "auto" finds bubbles in any light, "backlit" dark outlines on a bright ground, and
        "footprints" bright dry spots seen through the heater.
    min_diameter_px, max_diameter_px : float, optional
        The sizes to keep, in pixels. By default from 3 px; for footprints, from 4 px² of area.
    roi : tuple of int, optional
        The rectangle to measure: x, y, width and height in pixels, from the top left corner.
    mask : ndarray of bool, optional
        True where the image is to be measured. It has the size of the whole frame.
    background : ndarray, optional
        The same view without bubbles, which takes out dirt. It has the size of the whole frame.
    model : DetectorModel, optional
        A network from `teach_detector` or `load_model`, in place of the built-in one. It needs
        the mode "auto".

    Examples
    --------
    >>> from fluorox.film import DetectionSettings
    >>> settings = DetectionSettings("backlit", min_diameter_px=6, roi=(0, 0, 320, 200))
    >>> print(settings.detector)
    backlit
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
        """The mode, and for "auto" the name and fingerprint of the network."""
        if self.mode != "auto":
            return DetectorRecord(self.mode)
        model = self.model or shipped_model()
        return DetectorRecord(self.mode, model.name, model.fingerprint)


@dataclass(frozen=True, eq=False, repr=False)
class Bubbles(Result):
    """The bubbles of one image, from `detect_bubbles`. Each array has an element a bubble.

    Attributes
    ----------
    x_px, y_px : ndarray
        The centre, in pixels of the whole frame. (0, 0) is the top left pixel's centre.
    diameter_px : ndarray
        The diameter of the circle of equal area, in pixels.
    major_px, minor_px : ndarray
        The full lengths of the ellipse's axes, in pixels.
    angle : ndarray
        From x towards y, to the major axis, in radians.
    visible : ndarray
        The share of the outline that was seen as a dark edge, from 0 to 1.
    focus : ndarray
        1 for a sharp outline. Below 0.35 the bubble is out of focus.
    touches_edge : ndarray of bool
        Whether it reaches the edge of the frame, the region or the mask.
    confidence : ndarray
        From 0 to 1. It ranks the detections, and is not a probability in every mode.
    weight : ndarray
        What the bubble counts for in statistics, once the frame's edge is corrected for.
    measured_area_px2, covered_area_px2 : float
        The area that was searched, and the part of it that bubbles cover, in px².
    warnings : tuple of str
        What limits the result.
    estimated_share : float
        The share of the bubbles' area that the network alone sized, for want of a clear edge.

    Notes
    -----
    For an edge blurred by a Gaussian of σ pixels, on a bubble of diameter D, `focus` is
    1 / (1 + (σ/σ₀)²), with σ₀ = 1.5 px + 0.025 D.

    Examples
    --------
    >>> from fluorox.film import DetectionSettings, detect_bubbles, synthetic_scene
    >>> scene = synthetic_scene(3, (120, 160), seed=1)
    >>> bubbles = detect_bubbles(scene.image, DetectionSettings("backlit"))
    >>> len(bubbles), bubbles.flags
    (3, ())
    >>> list(bubbles.to_frame())[:3]
    ['x_px', 'y_px', 'diameter_px']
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
        """The counts and the median diameter, by the labels that they are shown with."""
        return {
            "bubbles": len(self),
            "median diameter (px)": float(np.median(self.diameter_px)) if len(self) else None,
            "touching the edge": int(self.touches_edge.sum()),
            "out of focus": int(self.blurred.sum()),
        }

    def _columns(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in (*COLUMNS, "weight")}
