"""Thome's chapter 15."""

from benchmarks.validation.checks import Check, Discrepancy
from fluorox.fluids import refrigerant
from fluorox.fluids.bubble_point import takaishi_oguchi_temperature
from fluorox.fluids.enthalpy import enthalpy_curve, mixed_specific_heat
from fluorox.fluids.oil_fraction import oil_fraction_from_density
from fluorox.fluids.oils import Oil, oil_density, oil_specific_heat

TITLE = "Refrigerant with oil (Thome, chapter 15)"
DISCREPANCIES = [
    Discrepancy("Thome, Eq. 15.3.3", "ln p + B", "ln p − B"),
    Discrepancy("Thome, Eq. 15.3.7", "h_LG x", "h_LG dx"),
    Discrepancy(
        "Thome, Table 15.2, latent heat at x = 0.39", "46.29", "nothing from it; 46.89 fits the row"
    ),
    Discrepancy(
        "Thome, Section 15.7.4, density of R134a at 0 °C", "1276 kg/m³", "CoolProp's 1294.8 kg/m³"
    ),
]


def checks():
    for w, printed in {0.1: "3.19", 0.5: "5.25", 0.7: "11.53"}.items():
        celsius = takaishi_oguchi_temperature(550e3, w) - 273.15
        yield Check(f"Table 15.1: R22, {w:g} oil, bubble point (°C)", printed, f"{celsius:.2f}")
    lubricant = Oil(specific_gravity=0.971)
    warm = enthalpy_curve("R134a", 343e3, 0.03, [0.15, 0.95], oil=lubricant)
    cold = enthalpy_curve("R134a", 293e3, 0.05, [0, 0.93], oil=lubricant)
    rise, note = "last row: T_bub − T_sat (K)", "Thome's 8.289 °C, less his T_sat of 40 °F"
    yield Check(f"Table 15.2, {rise}", "3.845", f"{warm.elevation[-1]:.3f}", note, "derived")
    yield Check(f"Table 15.3, {rise}", "8.015", f"{cold.elevation[-1]:.3f}")
    for name, curve, heat in ("15.2", warm, "159.76"), ("15.3", cold, "192.70"):
        what = f"Table {name}, last row: heat absorbed (kJ/kg)"
        yield Check(what, heat, f"{curve.enthalpy[-1] / 1e3:.2f}")
    oil = oil_specific_heat(0.89, 277.59).value / 1e3
    yield Check("Oil's specific heat (kJ/kg K)", "1.80", f"{oil:.2f}")
    mixed = mixed_specific_heat(0.3, 1.80, 1.187).value
    yield Check("Mixture's specific heat (kJ/kg K)", "1.371", f"{mixed:.3f}")
    density = oil_density(900, 273.15)
    yield Check("Oil's density at 0 °C (kg/m³)", "908.2", f"{density.value:.1f}")
    meter = oil_fraction_from_density(
        "R134a", 1270, 273.15, 293e3, density, refrigerant_density_kg_m3=1276
    )
    note = "with the example's own refrigerant density"
    yield Check("Oil fraction from a density", "0.0117", f"{meter.oil_fraction.value:.4f}", note)
    pressure = refrigerant("R32/R125 50/50 by mass").saturated("pressure", 277.6).value / 1e3
    note = "CoolProp, against McJimsey's Table 8.1 of 1994"
    yield Check(
        "R32/R125, 50/50 by mass, at 4.5 °C (kPa)", "942", f"{pressure:.0f}", note, "independent"
    )
