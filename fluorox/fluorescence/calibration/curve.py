"""A calibration: intensity against concentration, with the conditions for which it holds."""

from dataclasses import dataclass, field
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fluorox.core.errors import InputError
from fluorox.core.notices import Notice, as_notice
from fluorox.core.result import Result
from fluorox.fluids.mixtures import FluidPair
from fluorox.fluorescence.calibration.beer_lambert import LN10, emission, free_parameters, jacobian
from fluorox.fluorescence.calibration.checks import LackOfFit
from fluorox.stats.arrays import BoolArray, FloatArray, floats, require_positive
from fluorox.stats.inputs import measured
from fluorox.stats.uncertain import Quantity, Uncertain
from fluorox.stats.variance import GrowingScatter

OF_THE_CALIBRATION = "Of the calibration"
_SAME_WAVELENGTH_NM = 0.5
_STRAIGHT = 1e-9  # k·c at the top of the range, below which there is no bend to speak of


@dataclass(frozen=True)
class Optics:
    """How intensities were measured. None means not stated.

    A calibration refuses readings that state other wavelengths, by over 0.5 nm, or another
    reference.

    Parameters
    ----------
    excitation_nm, emission_nm : float, optional
        The wavelengths, in nm.
    reference : str, optional
        What reads 100, in words.
    gap : float, optional
        From the probe to the wall, in m.
    bandwidth_nm : float, optional
        The band that spectra were averaged over, in nm.

    Examples
    --------
    >>> from fluorox.fluorescence import Optics, calibrate
    >>> optics = Optics(excitation_nm=394, emission_nm=467, reference="pure oil", gap=1.46e-3)
    >>> calibration = calibrate([1, 2, 3], [10.1, 19.8, 30.1], model="line", optics=optics)
    """

    excitation_nm: Annotated[float | None, "nm"] = None
    emission_nm: Annotated[float | None, "nm"] = None
    reference: str | None = None
    gap: Annotated[float | None, "m"] = None
    bandwidth_nm: Annotated[float | None, "nm"] = None  # that spectra were averaged over

    def __post_init__(self) -> None:
        numbers = {
            "excitation wavelength": self.excitation_nm,
            "emission wavelength": self.emission_nm,
            "gap": self.gap,
        }
        for what, number in numbers.items():
            if number is not None:
                require_positive(number, f"the {what}")

    def require_match(self, readings: "Optics") -> None:
        """Refuse readings that were taken at other wavelengths or on another scale."""
        remedy = (
            "A calibration holds only for its own wavelengths and reference; make one for these."
        )
        for what, ours, theirs in (
            ("excitation", self.excitation_nm, readings.excitation_nm),
            ("emission", self.emission_nm, readings.emission_nm),
            ("bandwidth", self.bandwidth_nm, readings.bandwidth_nm),
        ):
            if not same_wavelength(ours, theirs):
                raise InputError(
                    f"the readings' {what} is {theirs:g} nm and the calibration's "
                    f"{ours:g} nm. {remedy}"
                )
        references = {
            " ".join(r.casefold().split()) for r in (self.reference, readings.reference) if r
        }
        if len(references) > 1:
            raise InputError(
                f"the readings' reference is {readings.reference!r} and the calibration's "
                f"{self.reference!r}. {remedy}"
            )


def same_wavelength(first_nm: float | None, second_nm: float | None) -> bool:
    """False only if both are stated and they differ."""
    return first_nm is None or second_nm is None or abs(first_nm - second_nm) <= _SAME_WAVELENGTH_NM


@dataclass(frozen=True, eq=False)
class CalibrationReadings:
    """Every row that a fit was given. `sd` is the scatter that the fit expects of each."""

    concentration: FloatArray
    intensity: FloatArray
    sd: FloatArray
    run: NDArray[np.str_]
    used: BoolArray
    outlier: BoolArray


@dataclass(frozen=True, eq=False, repr=False)
class Calibration(Result):
    r"""Intensity against concentration, with the conditions for which it holds.

    Get one from `calibrate`, `calibrate_mixture` or `fluorox.io.load_calibration`.

    Attributes
    ----------
    parameters : Uncertain
        The initial slope, k and, if it was fitted, the offset, with their covariance.
    concentration_range : (float, float)
        Of the readings that were used.
    residual_sd : float
        The readings' scatter about the curve, in the unit of intensity.
    covariance_kind : str
        ``clustered`` by run, ``independent``, or ``none`` for a published curve.
    model : str
        ``curve``, or ``line`` if k was held at 0.
    concentration_unit : str
        kg/m³ with `fluids`; else the unit that was given.
    fluids : FluidPair or None
        None for a dye.
    temperature : float or None
        At which the curve holds, in K.
    optics : Optics
        The wavelengths, the reference and the gap.
    readings : CalibrationReadings or None
        Every row given: ``concentration``, ``intensity``, ``sd``, ``run``, ``used`` and
        ``outlier``.
    warnings : tuple of str
        What to know before using the result.
    lack_of_fit : LackOfFit or None
        The test of the curve's form, with its ``p_value``, where the readings allow one.
    scatter : GrowingScatter or None
        How the scatter grows with the signal. None where it is even, or its s.d. were given.
    weighted : bool
        Whether the readings had unequal weights.

    Notes
    -----
    .. math:: F = F_0 + A \left(1 - 10^{-k c}\right)

    A and k alone can be very uncertain while the curve is good. Quote the initial slope, A k ln 10.

    Examples
    --------
    Eq. 1 of NISTIR 7051, with A = 518 and k = 9.43e-5 m³/kg:

    >>> from fluorox.io import load_calibration
    >>> calibration = load_calibration("nistir7051")
    >>> print(calibration.amplitude.value.round(), calibration.intensity(500).value.round(1))
    518.0 53.3
    """

    parameters: Uncertain  # initial slope, k and, if it was fitted, the offset
    concentration_range: tuple[float, float]
    residual_sd: float
    covariance_kind: str  # clustered, independent, or none for a published curve
    model: str = "curve"
    concentration_unit: str = ""
    fluids: FluidPair | None = None
    temperature: Annotated[float | None, "K"] = None
    optics: Optics = field(default_factory=Optics)
    readings: CalibrationReadings | None = None
    warnings: tuple[str, ...] = ()
    lack_of_fit: LackOfFit | None = None
    scatter: GrowingScatter | None = None  # None where it is even, or the readings' s.d. are given
    weighted: bool = False

    @property
    def initial_slope(self) -> Uncertain:
        """dF/dc at c = 0, which is A k ln 10, in intensity per unit of concentration."""
        return self.parameters[0]

    @property
    def k(self) -> Uncertain:
        """The bend of the curve, per unit of concentration; 0 for a straight line."""
        return self.parameters[1]

    @property
    def has_offset(self) -> bool:
        """Whether what a blank reads was fitted."""
        return len(self.parameters) > 2

    @property
    def offset(self) -> Uncertain:
        """What a blank reads: exactly 0 unless it was fitted."""
        return self.parameters[2] if self.has_offset else Uncertain(0.0)

    @property
    def amplitude(self) -> Uncertain | None:
        """A, how far above the offset the curve levels off; None if it does not level off."""
        if self.k.value * self.concentration_range[1] < _STRAIGHT:
            return None
        return self.initial_slope / (self.k * LN10)

    @property
    def n_used(self) -> int:
        """How many readings were fitted; 0 for a published curve."""
        return 0 if self.readings is None else int(self.readings.used.sum())

    def intensity(self, concentration: Quantity) -> Uncertain:
        """The curve at a concentration. Its `U95` is the half-width of the confidence band."""
        signal = emission(concentration, self.initial_slope, self.k)
        return signal + self.offset if self.has_offset else signal

    def slope(self, concentration: ArrayLike) -> FloatArray:
        """dF/dc at a concentration."""
        return self.initial_slope.value * np.exp(-LN10 * self.k.value * floats(concentration))

    def _jacobian(self, concentration: FloatArray) -> FloatArray:
        free = free_parameters(self.model, self.has_offset)
        return jacobian(concentration, *self.parameters.value[:2])[:, free]

    def passed_on(self, subject: str = OF_THE_CALIBRATION) -> list[Notice]:
        """Its warnings, for a result that uses it. Their remedies are no settings of that one."""
        notices = [Notice(n.code, n, None, n.level) for n in map(as_notice, self.warnings)]
        return [notice.about(subject) for notice in notices]

    def reading_sd(self, concentration: ArrayLike) -> FloatArray:
        """The standard deviation of one reading about the curve, at a concentration."""
        c = floats(concentration)
        if self.scatter is not None:
            return self.scatter.sd(self._signal(c))
        if self.readings is None:
            return np.full(c.shape, self.residual_sd)
        rows = np.flatnonzero(self.readings.used)
        rows = rows[np.argsort(self.readings.concentration[rows])]
        return floats(np.interp(c, self.readings.concentration[rows], self.readings.sd[rows]))

    def _signal(self, concentration: FloatArray) -> FloatArray:
        return emission(concentration, *self.parameters.value[:2]).value

    def new_reading(self, concentration: ArrayLike, replicates: int = 1) -> Uncertain:
        """One more reading, or the mean of several. `U95` is the prediction band's half-width."""
        c = floats(concentration)
        sd, dof = self.reading_sd(c), floats(np.inf)
        if self.scatter is not None:
            dof = np.nan_to_num(self.scatter.dof(self.scatter.terms(self._signal(c))), nan=2)
        elif self.readings is not None:
            dof = floats(self.n_used - len(free_parameters(self.model, self.has_offset)))
        curve, sd = self.intensity(c), np.nan_to_num(sd) / np.sqrt(replicates)
        # Curve and scatter rest on the same residuals, so together they have no more freedom.
        total_variance = curve.u**2 + sd**2
        share = np.divide(sd**2, total_variance, out=np.ones(c.shape), where=total_variance > 0)
        if self.covariance_kind == "independent" and self.scatter is None:
            dof = dof * np.maximum(share / (2 - share), 1e-12)
        return curve + measured(np.zeros(c.shape), sd, "scatter about the calibration", dof=dof)

    def summary(self) -> dict[str, Any]:
        unit = self.concentration_unit or "unit of concentration"
        low, high = self.concentration_range
        ends = "{:.2g} to {:.2g}".format(*self.reading_sd([low, high]))
        growth = {"s.d. of a reading": f"{ends}, growing with the signal"}
        return {
            f"initial slope (per {unit})": self.initial_slope,
            f"k (per {unit})": self.k,
            "amplitude A": self.amplitude or "none: the curve does not level off",
            **({"blank offset": self.offset} if self.has_offset else {}),
            "residual s.d.": self.residual_sd,
            **(growth if self.scatter else {}),
            "readings used": self.n_used,
            "range": f"{low:.4g} to {high:.4g} {self.concentration_unit}".strip(),
            "covariance": self.covariance_kind.replace("clustered", "clustered by run"),
            **({"lack of fit": str(self.lack_of_fit)} if self.lack_of_fit else {}),
        }

    def _columns(self) -> dict[str, Any]:
        if self.readings is None:
            return {}
        fitted = self.intensity(self.readings.concentration)
        return {
            "run": self.readings.run,
            "concentration": self.readings.concentration,
            "intensity": self.readings.intensity,
            "fitted": fitted,
            "residual": self.readings.intensity - fitted.value,
            "used": self.readings.used,
            "outlier": self.readings.outlier,
        }
