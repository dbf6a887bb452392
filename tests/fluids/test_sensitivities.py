"""Slopes and small terms, against CoolProp and calculations by hand."""

from CoolProp.CoolProp import PropsSI
from pytest import approx
from scipy.integrate import quad

from fluorox.fluids.oil_fraction import oil_fraction_from_density
from fluorox.fluids.oils import Oil
from fluorox.stats import measured


def test_the_slope_of_the_vapour_pressure_is_clapeyrons(fluids):
    for t in (251.3, 277.6, 330.9):
        rise, expansion = (
            PropsSI(name, "T", t, "Q", 1, "R134a") ** power
            - PropsSI(name, "T", t, "Q", 0, "R134a") ** power
            for name, power in (("H", 1), ("D", -1))
        )
        pressure = fluids.refrigerant.saturated("pressure", measured(t, 1, "T"))
        assert pressure.u == approx(rise / (t * expansion), rel=1e-5)


def test_the_compression_in_a_density_meter_carries_its_errors():
    t, p = measured(280, 0.1, "T"), measured(1.5e6, 2e4, "p")
    budget = oil_fraction_from_density("R134a", 1260, t, p, 980).compression.budget()
    by_p, by_t = (
        PropsSI(name, "T", 280, "P", 1.5e6, "R134a") for name in ("d(D)/d(P)|T", "d(D)/d(T)|P")
    )
    colder, warmer = (PropsSI("D", "T", 280 + dt, "Q", 0, "R134a") for dt in (-0.05, 0.05))
    assert budget["p"] == approx(2e4 * by_p, rel=1e-3)
    assert budget["T"] == approx(abs(0.1 * by_t - (warmer - colder)), rel=0.01)


def test_an_oils_enthalpy_is_the_integral_of_cragoes_specific_heat(fluids):
    # (0.388 + 0.00045 t)/√s in Btu/(lb °F), from 0 °C to 40 °C. One Btu/lb is 2326 J/kg.
    heat = 2326 * quad(lambda fahrenheit: 0.388 + 0.00045 * fahrenheit, 32, 104)[0]
    assert Oil(specific_gravity=0.81).enthalpy(313.15) == approx(heat / 0.9, rel=3e-4)
    gravity = (1205.8 - 0.779018 * 288.7) / 999
    assert Oil(lubricant=fluids.lubricant).enthalpy(313.15) == approx(heat / gravity**0.5, rel=1e-3)
