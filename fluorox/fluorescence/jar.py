"""The liquid's composition in a closed jar, where part of the refrigerant is vapour."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike

from fluorox.core.errors import needs
from fluorox.core.notices import Notices
from fluorox.core.result import Result
from fluorox.fluids.mixtures import FluidPair
from fluorox.stats.arrays import FloatArray, floats, name_rows, refuse, require_positive

# Dissolving shrinks the liquid a little, so a full jar may seem slightly overfull, but not by this.
_IMPOSSIBLE_FILL = 1.5


@dataclass(frozen=True, eq=False, repr=False)
class JarComposition(Result):
    mass_fraction: Annotated[FloatArray, "1"]
    vapor_quality: Annotated[FloatArray, "1"]  # below 0 for an overfull jar
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        return {"mass fraction": self.mass_fraction, "vapour quality": self.vapor_quality}

    def _columns(self) -> dict[str, Any]:
        return {"mass_fraction": self.mass_fraction, "vapor_quality": self.vapor_quality}


def jar_composition(
    lubricant_mass_kg: ArrayLike,
    refrigerant_mass_kg: ArrayLike,
    temperature_K: ArrayLike,
    fluids: FluidPair,
    *,
    volume_m3: float | None = None,
    vapor_quality: ArrayLike | None = None,
) -> JarComposition:
    r"""The oil's mass fraction in the liquid of a closed jar, from the masses charged.

    Part of the refrigerant is vapour, so give the jar's volume, or else that share.

    Parameters
    ----------
    lubricant_mass_kg, refrigerant_mass_kg : array_like
        m_L and m_r, in kg.
    temperature_K : array_like
        In K.
    fluids : FluidPair
        The refrigerant and the lubricant.
    volume_m3 : float, optional
        The jar's volume V, in m³.
    vapor_quality : array_like, optional
        q, the share of the refrigerant's mass that is vapour. Used only without `volume_m3`.

    Returns
    -------
    JarComposition
        ``mass_fraction`` and ``vapor_quality``, as plain arrays. A negative quality means an
        overfull jar, which is warned of and kept.

    Notes
    -----
    .. math:: V = \frac{m_L}{\rho_L} + \frac{m_r (1 - q)}{\rho_r} + \frac{m_r q}{\rho_v}, \qquad
              x = \frac{m_L}{m_L + m_r (1 - q)}

    References
    ----------
    M. A. Kedzierski, NISTIR 7051 (2003), Appendix D.

    Examples
    --------
    The first jar of the report's Table D.1, which prints 0.513:

    >>> from fluorox.fluorescence import jar_composition
    >>> from fluorox.io import load_fluids
    >>> fluids = load_fluids("R134a", "DE589")
    >>> jar = jar_composition(0.010004, 0.013052, 297.6, fluids, vapor_quality=0.272561)
    >>> print(jar.mass_fraction.round(3))
    0.513
    """
    oil, refrigerant = floats(lubricant_mass_kg), floats(refrigerant_mass_kg)
    require_positive(oil, "the lubricant mass", allow_zero=True)
    require_positive(refrigerant, "the refrigerant mass", allow_zero=True)
    refuse(oil + refrigerant == 0, oil, lambda _: "both masses are 0, so the jar is empty.")
    if volume_m3 is not None:
        quality = _quality_in_volume(oil, refrigerant, floats(temperature_K), fluids, volume_m3)
    elif vapor_quality is not None:
        quality = floats(vapor_quality)
    else:
        raise needs(
            "part of the refrigerant in a jar is vapour, so masses alone do not give the liquid's "
            "composition. Give the jar's volume or a vapor_quality column.",
            "jar_volume_mL",
        )
    refuse(
        quality >= 1,
        quality,
        lambda v: (
            f"all the refrigerant would be vapour (quality {v:.3g}). Check the masses and "
            "the jar's volume."
        ),
    )
    warnings = Notices()
    if np.any(quality < 0):
        warnings.add(
            "overfull",
            f"The jar is overfull (vapour quality below 0) in {name_rows(quality < 0)}. "
            "The readings are kept; check the masses and the jar's volume.",
        )
    return JarComposition(oil / (oil + refrigerant * (1 - quality)), quality, tuple(warnings))


def refrigerant_to_fill(
    lubricant_mass_kg: float, fill: float, temperature_K: float, fluids: FluidPair, volume_m3: float
) -> float:
    """The refrigerant, in kg, with which liquid takes up the share `fill` of a jar."""
    oil, liquid, vapor = _densities(fluids, temperature_K)
    return float(
        liquid * (fill * volume_m3 - lubricant_mass_kg / oil) + vapor * (1 - fill) * volume_m3
    )


def jar_charge(
    mass_fraction: float, fill: float, temperature_K: float, fluids: FluidPair, volume_m3: float
) -> tuple[float, float]:
    """The lubricant and the refrigerant, in kg, that give a liquid this mass fraction and fill."""
    oil, liquid, _ = _densities(fluids, temperature_K)
    volume_per_kg = mass_fraction / oil + (1 - mass_fraction) / liquid
    lubricant = float(mass_fraction * fill * volume_m3 / volume_per_kg)
    if mass_fraction == 1:
        return lubricant, 0.0
    return lubricant, refrigerant_to_fill(lubricant, fill, temperature_K, fluids, volume_m3)


def _densities(fluids: FluidPair, temperature_K: ArrayLike) -> tuple[FloatArray, ...]:
    """Of the oil, the liquid refrigerant and its vapour."""
    liquid = fluids.refrigerant.saturated("liquid_density", temperature_K).value
    vapor = fluids.refrigerant.saturated("vapor_density", temperature_K).value
    return fluids.lubricant.density(temperature_K).value, liquid, vapor


def _quality_in_volume(
    oil: FloatArray,
    refrigerant: FloatArray,
    temperature: FloatArray,
    fluids: FluidPair,
    volume: float,
) -> FloatArray:
    require_positive(volume, "the jar's volume")
    oil_density, liquid, vapor = _densities(fluids, temperature)
    fill = (oil / oil_density + refrigerant / liquid) / volume
    refuse(
        fill > _IMPOSSIBLE_FILL,
        fill,
        lambda v: (
            f"the liquid would fill the jar {v:.3g} times. Check the units of the masses "
            "and the volume."
        ),
    )
    vapor_mass = volume * (1 - fill) / (1 / vapor - 1 / liquid)
    return np.divide(vapor_mass, refrigerant, out=np.zeros_like(vapor_mass), where=refrigerant != 0)
