"""How much of the exciting light reaches the wall: I_oe/I_ob (NISTIR 7051, Appendix H)."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from fluorox.core.notices import Notices, Setting
from fluorox.core.result import Result
from fluorox.fluids.lubricants import Absorbance
from fluorox.fluids.mixtures import FluidPair
from fluorox.fluorescence.calibration.beer_lambert import LN10
from fluorox.fluorescence.temperature import correct_intensity, known_beta
from fluorox.stats.arrays import FloatArray, require_positive
from fluorox.stats.uncertain import Quantity, Uncertain, value_of

ABSORBANCE = "absorbance"
_STRAY_LIGHT_ABSORBANCE = 2.5


@dataclass(frozen=True, eq=False, repr=False)
class Absorption(Result):
    sample: Absorbance
    absorbance: Annotated[Uncertain, "1"]  # of the test mixture, in the same cuvette
    ratio: Annotated[Uncertain, "1"]
    warnings: tuple[str, ...]
    wavelength_nm: Annotated[FloatArray | None, "nm"] = None
    spectrum: Annotated[FloatArray | None, "1"] = None

    def summary(self) -> dict[str, Any]:
        return {
            "absorbance, as measured": self.sample.value,
            "absorbance, scaled to the test mixture": self.absorbance,
            "I_oe/I_ob": self.ratio,
        }


def absorption_ratio(
    sample: Absorbance,
    fluids: FluidPair,
    mass_fraction: Quantity,
    temperature_K: Quantity,
    gap_m: Quantity,
    *,
    beta_per_K: Quantity | None = None,
) -> Absorption:
    r"""I_oe/I_ob, the share of the exciting light that crosses the gap and reaches the wall.

    Parameters
    ----------
    sample : Absorbance
        The oil's absorbance at the excitation wavelength, in a mixture of any strength.
    fluids : FluidPair
        The refrigerant and the lubricant.
    mass_fraction : array_like or Uncertain
        The oil's share of the test mixture's mass.
    temperature_K : array_like or Uncertain
        Of the test mixture, in K.
    gap_m : array_like or Uncertain
        From the probe to the wall, l_b, in m.
    beta_per_K : float or Uncertain, optional
        In 1/K. The default is the lubricant's.

    Returns
    -------
    Absorption
        The ``ratio``, and the ``absorbance`` of the test mixture in the sample's cuvette.

    Notes
    -----
    With 1 for the sample, in a cuvette of path l_c, and 2 for the test mixture:

    .. math:: A_2 = A_1 \frac{c_2}{c_1} e^{\beta (T_2 - T_1)}, \qquad
              I_{oe}/I_{ob} = 10^{-A_2 l_b / l_c}

    As in the report, both concentrations are taken at T₂, and β carries the whole change from T₁.

    References
    ----------
    M. A. Kedzierski, NISTIR 7051 (2003), Appendix H.

    Examples
    --------
    The sample itself, across a tenth of its cuvette, passes 10^(−0.1):

    >>> from fluorox.fluids import Absorbance
    >>> from fluorox.fluorescence import absorption_ratio
    >>> from fluorox.stats import measured
    >>> from fluorox.io import load_fluids
    >>> fluids = load_fluids("R134a", "DE589")
    >>> sample = Absorbance(measured(1.0, 0.01, "absorbance"), 0.07, 297.6, path=0.01)
    >>> absorption_ratio(sample, fluids, 0.07, 297.6, gap_m=0.001).ratio
    0.7943 ± 0.0036 (95 %)
    """
    require_positive(value_of(gap_m), "the gap")
    beta = known_beta(beta_per_K, fluids.lubricant)
    concentration = fluids.concentration(mass_fraction, temperature_K)
    scaled = scaled_absorbance(sample, fluids, concentration, temperature_K, beta)
    warnings = Notices()
    if sample.value.value < 0:
        warnings.add(
            "negative_absorbance",
            "The absorbance is negative, so the ratio exceeds 1. Check the reference.",
        )
    if sample.value.value > _STRAY_LIGHT_ABSORBANCE:
        warnings.add(
            "high_absorbance",
            "At an absorbance this high, stray light makes most instruments read low.",
        )
    if not sample.value.u:
        warnings.note(
            "not_counted",
            "Not counted in the uncertainty: the absorbance itself.",
            Setting("absorbance_u"),
        )
    return Absorption(sample, scaled, transmitted(scaled, sample, gap_m), tuple(warnings))


def scaled_absorbance(
    sample: Absorbance,
    fluids: FluidPair,
    concentration: Uncertain,
    temperature_K: Quantity,
    beta: Uncertain,
) -> Uncertain:
    fluids.refrigerant.check_temperature(sample.temperature)
    dilution = concentration / fluids.concentration(sample.mass_fraction, temperature_K)
    return correct_intensity(sample.value, sample.temperature, temperature_K, beta) * dilution


def transmitted(absorbance: Uncertain, sample: Absorbance, gap_m: Quantity) -> Uncertain:
    return np.exp(absorbance * (gap_m * Uncertain(-LN10 / sample.path)))
