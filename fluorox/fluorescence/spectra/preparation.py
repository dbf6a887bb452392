"""From a raw spectrum to one that can be read off. Each step carries the uncertainty along."""

from collections.abc import Sequence

import numpy as np

from fluorox.core.errors import InputError, needs
from fluorox.core.notices import Notices, Setting, note
from fluorox.fluorescence.calibration.beer_lambert import LN10
from fluorox.fluorescence.calibration.curve import same_wavelength
from fluorox.fluorescence.spectra.readout import intensity_at, resampled
from fluorox.fluorescence.spectra.spectrum import LIGHT, Spectrum
from fluorox.stats.arrays import require_positive
from fluorox.stats.uncertain import Uncertain

BLANK_GAPS = note("blank_gaps", "Where the blank has no value, the spectrum is left empty.")
_LARGEST_FRACTION = 1.5
_STRONG_INNER_FILTER = 1.5  # A_ex + A_em, beyond which the beam's width and place matter


def to_absorbance(spectrum: Spectrum) -> Spectrum:
    """A transmittance spectrum as absorbance, A = −log₁₀ T.

    Parameters
    ----------
    spectrum : Spectrum
        A transmittance or an absorbance. Unless the unit of a transmittance is ``%``, its size
        decides between percent and a fraction, with a warning.

    Returns
    -------
    Spectrum
        A transmittance of 0 or less is marked over range. An absorbance comes back as it is, or
        divided by 1000 if it is in mAU.

    Examples
    --------
    >>> from fluorox.fluorescence import Spectrum, to_absorbance
    >>> scan = Spectrum([390, 400, 410], [1, 10, 50], kind="transmittance", y_unit="%")
    >>> print(to_absorbance(scan).y.round(3))
    [2.    1.    0.301]
    """
    if spectrum.kind == "absorbance":
        milli = spectrum.y_unit.casefold() in ("mau", "mod", "mabs")
        return spectrum.with_signal(spectrum.signal / 1000, y_unit="") if milli else spectrum
    if spectrum.kind != "transmittance":
        raise needs(
            f"the series is of the kind {spectrum.kind}, and absorbance or transmittance "
            "is needed. "
            "If it is one of them, say which.",
            Setting("columns", {"kind": "absorbance"}),
            Setting("columns", {"kind": "transmittance"}),
        )
    percent, warnings = spectrum.y_unit == "%", Notices()
    if not percent:
        percent = bool(np.mean(spectrum.usable > _LARGEST_FRACTION) > 0.1)
        warnings.add(
            "unit_assumed",
            f"The transmittance states no unit; read as {'percent' if percent else 'a fraction'}.",
        )
    opaque = spectrum.y <= 0
    fraction = spectrum.signal.where(~opaque) / (100 if percent else 1)
    return spectrum.with_signal(
        np.log(fraction) / -LN10,
        *warnings,
        kind="absorbance",
        y_unit="",
        over_range=spectrum.flagged | opaque,
    )


def subtract_blank(spectrum: Spectrum, blank: Spectrum) -> Spectrum:
    """A spectrum less its blank or reference cell, with the noise of both.

    Parameters
    ----------
    spectrum : Spectrum
        The sample's.
    blank : Spectrum
        Of the same kind and excitation. It is interpolated linearly to the sample's wavelengths.

    Returns
    -------
    Spectrum
        NaN where the blank has no value. Transmittances are subtracted as absorbances.

    Examples
    --------
    >>> from fluorox.fluorescence import Spectrum, subtract_blank
    >>> sample = Spectrum([460, 470, 480], [52, 63, 44], kind="emission")
    >>> blank = Spectrum([460, 480], [2, 4], kind="emission")
    >>> print(subtract_blank(sample, blank).y)
    [50. 60. 40.]
    """
    if (
        "transmittance" in (spectrum.kind, blank.kind)
        or spectrum.kind == blank.kind == "absorbance"
    ):
        spectrum, blank = to_absorbance(spectrum), to_absorbance(blank)
    kinds = {spectrum.kind, blank.kind} - {"unknown"}
    if len(kinds) > 1 and not kinds <= set(LIGHT):
        raise InputError(
            f"the spectrum is {spectrum.kind} and its blank {blank.kind}. Use a blank of its kind."
        )
    if not same_wavelength(spectrum.excitation_nm, blank.excitation_nm):
        raise InputError(
            f"the spectrum was excited at {spectrum.excitation_nm:g} nm and its blank at "
            f"{blank.excitation_nm:g} nm. Use a blank that was taken alike."
        )
    background = resampled(blank, spectrum.wavelength_nm)
    lost = np.isnan(background.value)
    if lost.all():
        raise InputError("the blank has no value at any of the spectrum's wavelengths.")
    gaps = [BLANK_GAPS] if lost.any() else []
    return spectrum.with_signal(spectrum.signal - background, *blank.warnings, *gaps)


def subtract_baseline(spectrum: Spectrum, windows_nm: Sequence[tuple[float, float]]) -> Spectrum:
    """A spectrum less the baseline that its stretches without signal show.

    Parameters
    ----------
    spectrum : Spectrum
        A transmittance is first turned into absorbance.
    windows_nm : sequence of (float, float)
        Ranges without signal, in nm. One gives a level, and several a least-squares line.

    Returns
    -------
    Spectrum
        With the baseline's uncertainty, which all points share.

    Examples
    --------
    >>> from fluorox.fluorescence import Spectrum, subtract_baseline
    >>> scan = Spectrum([400, 450, 500, 550, 600], [12, 52, 22, 2, 2], kind="emission")
    >>> print(subtract_baseline(scan, [(550, 600)]).y)
    [10. 50. 20.  0.  0.]
    """
    if spectrum.kind == "transmittance":
        spectrum = to_absorbance(spectrum)
    x, inside = spectrum.wavelength_nm, np.zeros(spectrum.x.size, bool)
    for low, high in map(sorted, windows_nm):
        window = (x >= low) & (x <= high) & np.isfinite(spectrum.usable)
        if not window.any():
            raise InputError(
                f"the baseline's window, {low:g} to {high:g} nm, holds no value. The spectrum "
                f"covers {x.min():g} to {x.max():g} nm."
            )
        inside |= window
    if not inside.any():
        raise InputError("a baseline needs a window without signal. Give one.")
    offset = x - x[inside].mean()
    baseline = spectrum.signal.combined(inside / inside.sum())
    if len(windows_nm) > 1 and np.ptp(x[inside]):
        slope = spectrum.signal.combined(inside * offset / np.sum(offset[inside] ** 2))
        baseline = baseline + slope * offset
    return spectrum.with_signal(spectrum.signal - baseline)


def correct_inner_filter(
    spectrum: Spectrum, absorbance: Spectrum, *, cell_mm: float = 10, absorbance_path_mm: float = 10
) -> Spectrum:
    r"""The fluorescence that a sample would show if it absorbed none of the light.

    Parameters
    ----------
    spectrum : Spectrum
        A fluorescence scan that states the wavelength that was held fixed.
    absorbance : Spectrum
        The same sample's absorbance or transmittance, over both wavelengths.
    cell_mm : float, default 10
        The width of the fluorescence cell, in mm.
    absorbance_path_mm : float, default 10
        The path over which `absorbance` was measured, in mm.

    Returns
    -------
    Spectrum
        NaN where the absorbance has no value.

    Notes
    -----
    .. math:: F_\mathrm{corrected} = F \cdot 10^{(A_\mathrm{ex} + A_\mathrm{em}) / 2}

    It holds for a right-angle view of the middle of a square cell. Where the two absorbances add to
    over 1.5 it is rough, and a warning says so.

    Examples
    --------
    An absorbance of 0.1 at both wavelengths gives a factor of 1.259:

    >>> from fluorox.fluorescence import Spectrum, correct_inner_filter
    >>> scan = Spectrum([460, 470], [100, 200], kind="emission", excitation_nm=394)
    >>> absorbance = Spectrum([350, 500], [0.1, 0.1], kind="absorbance")
    >>> print(correct_inner_filter(scan, absorbance).y.round(1))
    [125.9 251.8]
    """
    require_positive([cell_mm, absorbance_path_mm], "the path")
    if spectrum.kind not in LIGHT:
        raise InputError(f"the inner filter corrects fluorescence, and this is {spectrum.kind}.")
    held = "emission" if spectrum.kind == "excitation" else "excitation"
    fixed_nm = getattr(spectrum, f"{held}_nm")
    if fixed_nm is None:
        raise needs(f"the inner filter needs the scan's {held} wavelength. Give it.", f"{held}_nm")
    absorbance = to_absorbance(absorbance)
    try:
        at_fixed = intensity_at(absorbance, fixed_nm)
    except InputError as error:
        raise error.reworded(f"for the inner filter's absorbance, {error.text}") from None
    total: Uncertain = (resampled(absorbance, spectrum.wavelength_nm) + at_fixed) * (
        cell_mm / absorbance_path_mm
    )
    warnings = Notices(absorbance.warnings)
    if np.isnan(total.value).any():
        warnings.note(
            "absorbance_gaps", "Where the absorbance has no value, the spectrum is left empty."
        )
    if np.any(total.value > _STRONG_INNER_FILTER):
        warnings.add(
            "strong_inner_filter",
            f"A_ex + A_em exceeds {_STRONG_INNER_FILTER}, where the inner-filter correction is "
            "rough and its uncertainty too small. Dilute the sample.",
        )
    return spectrum.with_signal(spectrum.signal * np.exp(total * (LN10 / 2)), *warnings)
