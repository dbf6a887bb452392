"""Sites, from a map of periodic flicker.

The whole train of bubbles from a site flickers at its rate, but later the further it has gone. So
a site is where a region of one rate flickers first.
"""

from typing import NamedTuple

import numpy as np
import scipy

from fluorox.film.flicker.spectrum import (
    LEAST_CYCLES,
    MOST_HARMONICS,
    PADDING,
    amplitudes,
    fundamental,
    likeness,
)
from fluorox.stats.arrays import BoolArray, FloatArray

_LEAST_CELLS, _MOST_TRIES = 6, 400
_OVER_NOISE, _FAINTEST = 25, 0.01  # of the spectrum's median, and of a region's strongest cell
_FIRST_TURNS = 0.3  # of a cycle, within which the flicker counts as the earliest


class Source(NamedTuple):
    place: complex  # x + iy, in cells
    frequency: float
    region: BoolArray
    onward: complex  # from the place to the middle of its region


def flicker_sources(series: np.ndarray) -> tuple[list[Source], FloatArray]:
    """From rows by columns by frames. Also the swing of each cell that is periodic, else 0."""
    length = series.shape[-1]
    power = np.empty((*series.shape[:2], length // 2 + 1), np.float32)
    for row, cells in enumerate(series):
        power[row] = abs(amplitudes(cells.astype(np.float32), 1)) ** 2
    swings, sources = np.zeros(series.shape[:2]), list[Source]()
    if power.shape[-1] <= LEAST_CYCLES:
        return sources, swings
    cycles = power[..., LEAST_CYCLES:].argmax(axis=-1) + LEAST_CYCLES
    strength = power[..., LEAST_CYCLES:].max(axis=-1)
    noise = np.array([np.quantile(row, 0.25, axis=-1) for row in power])
    unexplained = strength > 2.4 * _OVER_NOISE * noise
    for _ in range(_MOST_TRIES):
        if not unexplained.any():
            break
        seed = np.unravel_index(np.argmax(strength * unexplained), strength.shape)
        around = tuple(slice(max(int(n) - 1, 0), n + 2) for n in seed)
        patch = series[around].astype(np.float32)
        spectrum = np.mean(
            abs(amplitudes(patch / (abs(np.nanmean(patch)) or 1), PADDING)) ** 2, (0, 1)
        )
        if beat := fundamental(spectrum, length, strict=True):
            own = beat.frequency * length
            order = np.round(cycles / own).clip(1, MOST_HARMONICS)
            alike = abs(cycles - order * own) <= 0.7 + 0.02 * cycles
            alike &= likeness(power, beat.frequency, length) > 0.3 - (own > length / 6)
            region = _joined(alike & unexplained & (strength > _FAINTEST * strength[seed]), around)
            if np.count_nonzero(region) >= _LEAST_CELLS:
                swings[region] = np.sqrt(strength[region])
                sources.append(_source(series, region, beat.frequency))
                unexplained &= ~(alike & scipy.ndimage.maximum_filter(region, 7))
                unexplained &= ~scipy.ndimage.maximum_filter(region, 3)
        unexplained[around] = False
    return [one for one in sources if not _downstream(one, sources, length)], swings


def _joined(cells: BoolArray, seed: tuple[slice, ...]) -> BoolArray:
    labels, _ = scipy.ndimage.label(cells, np.ones((3, 3)))
    return np.isin(labels, labels[seed][labels[seed] > 0])


def _source(series: np.ndarray, region: BoolArray, frequency: float) -> Source:
    length = series.shape[-1]
    rows, columns = np.nonzero(region)
    step = round(frequency * length)
    wave = np.array(
        [
            amplitudes(series[cell].astype(np.float32), 1)[step]
            for cell in zip(rows, columns, strict=True)
        ]
    )
    places, power = columns + 1j * rows, abs(wave) ** 2
    delay = _delays(wave, np.c_[rows, columns])
    clear = power > 0.1 * np.quantile(power, 0.9)
    first = clear & (delay < np.quantile(delay[clear], 0.01) + _FIRST_TURNS)
    place = complex(np.average(places[first], weights=power[first] ** 2))
    return Source(place, frequency, region, complex(places.mean() - place))


def _delays(wave: np.ndarray, cells: np.ndarray) -> FloatArray:
    """The phase unwrapped by least squares, in cycles. Squaring makes bright and dark alike."""
    first, second = scipy.spatial.KDTree(cells).query_pairs(1.5, output_type="ndarray").T
    product = (wave[first] * wave[second].conj()).astype(complex)
    weights = np.sqrt(abs(product) / (abs(wave).max() ** 2 + 1e-30)) + 0.01
    pairs = np.arange(first.size)
    steps = scipy.sparse.csr_array(
        (np.r_[weights, -weights], (np.r_[pairs, pairs], np.r_[second, first])),
        shape=(first.size, wave.size),
    )
    normal = steps.T @ steps + 1e-9 * scipy.sparse.identity(wave.size)
    lags = weights * np.angle(product**2) / (4 * np.pi)
    return scipy.sparse.linalg.spsolve(normal.tocsc(), steps.T @ lags)


def _downstream(one: Source, sources: list[Source], length: int) -> bool:
    """Whether it is only a further piece of another's train, which something cut in two."""
    for other in sources:
        if other is one or abs(other.frequency - one.frequency) * length > 0.3:
            continue
        reach = 2 * abs(other.onward) + 1
        half_width = np.count_nonzero(other.region) / reach / 2
        offset = (one.place - other.place) * np.exp(-1j * np.angle(other.onward))
        in_lane = abs(offset.imag) < min(half_width, reach) + 1 + 0.1 * offset.real
        smaller = np.count_nonzero(one.region) < np.count_nonzero(other.region)
        if (in_lane and offset.real > reach / 2) or (smaller and abs(offset) < 2 * half_width + 2):
            return True
    return False
