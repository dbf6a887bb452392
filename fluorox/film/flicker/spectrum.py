"""The spectrum of brightness, and its fundamental. Frequencies are in cycles a frame."""

from typing import NamedTuple

import numpy as np
import scipy

from fluorox.stats.arrays import FloatArray

LEAST_CYCLES, MOST_HARMONICS = 3, 12
PADDING = 4  # points of a spectrum in each step that the film resolves
_LONGEST_PIECE = 4096
_LEAST_PROMINENCE, _LEAST_LIKENESS = 20, 0.3
_ROW_PROMINENCE = 5, 2, 1
_LEAST_SWING = 0.003  # of the brightness; less may be the lamp's or the file's doing
_UNDERTONES = 0.08  # of the strongest line: the power that shows it to be a harmonic
_LINE_VARIANCE = 0.275  # of a pure tone's line without its foot, in steps squared


class Beat(NamedTuple):
    frequency: float
    u: float


class Spectra:
    """Welch's mean over equal pieces of a film, so that memory does not grow with its length.

    Each point has several patches. Their powers add, so a highlight cannot cancel a shadow.
    """

    def __init__(self, points: int, patches: int, span: int) -> None:
        self.pieces = -(-span // _LONGEST_PIECE)
        self.length = -(-span // self.pieces)
        self._power = np.zeros((points, PADDING * self.length // 2 + 1))
        self._piece = np.full((points, patches, self.length), np.nan, np.float32)
        self._start = 0

    def add(self, time: float, brightness: np.ndarray) -> None:
        """`time` is in frames from the start, and skips where the camera did."""
        while (slot := round(time) - self._start) >= self.length:
            self._close_piece()
        self._piece[..., slot] = brightness

    def finish(self) -> FloatArray:
        """A row a point, as the square of the relative swing in brightness."""
        self._close_piece()
        return self._power / self.pieces

    def _close_piece(self) -> None:
        for power, patches in zip(self._power, self._piece, strict=True):
            if np.isfinite(patches).any():
                level = abs(np.nanmean(patches)) or 1.0
                power += np.mean(abs(amplitudes(patches / level, PADDING)) ** 2, axis=0)
        self._piece[:] = np.nan
        self._start += self.length


def amplitudes(series: np.ndarray, padding: int) -> np.ndarray:
    """Along the last axis, through Hann's window. NaN is a frame that is missing."""
    length = series.shape[-1]
    window = np.hanning(length + 2)[1:-1].astype(np.float32) * np.isfinite(series)
    series, weight = np.nan_to_num(series), window.sum(axis=-1, keepdims=True) + 1e-9
    swing = series - np.sum(series * window, axis=-1, keepdims=True) / weight
    return scipy.fft.rfft(swing * window, padding * length) * (2 / weight)


def likeness(power: np.ndarray, frequency: float, points: int) -> np.ndarray:
    """The correlation of a signal with itself one period on. `points` is the transform's length."""
    turns = np.arange(power.shape[-1]) / (frequency * points)
    return power @ np.cos(2 * np.pi * turns) / (power.sum(axis=-1) + 1e-30)


def fundamental(
    power: FloatArray, length: int, pieces: int = 1, *, strict: bool = False
) -> Beat | None:
    """The rate at which the brightness repeats, if it does. `length` is a piece's, in frames.

    A search of many places must be `strict`, since some will look periodic by chance.
    """
    steps = np.arange(power.size) / PADDING  # cycles in a piece
    lines = [k for k in _peaks(power) if steps[k] >= LEAST_CYCLES - 0.5]
    if not lines:
        return None
    strongest = max(lines, key=lambda k: power[k])
    if power[strongest] < _LEAST_SWING**2:
        return None
    signal = np.maximum(power - np.median(power[power.size // 2 :]), 0)
    own = steps[strongest]
    # Harmonics beyond the Nyquist limit fold back, and would pass for lines of a slower beat.
    folded = abs((np.arange(2, 9) * own + length / 2) % length - length / 2)
    # A saw-tooth or a passing ring may put the most power in a harmonic.
    for order in range(min(MOST_HARMONICS, int(own / (LEAST_CYCLES - 0.5))), 0, -1):
        cycles = own / order
        others = [n * cycles for n in range(1, 2 * order) if np.gcd(n, order) == 1]
        unfolded = (n for n in others if abs(folded - n).min() > max(1.5, 0.03 * cycles))
        undertone = max((_line(power, n, cycles) for n in unfolded), default=0)
        if order > 1 and undertone < _UNDERTONES * power[strongest]:
            continue
        repeats = likeness(signal, cycles / length, PADDING * length)
        plainer = likeness(signal, own / length, PADDING * length) if order > 1 else -1
        sure = repeats > max(_LEAST_LIKENESS, plainer) or (order == 1 and cycles > length / 6)
        # Few cycles leave narrow gaps, so there a row of lesser lines will do for one clear line.
        row = (
            not strict
            and repeats > 0.5
            and all(
                _line(power, n * cycles, cycles, least)
                for n, least in enumerate(_ROW_PROMINENCE, 1)
            )
        )
        if sure and (row or _line(power, own, cycles)):
            reach = min(0.25 * cycles, abs(folded[:3] - own).min() - 2)
            mean, u = _centre(power, own, max(2.0, reach), pieces)
            u = np.hypot(u, own * 0.3 / length / pieces)  # departures fall between frames
            return Beat(mean / order / length, float(u) / order / length)
    return None


def _peaks(power: FloatArray) -> list[int]:
    return np.flatnonzero(power == scipy.ndimage.maximum_filter1d(power, 2 * PADDING + 1)).tolist()


def _line(
    power: FloatArray, cycles: float, spacing: float, least: float = _LEAST_PROMINENCE
) -> float:
    """The height of the line there, if it stands clear of the gaps between the harmonics."""
    near = _around(power, cycles, max(0.5, 0.02 * spacing))
    gaps = [_around(power, cycles + side * spacing, 0.2 * spacing) for side in (-0.5, 0.5)]
    floor = np.mean([float(np.median(gap)) for gap in gaps if gap.size] or [np.inf])
    floor *= 1 + 10 / spacing  # narrow gaps may be low by chance
    return float(near.max()) if near.size and near.max() > least * floor else 0.0


def _around(power: FloatArray, cycles: float, reach: float) -> FloatArray:
    return power[max(round((cycles - reach) * PADDING), 0) : round((cycles + reach) * PADDING) + 1]


def _centre(power: FloatArray, peak: float, reach: float, pieces: int) -> tuple[float, float]:
    """A line's centroid is the mean rate, even where the beat wanders. And its uncertainty."""
    steps = np.arange(power.size) / PADDING
    near = abs(steps - peak) <= reach
    steps, line = steps[near], power[near]
    weights = np.maximum(line - 0.03 * line.max(), 0)
    mean = np.average(steps, weights=weights)
    width = np.average((steps - mean) ** 2, weights=weights)
    excess = max(width - _LINE_VARIANCE, 0)
    wander = excess**1.5 / (excess + 0.03)  # a slight excess is only the neighbouring lines' doing
    gaps = power[abs(abs(np.arange(power.size) / PADDING - peak) - 1.5 * reach) < reach / 2]
    noise = np.quantile(gaps, 0.25) / line.max() if gaps.size else 0.0
    return float(mean), float(np.sqrt((0.5 * wander + 0.5 * noise) / pieces))
