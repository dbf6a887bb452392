"""The oil in an evaporator, from its record or from the figures on its data sheet."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fluorox.core.errors import InputError
from fluorox.core.notices import Setting, note
from fluorox.core.ranges import check_range, warn
from fluorox.fluids.density import check_liquid_temperature
from fluorox.fluids.lubricants import Lubricant
from fluorox.fluids.refrigerants.catalogue import ZERO_CELSIUS, MissingProperty
from fluorox.stats.arrays import refuse, require_positive
from fluorox.stats.uncertain import Quantity, Uncertain, as_uncertain, value_of

DATA_SHEET_K = 288.15
_GRAVITY_K, _WATER_KG_M3 = 288.71, 999.0  # specific gravity is defined at 60 °F
_OIL_CRITICAL_K = 760.0
_TYPICAL_GRAVITY = 0.95


def oil_specific_heat(specific_gravity: Quantity, temperature_K: Quantity) -> Uncertain:
    """In J/(kg K), to about 5 % (Liley and Gambill; Thome's Eq. 15.4.1)."""
    require_positive(value_of(specific_gravity), "the oil's specific gravity")
    # Thome recommends it up to 1.05, past the 0.96 that it was made for.
    check_range("Oil specific heat", "a specific gravity", value_of(specific_gravity), 0.75, 1.05)
    check_range("Oil specific heat", "a temperature (K)", value_of(temperature_K), 255, 477)
    return as_uncertain(_specific_heat(as_uncertain(specific_gravity), as_uncertain(temperature_K)))


def oil_density(
    known_density_kg_m3: Quantity, temperature_K: Quantity, known_at_K: float = DATA_SHEET_K
) -> Uncertain:
    """In kg/m³, from the density at one temperature (Thome's Eq. 15.6.3)."""
    known, temperature = value_of(known_density_kg_m3), as_uncertain(temperature_K)
    refuse(
        (known < 500) | (known > 2500),
        known,
        lambda v: f"{v:g} kg/m³ is not the density of an oil. Check its unit.",
    )
    for kelvin in (temperature.value, value_of(known_at_K)):
        check_liquid_temperature(kelvin)
        refuse(kelvin >= _OIL_CRITICAL_K, kelvin, lambda v: f"{v:g} K is too hot for an oil.")
    reduced = (_OIL_CRITICAL_K - temperature) / (_OIL_CRITICAL_K - known_at_K)
    return reduced**0.29 * known_density_kg_m3


@dataclass(frozen=True, eq=False)
class Oil:
    """What is known of the oil in an evaporator. A figure given here wins over the record's.

    Parameters
    ----------
    lubricant : Lubricant, optional
        Its record, from `fluorox.io.load_lubricant`.
    specific_gravity : float, optional
        s, its density over that of water, at 60 °F (288.71 K).
    viscosity_Pa_s, conductivity_W_m_K, surface_tension_N_m : float, optional
        At the temperature of the boiling liquid, in Pa s, W/(m K) and N/m.

    Notes
    -----
    From a specific gravity, the density is proportional to (760 K − T)^0.29. The specific heat is
    Liley and Gambill's, good to about 5 %: 4186 (0.388 + 0.00045 T/°F)/√s, in J/(kg K).

    References
    ----------
    J. R. Thome, *Thermodynamics of Refrigerant Mixtures and Refrigerant-Oil Mixtures*, Eqs. 15.4.1
    and 15.6.3.

    Examples
    --------
    At 100 °F, 4186 × 0.433 / 0.9 is 2014:

    >>> from fluorox.fluids import Oil
    >>> print(f"{Oil(specific_gravity=0.81).specific_heat(310.93).value:.0f} J/(kg K)")
    2014 J/(kg K)
    """

    lubricant: Lubricant | None = None
    specific_gravity: float | None = None
    viscosity_Pa_s: float | None = None
    conductivity_W_m_K: float | None = None
    surface_tension_N_m: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name != "lubricant" and value is not None:
                require_positive(value, f"the oil's {name}")
        if self.specific_gravity is not None and not 0.55 <= self.specific_gravity <= 2.5:
            raise InputError(
                f"{self.specific_gravity:g} is not the specific gravity of an oil. Give its "
                "density over that of water, such as 0.97."
            )

    def density(self, temperature_K: Quantity) -> Uncertain:
        """Density, in kg/m³."""
        if self.specific_gravity is not None:
            return oil_density(self.specific_gravity * _WATER_KG_M3, temperature_K, _GRAVITY_K)
        if self.lubricant is None:
            raise MissingProperty(
                "the oil's density is not known. Give its specific gravity, or a lubricant.",
                remedy=[Setting("specific_gravity"), Setting("lubricant")],
            )
        for warning in self.lubricant.range_warnings(value_of(temperature_K)):
            warn(warning)
        return self.lubricant.density(temperature_K)

    def specific_heat(self, temperature_K: Quantity) -> Uncertain:
        """Specific heat, in J/(kg K). The uncertainty leaves out the correlation's 5 %."""
        return oil_specific_heat(self._gravity(), temperature_K)

    def viscosity(self, temperature_K: Quantity) -> Uncertain:
        """Dynamic viscosity, in Pa s."""
        if self.viscosity_Pa_s is not None:
            return Uncertain(np.full(value_of(temperature_K).shape, self.viscosity_Pa_s))
        if self.lubricant is None:
            raise MissingProperty(
                "the oil's viscosity is not known. Give it, or a lubricant.",
                remedy=[Setting("viscosity_Pa_s"), Setting("lubricant")],
            )
        return self.lubricant.viscosity(temperature_K)

    def enthalpy(self, temperature_K: Any) -> Any:
        """In J/kg, from 0 °C. A small term, so a typical oil serves if this one is unknown."""
        try:
            gravity = self._gravity()
        except MissingProperty:
            gravity = _TYPICAL_GRAVITY
            warn(
                note(
                    "gravity_assumed",
                    f"The oil's specific gravity is not known. For its sensible heat alone, "
                    f"{gravity:g} is taken.",
                    Setting("specific_gravity"),
                )
            )
        middle = (temperature_K + ZERO_CELSIUS) / 2
        return _specific_heat(gravity, middle) * (temperature_K - ZERO_CELSIUS)

    def _gravity(self) -> float:
        return self.specific_gravity or float(self.density(_GRAVITY_K).value) / _WATER_KG_M3


def _specific_heat(gravity: Any, temperature_K: Any) -> Any:
    fahrenheit = 1.8 * (temperature_K - ZERO_CELSIUS) + 32
    return 4186 * (0.388 + 0.00045 * fahrenheit) / np.sqrt(gravity)
