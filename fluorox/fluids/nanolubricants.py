"""Oils with particles in them. Volumes add; a surfactant counts as oil."""

from dataclasses import dataclass
from typing import Annotated

from fluorox.stats.arrays import require_fraction, require_positive
from fluorox.stats.uncertain import Quantity, Uncertain, as_uncertain, value_of


@dataclass(frozen=True, eq=False)
class Particles:
    """What is dispersed in a nanolubricant. Fractions are of the oil and particles together."""

    material: str
    mass_fraction: float
    volume_fraction: float | None = None
    diameter: Annotated[float | None, "m"] = None


def particle_volume_fraction(
    mass_fraction: Quantity, particle_density_kg_m3: Quantity, oil_density_kg_m3: Quantity
) -> Uncertain:
    """The particles' share of a nanolubricant's volume, from their share of its mass.

    Parameters
    ----------
    mass_fraction : array_like or Uncertain
        The particles' share of the mass, x. A surfactant counts as oil.
    particle_density_kg_m3, oil_density_kg_m3 : array_like or Uncertain
        In kg/m³.

    Returns
    -------
    Uncertain
        x ρ / ρ_particle, where ρ is the `nanolubricant_density`.

    Examples
    --------
    Of 100 g, 20 g of particles take 5 mL and 80 g of oil take 80 mL; 5/85 is 0.0588:

    >>> from fluorox.fluids import particle_volume_fraction
    >>> print(particle_volume_fraction(0.2, 4000, 1000).value.round(4))
    0.0588
    """
    density = nanolubricant_density(mass_fraction, particle_density_kg_m3, oil_density_kg_m3)
    return density * mass_fraction / particle_density_kg_m3


def particle_mass_fraction(
    volume_fraction: Quantity, particle_density_kg_m3: Quantity, oil_density_kg_m3: Quantity
) -> Uncertain:
    """The particles' share of a nanolubricant's mass, from their share of its volume.

    Parameters
    ----------
    volume_fraction : array_like or Uncertain
        The particles' share of the volume, φ. A surfactant counts as oil.
    particle_density_kg_m3, oil_density_kg_m3 : array_like or Uncertain
        In kg/m³.

    Returns
    -------
    Uncertain
        φ ρ_particle / (φ ρ_particle + (1 − φ) ρ_oil).

    Examples
    --------
    Of 100 mL, 20 mL of particles weigh as much as 80 mL of oil:

    >>> from fluorox.fluids import particle_mass_fraction
    >>> print(particle_mass_fraction(0.2, 4000, 1000).value.round(4))
    0.5
    """
    share = _checked(volume_fraction, "volume", particle_density_kg_m3, oil_density_kg_m3)
    particles = share * particle_density_kg_m3
    return particles / (particles + (1 - share) * oil_density_kg_m3)


def nanolubricant_density(
    mass_fraction: Quantity, particle_density_kg_m3: Quantity, oil_density_kg_m3: Quantity
) -> Uncertain:
    """The density of an oil with particles in it, whose volumes add.

    Parameters
    ----------
    mass_fraction : array_like or Uncertain
        The particles' share of the mass, x. A surfactant counts as oil.
    particle_density_kg_m3, oil_density_kg_m3 : array_like or Uncertain
        In kg/m³.

    Returns
    -------
    Uncertain
        1 / (x/ρ_particle + (1 − x)/ρ_oil), in kg/m³.

    Examples
    --------
    80 g of particles and 80 g of oil take 20 + 80 mL:

    >>> from fluorox.fluids import nanolubricant_density
    >>> print(nanolubricant_density(0.5, 4000, 1000).value.round(1))
    1600.0
    """
    share = _checked(mass_fraction, "mass", particle_density_kg_m3, oil_density_kg_m3)
    return 1 / (share / particle_density_kg_m3 + (1 - share) / oil_density_kg_m3)


def _checked(fraction: Quantity, kind: str, particle: Quantity, oil: Quantity) -> Uncertain:
    require_fraction(value_of(fraction), f"the particles' {kind} fraction")
    require_positive(value_of(particle), "the particles' density")
    require_positive(value_of(oil), "the oil's density")
    return as_uncertain(fraction)
