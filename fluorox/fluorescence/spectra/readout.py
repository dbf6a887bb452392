"""Numbers from a spectrum: at a wavelength, through a filter, and at its peaks."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from fluorox.core.errors import InputError
from fluorox.fluorescence.spectra.spectrum import Spectrum
from fluorox.stats.arrays import FloatArray, floats, require_fraction, require_positive
from fluorox.stats.inputs import correlated, measured
from fluorox.stats.uncertain import Uncertain

_SLACK = 0.1  # of a step: a scan to 900 nm may end at 899.996
_NOISE_PROMINENCE = 8  # in s.d.; noise alone spans about 7 over thousands of points
_TOP = 0.1  # the share of a peak's height that its parabola is fitted to
_BLOCKED = 0.01  # of a filter's highest transmittance
_MOST_PEAKS = 50


@dataclass(frozen=True, eq=False)
class Peak:
    wavelength_nm: Annotated[Uncertain, "nm"]
    height: Uncertain
    width_nm: Annotated[float | None, "nm"]  # at half height; None if it does not fall that far


def resampled(spectrum: Spectrum, wavelength_nm: ArrayLike) -> Uncertain:
    """Linear interpolation. NaN outside the spectrum, and beside a gap or an over-range point."""
    from scipy.sparse import csr_array

    at = np.atleast_1d(floats(wavelength_nm))
    x, signal = _ascending(spectrum)
    if x.size < 2:
        return signal[np.zeros(at.size, int)].where(at == x[0])
    left = np.clip(np.searchsorted(x, at) - 1, 0, x.size - 2)
    share = (at - x[left]) / (x[left + 1] - x[left])
    inside = (share >= -_SLACK) & (share <= 1 + _SLACK)
    share = np.clip(share, 0, 1)
    places = np.tile(np.arange(at.size), 2), np.r_[left, left + 1]
    weights = csr_array((np.r_[1 - share, share], places), shape=(at.size, x.size))
    weights.eliminate_zeros()  # so that a gap spoils only what depends on it
    return signal.combined(weights).where(inside)


def intensity_at(
    spectrum: Spectrum, wavelength_nm: float, bandwidth_nm: float | None = None
) -> Uncertain:
    """A spectrum's value at a wavelength, or its mean over a band.

    Parameters
    ----------
    spectrum : Spectrum
        It is interpolated linearly. A gap or an over-range point where it is read is refused.
    wavelength_nm : float
        In nm.
    bandwidth_nm : float, optional
        The full width of an ideal bandpass filter centred there, in nm.

    Returns
    -------
    Uncertain
        In the spectrum's unit, with the uncertainty that its noise gives.

    Examples
    --------
    >>> from fluorox.fluorescence import Spectrum, intensity_at
    >>> scan = Spectrum([460, 470, 480], [40, 60, 40], kind="emission")
    >>> print(intensity_at(scan, 467).value.round(1))
    54.0
    >>> print(intensity_at(scan, 470, bandwidth_nm=20).value.round(1))
    50.0
    """
    if bandwidth_nm is None:
        return _mean(spectrum, np.array([wavelength_nm]), np.ones(1))
    require_positive(bandwidth_nm, "the bandwidth")
    low, high = wavelength_nm - bandwidth_nm / 2, wavelength_nm + bandwidth_nm / 2
    x = spectrum.wavelength_nm
    grid = np.unique([low, *x[(x > low) & (x < high)], high])
    return _mean(spectrum, grid, _trapezoid(grid))


def intensity_through(spectrum: Spectrum, bandpass: Spectrum) -> Uncertain:
    """The mean of a spectrum, weighted by a real filter's curve.

    Parameters
    ----------
    spectrum : Spectrum
        It must have values wherever the filter passes light.
    bandpass : Spectrum
        The filter's transmittance, on any scale, or its absorbance. Where it passes under 1 % of
        its highest, it counts as blocked.

    Returns
    -------
    Uncertain
        ∫ F T dλ / ∫ T dλ, in the spectrum's unit.

    Examples
    --------
    On a straight slope, a symmetric filter reads the value at its centre:

    >>> from fluorox.fluorescence import Spectrum, intensity_through
    >>> scan = Spectrum([450, 470, 490], [30, 50, 70], kind="emission")
    >>> bandpass = Spectrum([460, 465, 475, 480], [0, 90, 90, 0], kind="transmittance")
    >>> print(intensity_through(scan, bandpass).value.round(1))
    50.0
    """
    if bandpass.kind not in ("transmittance", "absorbance", "unknown"):
        raise InputError(f"a filter's curve is a transmittance, and this is {bandpass.kind}.")
    order = np.argsort(bandpass.wavelength_nm)
    grid = np.union1d(spectrum.wavelength_nm, bandpass.wavelength_nm)
    curve = 10 ** -bandpass.y.clip(-1) if bandpass.kind == "absorbance" else bandpass.y
    passed = np.interp(grid, bandpass.wavelength_nm[order], curve[order], left=0, right=0)
    if not np.isfinite(passed).all() or passed.max() <= 0:
        raise InputError("the filter's curve has gaps, or passes nothing. Check its file.")
    used = passed > _BLOCKED * passed.max()
    return _mean(spectrum, grid[used], (passed * _trapezoid(grid))[used])


def find_peaks(spectrum: Spectrum, *, prominence: float = 0.05) -> tuple[Peak, ...]:
    """The peaks of a spectrum, each from a parabola through its top.

    A peak must stand out from the noise. One whose top is missing or over range is left out.

    Parameters
    ----------
    spectrum : Spectrum
        Of five points or more.
    prominence : float, default 0.05
        By what share of the spectrum's range a peak must stand above its surroundings.

    Returns
    -------
    tuple of Peak
        At most 50, highest first. Each has an uncertain ``wavelength_nm`` and ``height``, and
        ``width_nm`` at half height, which is None if it does not fall that far.

    Examples
    --------
    A Gaussian band with an s.d. of 20 nm is 47.1 nm wide at half height:

    >>> import numpy as np
    >>> from fluorox.fluorescence import Spectrum, find_peaks
    >>> nm = np.arange(400, 560)
    >>> (peak,) = find_peaks(Spectrum(nm, 80 * np.exp(-0.5 * ((nm - 467) / 20) ** 2)))
    >>> print(f"{peak.wavelength_nm.value:.1f} nm, {peak.width_nm:.1f} nm wide")
    467.0 nm, 47.1 nm wide
    """
    from scipy import signal as detection

    require_fraction(prominence, "the prominence")
    x, signal = _ascending(spectrum)
    known = np.isfinite(signal.value)
    if known.sum() < 5:
        return ()
    y, noise = (np.interp(x, x[known], part[known]) for part in (signal.value, signal.u))
    least = np.maximum(prominence * np.ptp(y), _NOISE_PROMINENCE * noise)
    tops, found = detection.find_peaks(y, prominence=least)
    peaks = []
    for top, height in sorted(zip(tops, found["prominences"], strict=True), key=lambda p: -y[p[0]]):
        low, high = _extent(y, top, y[top] - min(max(_TOP * height, 5 * noise[top]), height / 2))
        window = slice(max(min(low + 1, top - 2), 0), max(high, top + 3))
        if known[window].all() and known[max(low, 0) : high + 1].all():
            peaks.append(Peak(*_vertex(x[window], y[window]), _width(x, y, top)))
    return tuple(peaks[:_MOST_PEAKS])


def _ascending(spectrum: Spectrum) -> tuple[FloatArray, Uncertain]:
    """By wavelength, with the mean of any points that share one."""
    from scipy.sparse import csr_array

    x, group, counts = np.unique(spectrum.wavelength_nm, return_inverse=True, return_counts=True)
    return x, spectrum.signal.combined(csr_array((1 / counts[group], (group, range(group.size)))))


def _trapezoid(x: FloatArray) -> FloatArray:
    steps = np.diff(x, prepend=x[0], append=x[-1])
    return steps[:-1] + steps[1:] if x.size > 1 else np.ones(1)


def _mean(spectrum: Spectrum, at_nm: FloatArray, weights: FloatArray) -> Uncertain:
    values, x = resampled(spectrum, at_nm), spectrum.wavelength_nm
    lost = at_nm[np.isnan(values.value)]
    if not lost.size:
        return values.combined(weights / weights.sum())
    if not x.min() <= lost[0] <= x.max():
        raise InputError(
            f"the spectrum covers {x.min():g} to {x.max():g} nm, so it has no value at "
            f"{lost[0]:g} nm."
        )
    raise InputError(
        f"the spectrum is missing or over range at {lost[0]:g} nm. Dilute the sample, lower the "
        "gain, or choose another wavelength."
    )


def _extent(y: FloatArray, top: int, level: float) -> tuple[int, int]:
    """The nearest points below a level on either side; -1 and y.size where there is none."""
    below = np.flatnonzero(y < level)
    return int(below[below < top].max(initial=-1)), int(below[below > top].min(initial=y.size))


def _width(x: FloatArray, y: FloatArray, top: int) -> float | None:
    half = y[top] / 2
    low, high = _extent(y, top, half)
    if half <= 0 or low < 0 or high == y.size or y[low:high].max() > y[top]:
        return None
    sides = [np.interp(half, y[pair], x[pair]) for pair in ([low, low + 1], [high, high - 1])]
    return float(sides[1] - sides[0])


def _vertex(x: FloatArray, y: FloatArray) -> tuple[Uncertain, Uncertain]:
    middle, half_span = (x[0] + x[-1]) / 2, np.ptp(x) / 2
    (a, b, _), dof = np.polyfit((x - middle) / half_span, y, 2), x.size - 3
    if dof < 1 or a >= 0 or abs(b) > -2 * a:  # no parabola: the top is somewhere in the window
        position = measured(x[y.argmax()], half_span / np.sqrt(3), "peak fit")
        return position, measured(y.max(), y.std(), "peak fit")
    values, covariance = np.polyfit((x - middle) / half_span, y, 2, cov=True)
    a, b, c = correlated(values, covariance, "peak fit", dof=dof)
    return middle - half_span * b / (2 * a), c - b * b / (4 * a)
