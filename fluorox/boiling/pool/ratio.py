"""One fluid's heat flux over another's at equal superheat, against the reference's heat flux."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from fluorox.boiling.pool.curve import BoilingCurve
from fluorox.core.errors import InputError
from fluorox.core.notices import Notices, Setting
from fluorox.core.ranges import collected_warnings
from fluorox.core.result import Result
from fluorox.stats.arrays import BoolArray, FloatArray
from fluorox.stats.inputs import fingerprint, measured
from fluorox.stats.uncertain import Uncertain, coverage_factor

FluxRanges = tuple[tuple[float, float], ...]
_POINTS = 400
_SEARCH = "search for the peak"


@dataclass(frozen=True, eq=False, repr=False)
class FluxRatio(Result):
    """`band` is the 95 % simultaneous half-width; NaN, with no gain or loss, if it is not known."""

    reference_flux: Annotated[FloatArray, "W/m2"]
    ratio: FloatArray
    band: FloatArray
    mean: Uncertain
    peak: Uncertain
    peak_flux: Annotated[float, "W/m2"]
    gain: Annotated[FluxRanges, "W/m2"]  # where the band lies above 1
    loss: Annotated[FluxRanges, "W/m2"]
    warnings: tuple[str, ...]

    @property
    def flux_range(self) -> tuple[float, float]:
        return float(self.reference_flux[0]), float(self.reference_flux[-1])

    @property
    def has_band(self) -> bool:
        return bool(np.isfinite(self.band).any())

    def summary(self) -> dict[str, Any]:
        unknown = "" if self.has_band else "not known"
        return {
            "over (kW/m²)": in_kilowatts((self.flux_range,)),
            "mean": f"{self.mean.value:.3f}" if unknown else self.mean,
            "peak": f"{self.peak.value:.3f}" if unknown else self.peak,
            "peak at (kW/m²)": _kilowatts(self.peak_flux),
            "gain (kW/m²)": unknown or in_kilowatts(self.gain),
            "loss (kW/m²)": unknown or in_kilowatts(self.loss),
        }

    def _columns(self) -> dict[str, Any]:
        return {"reference_flux_W_m2": self.reference_flux, "ratio": self.ratio, "band": self.band}


def heat_flux_ratio(
    curve: BoilingCurve, reference: BoilingCurve, between_W_m2: tuple[float, float] | None = None
) -> FluxRatio:
    """One fluid's heat flux over another's at equal superheat, wherever both curves hold.

    Parameters
    ----------
    curve, reference : BoilingCurve
        Such as a mixture's, and the pure refrigerant's.
    between_W_m2 : (float, float), optional
        Only within this range of the reference's heat flux, in W/m².

    Returns
    -------
    FluxRatio
        The ``ratio`` and the half-width of its 95 % simultaneous ``band`` at each
        ``reference_flux``; its ``mean`` over that flux; its ``peak``, at ``peak_flux``; and the
        ranges of ``gain`` and ``loss``, where the band excludes 1. Heat fluxes are in W/m². If a
        curve's uncertainty is not known, the band is NaN and no gain or loss is claimed.

    Examples
    --------
    Table 4 of NISTIR 7051, for which the report finds a peak of 1.36 with 0.5 % of oil:

    >>> from fluorox.boiling import heat_flux_ratio, published_curve
    >>> pure = published_curve([1.13413, 5.40212e-4, -2.23805e-8, 3.26420e-13], [3, 6])
    >>> oily = published_curve([2.93162, 1.46223e-4, -1.41993e-9, 4.99448e-15], [3.6, 8.5])
    >>> print(heat_flux_ratio(oily, pure).peak.value.round(2))
    1.36
    """
    ours, theirs = curve.superheat_range, reference.superheat_range
    low, high = max(ours[0], theirs[0]), min(ours[1], theirs[1])
    with collected_warnings():
        common = reference.heat_flux(np.linspace(low, high, _POINTS)).value
    if low >= high or np.isnan(common).all():
        raise InputError(
            "the curves do not overlap: one has superheats of {:.3g} to {:.3g} K, and the "
            "reference {:.3g} to {:.3g} K. Measure at common superheats.".format(*ours, *theirs)
        )
    start, end, warnings = float(np.nanmin(common)), float(np.nanmax(common)), Notices()
    if between_W_m2 is not None:
        first, last = sorted(between_W_m2)
        held = f"only from {in_kilowatts(((start, end),))} kW/m²"
        if max(start, first) >= min(end, last):
            raise InputError(f"the curves do not overlap in the range asked for, {held}.")
        if first < start or last > end:
            warnings.add(
                "range_cut",
                f"The curves overlap {held}; the range asked for is cut to that.",
                Setting("between_W_m2"),
            )
        start, end = max(start, first), min(end, last)

    flux = np.linspace(start, end, _POINTS)
    with collected_warnings():
        superheat = reference.superheat(flux)
        ratio = curve.heat_flux(superheat) / flux
        # Each curve has a band of its own, so the ratio's error is split between the two.
        own = curve.heat_flux(superheat.value) / flux
        valid = np.isfinite(ratio.value + reference.heat_flux(superheat.value).value)
    if not valid.any():
        raise InputError("the curves do not overlap where both of them rise.")
    band = np.hypot(curve.band(own), reference.band(ratio - own))
    values, band = np.where(valid, ratio.value, np.nan), np.where(valid, band, np.nan)
    if valid.mean() < 0.98:
        warnings.note(
            "ratio_gaps",
            "The ratio has gaps, where a curve has none or falls; the mean omits them.",
        )
    kept = ratio[np.flatnonzero(valid)]
    top = int(np.argmax(kept.value))
    # The highest of many points is lifted by noise, so its interval is the simultaneous one.
    lift = np.sqrt(np.fmax(band[valid][top] ** 2 - kept[top].U95 ** 2, 0)) / coverage_factor(np.inf)
    peak = kept[top] + measured(0.0, lift, _SEARCH, identity=fingerprint(_SEARCH, values))
    trapezoid = np.where(np.isin(np.flatnonzero(valid), (0, _POINTS - 1)), 0.5, 1.0)
    return FluxRatio(
        flux,
        values,
        band,
        kept.combined(trapezoid / trapezoid.sum()),
        peak,
        float(flux[valid][top]),
        _stretches(flux[valid], (values - band > 1)[valid]),
        _stretches(flux[valid], (values + band < 1)[valid]),
        tuple(warnings),
    )


def in_kilowatts(ranges: FluxRanges) -> str:
    return ", ".join(f"{_kilowatts(a)} to {_kilowatts(b)}" for a, b in ranges) or "none"


def _kilowatts(flux: float) -> str:
    return f"{flux / 1e3:.1f}" if flux < 1e5 else f"{flux / 1e3:.0f}"


def _stretches(flux: FloatArray, holds: BoolArray) -> FluxRanges:
    edges = np.flatnonzero(np.diff(holds, prepend=False, append=False)).reshape(-1, 2)
    return tuple((float(flux[start]), float(flux[end - 1])) for start, end in edges)
