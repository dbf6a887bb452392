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
    """A = −log₁₀ T. A transmittance of 0 or less is over range. Absorbance comes back as it is."""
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
    """The spectrum less a blank or reference cell, interpolated to its wavelengths.

    Transmittances are subtracted as absorbances. There is no value where the blank has none.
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
    """The spectrum less its level in one window without signal, or less a line through several."""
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
    """F × 10^((A_ex + A_em) / 2): the fluorescence had the sample absorbed none of the light.

    It holds for a right-angle view of the middle of a square cell, `cell_mm` wide. `absorbance` is
    the same sample's, across `absorbance_path_mm`.
    """
    require_positive([cell_mm, absorbance_path_mm], "the path")
    if spectrum.kind not in LIGHT:
        raise InputError(f"the inner filter corrects fluorescence, and this is {spectrum.kind}.")
    held = "emission" if spectrum.kind == "excitation" else "excitation"
    fixed_nm = getattr(spectrum, f"{held}_nm")
    if fixed_nm is None:
        raise InputError(f"the inner filter needs the scan's {held} wavelength. Give --{held}-nm.")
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
