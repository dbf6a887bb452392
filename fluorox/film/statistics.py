"""Number, size and cover of bubbles, from sums that can be added over any number of images."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike

from fluorox.core.errors import InputError
from fluorox.core.notices import Notices, Setting
from fluorox.core.result import Result
from fluorox.film.bubbles import Bubbles
from fluorox.stats.arrays import FloatArray, floats, require_positive
from fluorox.stats.inputs import correlated, measured
from fluorox.stats.uncertain import Quantity, Uncertain, as_uncertain, value_of

# Eight bins to a doubling, the same for every image so that they can be added.
BIN_EDGES_PX = 2 ** (np.arange(113) / 8)
# Where on a blurred edge the true outline lies is not known better than this.
DIAMETER_U_PX = 0.4
# Without a clear edge, the network's sizes differ from people's labels by about this share.
ESTIMATE_U = 0.05
_FEW_BUBBLES = 20
_ROWS_FOR_SCATTER = 5

# The layout of the sums: with weight w and diameter d, Σ w dᵏ for k ≤ 3 and Σ w² dᵏ for k ≤ 6.
_FRAMES, _COUNT, _BLURRED, _AREA, _COVERED, _ESTIMATED = range(6)
_MOMENTS, _SQUARES, _BINS = slice(6, 10), slice(10, 17), slice(17, None)
SUMS_LENGTH = 17 + BIN_EDGES_PX.size - 1


@dataclass(frozen=True, eq=False, repr=False)
class BubbleStatistics(Result):
    """Statistics corrected for the frame's edge. `count` is of all detections, in all frames.

    Fields in metres are None without a scale, and sizes are None without bubbles. `distribution`
    is the corrected number of bubbles between each two of `bin_edges_px`.
    """

    frames: int
    count: int
    blurred_count: int
    scale: Annotated[Uncertain | None, "m/px"]
    mean_diameter_px: Annotated[Uncertain | None, "px"]
    sauter_diameter_px: Annotated[Uncertain | None, "px"]
    number_density_px: Annotated[Uncertain, "1/px2"]
    area_fraction: Uncertain
    bin_edges_px: Annotated[FloatArray, "px"]
    distribution: Uncertain
    warnings: tuple[str, ...] = ()

    @property
    def mean_diameter(self) -> Uncertain | None:
        """In m."""
        return self._scaled(self.mean_diameter_px, 1)

    @property
    def sauter_diameter(self) -> Uncertain | None:
        """Σd³/Σd², in m."""
        return self._scaled(self.sauter_diameter_px, 1)

    @property
    def number_density(self) -> Uncertain | None:
        """Bubbles per m² of image."""
        return self._scaled(self.number_density_px, -2)

    @property
    def packed_site_density_px(self) -> Uncertain | None:
        """1/D² per px²: the sites of a heater packed with mean bubbles (NISTIR 5144, eq. 9)."""
        return None if self.mean_diameter_px is None else self.mean_diameter_px**-2.0

    @property
    def packed_site_density(self) -> Uncertain | None:
        """1/D² per m²."""
        return self._scaled(self.packed_site_density_px, -2)

    def _scaled(self, pixels: Uncertain | None, power: float) -> Uncertain | None:
        return None if pixels is None or self.scale is None else pixels * self.scale**power

    def summary(self) -> dict[str, Any]:
        length, area = ("px", "Mpx") if self.scale is None else ("mm", "cm²")
        per_px, per_px2 = (
            (1, 1e6) if self.scale is None else (1e3 * self.scale, 1e-4 / self.scale**2)
        )
        rows = {
            f"mean diameter ({length})": (self.mean_diameter_px, per_px),
            f"Sauter diameter ({length})": (self.sauter_diameter_px, per_px),
            f"bubbles per {area}": (self.number_density_px, per_px2),
            f"packed sites, 1/D², per {area}": (self.packed_site_density_px, per_px2),
            "area fraction": (self.area_fraction, 1),
        }
        shown = {label: None if v is None else v * factor for label, (v, factor) in rows.items()}
        return {"frames": self.frames, "bubbles": self.count, **shown}

    def _columns(self) -> dict[str, Any]:
        edges = self.bin_edges_px
        return {"from_px": edges[:-1], "to_px": edges[1:], "bubbles": self.distribution}


def image_sums(bubbles: Bubbles) -> FloatArray:
    """All that the statistics need of one image. The sums of several images may be added."""
    size, weight = bubbles.diameter_px, bubbles.weight
    powers = size ** np.arange(7)[:, None]
    within = np.clip(size, BIN_EDGES_PX[0], BIN_EDGES_PX[-1])
    areas = bubbles.measured_area_px2, bubbles.covered_area_px2
    estimated = bubbles.estimated_share * powers[2] @ weight
    return np.concatenate(
        [
            [1, len(bubbles), bubbles.blurred.sum(), *areas, estimated],
            powers[:4] @ weight,
            powers @ weight**2,
            np.histogram(within, BIN_EDGES_PX, weights=weight)[0],
        ]
    )


def with_areas_of(whole: FloatArray, part: FloatArray, lost_px2: float) -> FloatArray:
    """The sums of a `part` of an image's bubbles, in a view that is smaller by `lost_px2`."""
    sums, share = part.copy(), part[_MOMENTS][2] / (whole[_MOMENTS][2] or 1)
    sums[_AREA] = whole[_AREA] - lost_px2
    sums[[_COVERED, _ESTIMATED]] = share * whole[[_COVERED, _ESTIMATED]]
    return sums


def bubble_statistics(bubbles: Bubbles, scale: Quantity | None = None) -> BubbleStatistics:
    """The number, the mean sizes and the cover of the bubbles of one image, with uncertainties.

    Parameters
    ----------
    bubbles : Bubbles
        From `detect_bubbles`.
    scale : float or Uncertain, optional
        In metres per pixel. Without it, the results are in pixels only.

    Returns
    -------
    BubbleStatistics
        With `mean_diameter` and `sauter_diameter` in m, `number_density` in 1/m², the same in
        pixels, `area_fraction`, and the `distribution` of sizes.

    Notes
    -----
    With weights w, diameters d and measured area A, the mean diameter is Σwd / Σw, the Sauter
    diameter Σwd³ / Σwd², and the number density Σw / A. The uncertainty has the sampling of
    bubbles placed at random, 0.4 px for the place of an outline, 5 % for sizes without a clear
    edge, and the scale's. It does not cover hidden or false bubbles.

    Examples
    --------
    >>> from fluorox.film import bubble_statistics, detect_bubbles, synthetic_scene
    >>> scene = synthetic_scene(3, (120, 160), spread=0, median_diameter_px=20, seed=1)
    >>> statistics = bubble_statistics(detect_bubbles(scene.image), scale=25e-6)
    >>> print(f"{statistics.count} bubbles of {1e3 * statistics.sauter_diameter.value:.1f} mm")
    3 bubbles of 0.5 mm
    """
    pooled = pooled_statistics(image_sums(bubbles), scale)
    return replace(pooled, warnings=bubbles.warnings + pooled.warnings)


def pooled_statistics(
    sums: ArrayLike, scale: Quantity | None = None, *, film: bool = False
) -> BubbleStatistics:
    """The statistics of several images, from a row of `image_sums` for each.

    In a `film` one bubble is seen many times, so each row must be the total of a block of frames
    that outlasts a bubble. The scatter between the rows then gives the uncertainty.
    """
    rows = np.atleast_2d(floats(sums))
    if rows.shape[1:] != (SUMS_LENGTH,) or not rows[:, _FRAMES].any():
        raise InputError("statistics need the image_sums of at least one image.")
    if scale is not None:
        require_positive(value_of(scale), "the scale")
    rows = rows[rows[:, _FRAMES] > 0]
    total = rows.sum(axis=0)
    area, count = total[_AREA], int(total[_COUNT])
    totals, repeats = _sampled_totals(rows, film)
    covered, number, first, second, third = totals

    mean = sauter = None
    if number.value > 0:
        offset = measured(0.0, DIAMETER_U_PX, "position of the outline")
        mean, sauter = first / number + offset, third / second + offset
        covered = covered * (1 + 2 * offset * float(first.value / second.value))
        if relative_u := estimate_u(total):
            factor = measured(1.0, relative_u, "sizes without a clear edge")
            mean, sauter, covered = mean * factor, sauter * factor, covered * factor**2
    else:
        # None seen: the 95 % interval reaches the Poisson limit of three.
        number = measured(0.0, 1.5 * np.sqrt(repeats), "sampling of bubbles")

    filled = np.flatnonzero(total[_BINS])
    start, stop = (filled[0], filled[-1] + 1) if filled.size else (0, 0)
    bins = total[_BINS][start:stop]
    return BubbleStatistics(
        frames=int(total[_FRAMES]),
        count=count,
        blurred_count=int(total[_BLURRED]),
        scale=None if scale is None else as_uncertain(scale),
        mean_diameter_px=mean,
        sauter_diameter_px=sauter,
        number_density_px=number / area,
        area_fraction=covered / area,
        bin_edges_px=BIN_EDGES_PX[start : stop + 1],
        distribution=measured(bins, np.sqrt(np.maximum(bins, 1) * repeats), "counts in the bins"),
        warnings=_warnings(total, scale is None),
    )


def _sampled_totals(rows: FloatArray, film: bool) -> tuple[Uncertain, float]:
    """The covered area and the four moments, and how many times each bubble was in effect seen."""
    total = rows.sum(axis=0)
    values = np.r_[total[_COVERED], total[_MOMENTS]]
    order = np.array([2, 0, 1, 2, 3])
    gain = np.r_[values[0] / values[3] if values[3] else 0.0, np.ones(4)]
    poisson = total[_SQUARES][order[:, None] + order] * np.outer(gain, gain)
    blocks = len(rows)
    if blocks < _ROWS_FOR_SCATTER or not values[1]:
        repeats = total[_FRAMES] / blocks if film else 1.0
        dof = max(total[_COUNT] / repeats - 1, 1)
        return correlated(values, poisson * repeats, "sampling of bubbles", dof=dof), repeats
    parts = np.c_[rows[:, _COVERED], rows[:, _MOMENTS]]
    residuals = parts - np.outer(rows[:, _AREA] / total[_AREA], values)
    scatter = residuals.T @ residuals * blocks / (blocks - 1)
    if not film and scatter[1, 1] < 0.1 * poisson[1, 1]:
        # Images too alike for chance are copies or neighbours, and must not claim to be exact.
        return correlated(values, poisson, "sampling of bubbles", dof=blocks - 1), 1.0
    repeats = max(scatter[1, 1] / poisson[1, 1], 1.0)
    return correlated(values, scatter, "sampling of bubbles", dof=blocks - 1), repeats


def _warnings(total: FloatArray, in_pixels: bool) -> tuple[str, ...]:
    count, blurred = int(total[_COUNT]), int(total[_BLURRED])
    notes = Notices()
    if in_pixels:
        notes.note("no_scale", "No scale was given, so sizes are in pixels.", Setting("scale"))
    if not count:
        notes.add("no_bubbles", "No bubbles were found, so there are no sizes.")
    elif not total[_MOMENTS][0]:
        notes.add("all_cut", "Every footprint is cut by the edge, so there are no sizes.")
    elif count < _FEW_BUBBLES:
        notes.note(
            "few_bubbles", f"With so few bubbles ({count}), the uncertainties are themselves rough."
        )
    if blurred > 0.1 * count:
        notes.add(
            "out_of_focus",
            f"{blurred} of {count} bubbles are out of focus and may lie outside the measured "
            f"depth. They are counted; the focus column tells them apart.",
        )
    return tuple(notes)


def estimate_u(sums: FloatArray) -> float:
    """The relative uncertainty in size that outlines without a clear edge bring, from the sums."""
    total = np.reshape(sums, (-1, SUMS_LENGTH)).sum(axis=0)
    return ESTIMATE_U * float(total[_ESTIMATED] / (total[_MOMENTS][2] or 1))
