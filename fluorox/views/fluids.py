"""Lubricants, mixtures and the oil fraction."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from fluorox.core.rounding import NO_ANSWER
from fluorox.views.base import (
    Table,
    by_column,
    document,
    pairs,
    tables,
    written,
)
from fluorox.views.records import attributes, records

if TYPE_CHECKING:
    from fluorox.fluids.density import DensityFit
    from fluorox.fluids.enthalpy import EnthalpyCurve
    from fluorox.fluids.oil_fraction import OilFraction
    from fluorox.fluids.viscosity import ViscosityFit

_POINTS = (
    "quality oil_fraction bubble_temperature elevation enthalpy sensible_enthalpy "
    "coefficient_error specific_heat density viscosity oil_specific_heat oil_density oil_viscosity"
)


@document
def density_document(fit: DensityFit) -> dict[str, Any]:
    return {
        **attributes(fit.line, "intercept", "slope"),
        **attributes(fit, "residual_sd", "covariance_kind"),
        "n_used": fit.used.sum(),
    }


@document
def viscosity_document(fit: ViscosityFit) -> dict[str, Any]:
    return {
        "kinematic_viscosity": fit.curve.reference,
        "temperature": fit.curve.reference_temperature,
        "activation_temperature": fit.curve.activation,
        "relative_residual_sd": fit.relative_residual_sd,
        "n_used": fit.used.sum(),
    }


@document
def oil_document(found: OilFraction) -> dict[str, Any]:
    return attributes(found, "oil_fraction", "compression") | {
        "budget": found.oil_fraction.budget()
    }


@document
def mixture_document(curve: EnthalpyCurve) -> dict[str, Any]:
    return {
        "refrigerant": curve.fluid.name,
        **attributes(curve, "pressure", "saturation_temperature", "dew_temperature", "glide"),
        "composition": {
            name: {"mass_fraction": mass, "mole_fraction": mole}
            for name, (mass, mole) in curve.composition.items()
        },
        "superheat": curve.superheat,
        "points": records(**attributes(curve, *_POINTS.split())),
    }


@tables
def mixture_tables(curve: EnthalpyCurve) -> list[Table]:
    oily = curve.inlet_oil_fraction > 0
    columns = {
        "quality": written(curve.quality, ".4g"),
        "oil (%)": written(100 * curve.oil_fraction, ".2f") if oily else [],
        "T_bub (K)": written(curve.bubble_temperature, ".3f"),
        "rise (K)": written(curve.elevation, ".3f") if oily else [],
        "Δh (kJ/kg)": written(curve.enthalpy / 1e3, ".2f"),
        "c_p (J/kg K)": written(curve.specific_heat, ".0f"),
        "ρ (kg/m³)": written(curve.density, ".1f"),
        "µ (mPa s)": written(1e3 * curve.viscosity, ".3g"),
        f"h error at {curve.superheat:g} K (%)": (
            written(100 * curve.coefficient_error, ".1f") if oily else []
        ),
    }
    columns = {name: cells for name, cells in columns.items() if set(cells) - {NO_ANSWER}}
    of_oil = {
        "oil's c_p (J/kg K)": curve.oil_specific_heat[0],
        "oil's ρ (kg/m³)": curve.oil_density[0],
        "oil's µ (mPa s)": 1e3 * curve.oil_viscosity[0],
    }
    known = {name: f"{value:.4g}" for name, value in of_oil.items() if np.isfinite(value)}
    return [pairs(curve.summary() | known), by_column(columns)]
