"""Which readings need a second look, and why. A flagged row is never dropped."""

import enum
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from fluorox.core.notices import Notice
from fluorox.fluorescence.calibration.curve import Calibration
from fluorox.stats.arrays import FloatArray, IntArray, name_rows
from fluorox.stats.outliers import find_outliers

_THICK_SHARE_OF_GAP = 0.1
_LARGEST_DESIGN = 2_000_000


class Flag(enum.IntFlag):
    """The values are stored in results files."""

    negative = 1
    thick_layer = 2
    no_answer = 4
    outside_calibration = 8
    outlier = 16
    no_exact_answer = 32


MEANINGS = {
    Flag.negative: "Γ is negative, as noise makes it when the layer is very thin. "
    "The rows are kept, since leaving them out would bias the mean",
    Flag.thick_layer: "The layer is over a tenth of the gap, and Eq. 3 assumes a thin one. "
    "Compare with the exact balance",
    Flag.no_answer: "There is no answer: a value is missing, the liquid has no oil, "
    "or no layer could be so bright",
    Flag.outside_calibration: "The intensity or the concentration is above the calibrated range",
    Flag.outlier: (
        "Γ is far from that of the mixture's other readings. The rows are kept in the mean"
    ),
    Flag.no_exact_answer: (
        "The exact balance has no answer, as the layer would be thicker than the gap"
    ),
}


def flag_rows(
    gamma: FloatArray,
    gamma_exact: FloatArray,
    share_of_gap: FloatArray,
    concentration: FloatArray,
    intensity: FloatArray,
    calibration: Calibration,
    mixtures: Iterable[IntArray],
    day: NDArray[np.str_] | None,
) -> IntArray:
    outlier = np.zeros(gamma.size, dtype=bool)
    for rows in mixtures:
        outlier[rows] = find_outliers(_levels(rows, day), gamma[rows])
    richest = calibration.concentration_range[1]
    raised = {
        Flag.negative: gamma < 0,
        Flag.thick_layer: share_of_gap > _THICK_SHARE_OF_GAP,
        Flag.no_answer: np.isnan(gamma),
        Flag.outside_calibration: (concentration > richest)
        | (intensity > calibration.intensity(richest).value),
        Flag.outlier: outlier,
        Flag.no_exact_answer: np.isnan(gamma_exact) & ~np.isnan(gamma),
    }
    return np.sum([rows * np.int8(flag) for flag, rows in raised.items()], axis=0, dtype=np.intp)


def _levels(rows: IntArray, day: NDArray[np.str_] | None) -> FloatArray:
    """A level for each day, where days have several readings: a high day is no row's fault."""
    if day is not None:
        days = np.unique(day[rows])
        if 2 * days.size <= rows.size <= _LARGEST_DESIGN / days.size:
            return (day[rows, None] == days).astype(float)
    return np.ones((rows.size, 1))


def flag_names(bits: IntArray) -> list[tuple[str, ...]]:
    names = {int(b): tuple(str(flag.name) for flag in Flag(int(b))) for b in np.unique(bits)}
    return [names[b] for b in bits.tolist()]


def flag_warnings(bits: IntArray) -> list[str]:
    return [
        Notice(
            str(flag.name),
            f"{meaning} ({name_rows(bits & flag)}).",
            level="note" if flag is Flag.negative else "warning",
        )
        for flag, meaning in MEANINGS.items()
        if np.any(bits & flag)
    ]
