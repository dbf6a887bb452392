"""The temperature-enthalpy curve of an evaporating refrigerant with oil (Thome, chapter 15)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike

from fluorox.core.errors import InputError
from fluorox.core.notices import note
from fluorox.core.ranges import collected_warnings, warn
from fluorox.core.result import Result
from fluorox.fluids.bubble_point import local_oil_fraction
from fluorox.fluids.evaporation import isobar
from fluorox.fluids.mixtures import mixed_density
from fluorox.fluids.oils import Oil
from fluorox.fluids.refrigerants import coolprop
from fluorox.fluids.refrigerants.catalogue import Refrigerant, refrigerant
from fluorox.fluids.viscosity import mixed_viscosity
from fluorox.stats.arrays import FloatArray, columns_of, require_positive
from fluorox.stats.uncertain import Quantity, Uncertain, as_uncertain


@dataclass(frozen=True, eq=False, repr=False)
class EnthalpyCurve(Result):
    """A property that cannot be computed is NaN, and a warning says why."""

    fluid: Refrigerant
    oil: Oil
    pressure: Annotated[float, "Pa"]
    inlet_oil_fraction: float
    saturation_temperature: Annotated[float, "K"]  # without oil; a blend's bubble point
    glide: Annotated[float, "K"]
    composition: dict[str, tuple[float, float]]  # a blend's mass and mole fractions
    superheat: Annotated[float, "K"]
    quality: FloatArray
    oil_fraction: FloatArray
    bubble_temperature: Annotated[FloatArray, "K"]
    elevation: Annotated[FloatArray, "K"]  # by the oil
    enthalpy: Annotated[FloatArray, "J/kg"]  # from the first point
    sensible_enthalpy: Annotated[FloatArray, "J/kg"]  # the part that the oil adds
    coefficient_error: FloatArray  # relative, in a coefficient reduced without the elevation
    specific_heat: Annotated[FloatArray, "J/(kg K)"]
    density: Annotated[FloatArray, "kg/m3"]
    viscosity: Annotated[FloatArray, "Pa s"]
    oil_specific_heat: Annotated[FloatArray, "J/(kg K)"]
    oil_density: Annotated[FloatArray, "kg/m3"]
    oil_viscosity: Annotated[FloatArray, "Pa s"]
    warnings: tuple[str, ...]

    @property
    def dew_temperature(self) -> float:
        """Of the oil-free fluid, in K."""
        return self.saturation_temperature + self.glide

    def summary(self) -> dict[str, Any]:
        rows: dict[str, Any] = {"fluid": self.fluid.name, "pressure (kPa)": self.pressure / 1e3}
        if not self.glide:
            return rows | {"saturation temperature (K)": f"{self.saturation_temperature:.3f}"}
        for index, basis in enumerate(("mass", "mole")):
            shares = (
                f"{100 * both[index]:.4g} % {name}" for name, both in self.composition.items()
            )
            rows[f"by {basis}"] = ", ".join(shares) or None
        return rows | {
            "bubble point without oil (K)": f"{self.saturation_temperature:.3f}",
            "dew point without oil (K)": f"{self.dew_temperature:.3f}",
            "glide (K)": f"{self.glide:.3f}",
        }

    def _columns(self) -> dict[str, Any]:
        return {
            "quality": self.quality,
            "oil_fraction": self.oil_fraction,
            "bubble_temperature_K": self.bubble_temperature,
            "elevation_K": self.elevation,
            "enthalpy_J_kg": self.enthalpy,
            "sensible_enthalpy_J_kg": self.sensible_enthalpy,
            "coefficient_error": self.coefficient_error,
            "specific_heat_J_kg_K": self.specific_heat,
            "density_kg_m3": self.density,
            "viscosity_Pa_s": self.viscosity,
            "oil_specific_heat_J_kg_K": self.oil_specific_heat,
            "oil_density_kg_m3": self.oil_density,
            "oil_viscosity_Pa_s": self.oil_viscosity,
        }


def mixed_specific_heat(mass_fraction: Quantity, oil: Quantity, liquid: Quantity) -> Uncertain:
    """Weighted by mass, with no heat of mixing (Thome's Eq. 15.4.2)."""
    return liquid + mass_fraction * (oil - as_uncertain(liquid))


def enthalpy_curve(
    fluid: str | Refrigerant,
    pressure_Pa: float,
    oil_fraction: float = 0.0,
    quality: ArrayLike | None = None,
    *,
    oil: Oil | None = None,
    superheat_K: float = 5.0,
) -> EnthalpyCurve:
    r"""Bubble point, heat absorbed and liquid properties along an evaporator, at one pressure.

    Parameters
    ----------
    fluid : str or Refrigerant
        A pure fluid or a blend.
    pressure_Pa : float
        Absolute, in Pa.
    oil_fraction : float, default 0
        The oil's share of the mass at the inlet, w₀.
    quality : array_like, optional
        Vapour over the whole flow, oil included, so it must be below 1 − w₀. By default ten steps
        lead to a liquid that is half oil (or further, if w₀ is above 3/7).
    oil : Oil, optional
        What is known of the oil. Properties that need more are NaN, and a warning says why.
    superheat_K : float, default 5
        Of the wall over the oil-free fluid, in K. It serves only for ``coefficient_error``.

    Returns
    -------
    EnthalpyCurve
        Plain SI arrays, a value for each quality: ``oil_fraction`` in the liquid,
        ``bubble_temperature``, its ``elevation`` by the oil, ``enthalpy`` from the first point, and
        the liquid's ``specific_heat``, ``density`` and ``viscosity``. ``coefficient_error`` is the
        relative error of a heat transfer coefficient that is reduced without the elevation.

    Notes
    -----
    The liquid holds w = w₀/(1 − x) of oil, and boils at its `bubble_temperature`. Then

    .. math:: dh = h_{LG}\,dx + \left((1 - x)\,c_{pL} + x\,c_{pG}\right) dT

    References
    ----------
    J. R. Thome, *Thermodynamics of Refrigerant Mixtures and Refrigerant-Oil Mixtures*, Section
    15.3.

    Examples
    --------
    At a quality of 0.9, an inlet's 3 % of oil has become 30 % of the liquid:

    >>> from fluorox.fluids import Oil, enthalpy_curve
    >>> oil = Oil(specific_gravity=0.971)
    >>> curve = enthalpy_curve("R134a", 343e3, 0.03, [0.0, 0.5, 0.9], oil=oil)
    >>> print(curve.oil_fraction.round(3))
    [0.03 0.06 0.3 ]
    >>> table = curve.to_frame()
    """
    fluid, oil = refrigerant(fluid), oil or Oil()
    require_positive(superheat_K, "the superheat")
    with collected_warnings() as warnings:
        path = isobar(fluid, float(pressure_Pa), float(oil_fraction), oil)
        if quality is None:
            quality = np.linspace(0, max(1 - 2 * oil_fraction, (1 - oil_fraction) / 4), 11).round(9)
        (x,) = columns_of(quality=quality)
        if not x.size or np.isnan(x).any():
            raise InputError("give at least one quality, and a number for each.")
        w = local_oil_fraction(oil_fraction, x).value
        temperature, enthalpy = path.temperature(x).value, path.enthalpy(x).value
        rise = temperature - path.oil_free_temperature(x).value
        without_oil = isobar(fluid, pressure_Pa).enthalpy(x / (1 - oil_fraction)).value
        sensible = enthalpy - (1 - oil_fraction) * without_oil
        if np.any(rise >= superheat_K):
            warn(
                note(
                    "wall_too_cold",
                    f"Where the oil raises the bubble point by {superheat_K:g} K or more, a wall "
                    "at that superheat boils nothing, so the coefficient has no error to give.",
                )
            )
        return EnthalpyCurve(
            fluid=fluid,
            oil=oil,
            pressure=float(pressure_Pa),
            inlet_oil_fraction=float(oil_fraction),
            saturation_temperature=float(path.boiling_point.value),
            glide=float(path.glide.value),
            composition=coolprop.composition(fluid.coolprop_name) if path.glide.value else {},
            superheat=superheat_K,
            quality=x,
            oil_fraction=w,
            bubble_temperature=temperature,
            elevation=rise,
            enthalpy=enthalpy - enthalpy[0],
            sensible_enthalpy=sensible - sensible[0],
            coefficient_error=np.where(rise < superheat_K, 0 - rise / superheat_K, np.nan),
            **_liquid_properties(fluid, oil, w, temperature),
            warnings=tuple(warnings),
        )


def _liquid_properties(
    fluid: Refrigerant, oil: Oil, w: FloatArray, temperature: FloatArray
) -> dict[str, Any]:
    def known(compute: Callable[..., Uncertain], *arguments: Any) -> FloatArray:
        try:
            return compute(*arguments).value
        except InputError as error:
            warn(
                note(
                    "missing_property",
                    f"Some liquid properties are left out: {error.reason}",
                    [*error.remedy],
                )
            )
            return np.full(w.shape, np.nan)

    rules: dict[str, Callable[..., Uncertain]] = {
        "specific_heat": mixed_specific_heat,
        "density": partial(mixed_density, rule="additive-volumes"),
        "viscosity": mixed_viscosity,
    }
    properties = {}
    for name, mix in rules.items():
        liquid = known(fluid.saturated, f"liquid_{name}", temperature)
        of_oil = known(getattr(oil, name), temperature) if w.any() else np.nan * w
        properties[name] = mix(w, of_oil, liquid).value if w.any() else liquid
        properties[f"oil_{name}"] = of_oil
    return properties
