"""Density and oil concentration of a liquid refrigerant with lubricant in it."""

from dataclasses import dataclass, replace
from typing import Literal

from fluorox.core.errors import InputError
from fluorox.fluids.lubricants import Lubricant
from fluorox.fluids.refrigerants.catalogue import Refrigerant, refrigerant
from fluorox.fluids.refrigerants.supplied import Properties
from fluorox.stats.arrays import require_fraction
from fluorox.stats.uncertain import Quantity, Uncertain, as_uncertain, value_of

DensityRule = Literal["mass-weighted", "additive-volumes"]


def mixed_density(
    mass_fraction: Quantity,
    oil_density: Quantity,
    refrigerant_density: Quantity,
    rule: DensityRule = "mass-weighted",
) -> Uncertain:
    """Density of a mixture. NISTIR 7051 weights the densities by mass; Thome adds the volumes."""
    require_fraction(value_of(mass_fraction), "the mass fraction")
    x, refrigerant = as_uncertain(mass_fraction), as_uncertain(refrigerant_density)
    if rule == "mass-weighted":
        return refrigerant + x * (oil_density - refrigerant)
    if rule == "additive-volumes":
        return 1 / (x / oil_density + (1 - x) / refrigerant)
    raise InputError(f"there is no density rule {rule!r}. Use mass-weighted or additive-volumes.")


@dataclass(frozen=True, eq=False)
class FluidPair:
    r"""A refrigerant and the lubricant that is dissolved in it.

    `fluorox.io.load_fluids` makes one from two names.

    Parameters
    ----------
    refrigerant : Refrigerant
        From `fluorox.fluids.refrigerant`.
    lubricant : Lubricant
        From `fluorox.io.load_lubricant`.

    Notes
    -----
    With x the oil's mass fraction, NISTIR 7051 takes its concentration to be

    .. math:: c = x \left(x \rho_L + (1 - x) \rho_r\right)

    `density` weights by mass in this way too, unless ``rule="additive-volumes"``.

    Examples
    --------
    At 277.6 K the oil has 990 kg/m³ and the refrigerant 1280, so 1 % of oil is 12.8 kg/m³:

    >>> from fluorox.fluids import FluidPair, refrigerant
    >>> from fluorox.io import load_lubricant
    >>> fluids = FluidPair(refrigerant("R134a"), load_lubricant("DE589"))
    >>> print(f"{fluids.concentration(0.01, 277.6).value:.1f} kg/m³")
    12.8 kg/m³
    """

    refrigerant: Refrigerant
    lubricant: Lubricant

    def __str__(self) -> str:
        return f"{self.refrigerant.name}/{self.lubricant.name}"

    def with_properties(self, properties: Properties) -> "FluidPair":
        """The pair, with properties of its refrigerant supplied as `refrigerant` takes them."""
        return replace(self, refrigerant=refrigerant(self.refrigerant, properties))

    def density(
        self, mass_fraction: Quantity, temperature_K: Quantity, rule: DensityRule = "mass-weighted"
    ) -> Uncertain:
        """Density, in kg/m³, of the saturated liquid with this mass fraction of lubricant."""
        liquid = self.refrigerant.saturated("liquid_density", temperature_K)
        return mixed_density(mass_fraction, self.lubricant.density(temperature_K), liquid, rule)

    def concentration(self, mass_fraction: Quantity, temperature_K: Quantity) -> Uncertain:
        """Lubricant per volume of liquid, in kg/m³, as NISTIR 7051 defines it."""
        return self.density(mass_fraction, temperature_K) * mass_fraction
