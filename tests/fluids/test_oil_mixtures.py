import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

from fluorox import InputError
from fluorox.core.errors import RangeWarning
from fluorox.fluids import refrigerant
from fluorox.fluids.bubble_point import (
    bubble_pressure,
    bubble_temperature,
    local_oil_fraction,
    oil_fraction_at_bubble_point,
    takaishi_oguchi_temperature,
)
from fluorox.fluids.enthalpy import enthalpy_curve, mixed_specific_heat
from fluorox.fluids.evaporation import isobar
from fluorox.fluids.oil_fraction import oil_fraction_from_density, oil_fraction_from_sample
from fluorox.fluids.oils import Oil, oil_density, oil_specific_heat
from fluorox.stats import measured

ARCTIC = Oil(specific_gravity=0.971)


@pytest.mark.parametrize("name", ["R134a", "R407C", "Water"])
def test_saturation_temperature_inverts_coolprop(name):
    fluid = refrigerant(name)
    low, high = fluid.lowest_temperature + 0.01, fluid.critical_temperature - 0.5
    temperature = np.append(np.random.default_rng(1).uniform(low, high, 50), [low, high])
    pressure = PropsSI("P", "T", temperature, "Q", 0, name)
    assert fluid.saturation_temperature(pressure).value == approx(temperature, abs=1e-4)


@pytest.mark.parametrize(("pressure", "message"), [(5e6, "critical"), (3, "no boiling"), (0, "0")])
def test_a_pressure_without_boiling_names_its_row(pressure, message):
    with pytest.raises(InputError, match=f"row 2: .*{message}"):
        refrigerant("R134a").saturation_temperature([3e5, pressure])


def test_thome_table_15_1():
    w = [0, 0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]
    printed = [2.99, 3.01, 3.09, 3.19, 3.44, 3.79, 4.31, 5.25, 7.22, 11.53]
    assert takaishi_oguchi_temperature(550e3, w) - 273.15 == approx(printed, abs=0.01)


def test_thome_table_15_2():
    curve = enthalpy_curve("R134a", 343e3, 0.03, [0.15, 0.47, 0.79, 0.87, 0.95], oil=ARCTIC)
    assert 100 * curve.oil_fraction == approx([3.53, 5.66, 14.29, 23.08, 60], abs=0.005)
    printed = np.array([4.509, 4.550, 4.729, 4.954, 8.289]) - 4.444
    assert curve.elevation == approx(printed, abs=0.005)
    assert curve.enthalpy / 1e3 == approx([0, 62.56, 125.23, 141.05, 159.76], rel=0.003)
    assert curve.sensible_enthalpy[-1] / 1e3 == approx(3.69, rel=0.05)
    assert "0 to 0.5" in curve.warnings[0]


def test_thome_table_15_3():
    curve = enthalpy_curve("R134a", 293e3, 0.05, [0, 0.465, 0.837, 0.902, 0.93], oil=ARCTIC)
    assert curve.elevation == approx([0.076, 0.146, 0.663, 1.974, 8.015], abs=0.005)
    assert curve.enthalpy / 1e3 == approx([0, 92.68, 167.22, 181.41, 192.70], rel=0.003)
    assert 100 * curve.coefficient_error[:4] == approx([-1.5, -2.9, -13.3, -39.5], abs=0.1)
    assert np.isnan(curve.coefficient_error[4])
    assert curve.density[[0, -1]] == approx([1276, 1057], rel=0.015)  # Table 15.4
    assert curve.specific_heat[[0, -1]] == approx([1363, 1684], rel=0.04)


def test_thome_worked_properties():
    assert oil_specific_heat(0.89, 277.59).value == approx(1800, abs=5)
    assert mixed_specific_heat(0.3, 1800, 1187).value == approx(1371, abs=0.5)
    oil = oil_density(900, 273.15)
    assert oil.value == approx(908.2, abs=0.05)
    meter = oil_fraction_from_density(
        "R134a", 1270, 273.15, 293e3, oil, refrigerant_density_kg_m3=1276
    )
    assert meter.oil_fraction.value == approx(0.0117, abs=5e-5)


def test_the_bubble_point_has_both_inverses():
    random, fluid = np.random.default_rng(2), refrigerant("R134a")
    pure, w = random.uniform(265, 330, 200), random.uniform(0, 0.5, 200)
    bubble, pressure = bubble_temperature(fluid, pure, w), fluid.saturated("pressure", pure)
    assert bubble_pressure(fluid, bubble, w).value == approx(pressure.value, rel=1e-7)
    assert oil_fraction_at_bubble_point(fluid, bubble, pressure).value == approx(w, abs=1e-6)


def test_the_bubble_point_carries_uncertainty_and_gaps():
    fluid = refrigerant("R134a")
    w = measured([0.3, np.nan, 0.3, 0], 0.01, "oil")
    bubble = bubble_temperature(fluid, measured([278, 278, np.nan, 278], 0.1, "T"), w)
    assert np.isnan(bubble.value).tolist() == [False, True, True, False]
    assert bubble.value[3] == 278
    step = np.diff(bubble_temperature(fluid, 278, [0.295, 0.305]).value)[0]
    assert bubble.budget()["oil"][0] == approx(step, rel=1e-3)
    assert bubble.budget()["T"][0] == approx(0.1, rel=0.05)


def test_a_bubble_point_that_oil_lowers_is_called_out():
    with pytest.warns(RangeWarning, match="oil cannot"):
        bubble_temperature(refrigerant("R134a"), 240, 0.05)


def test_the_ends_of_quality():
    assert local_oil_fraction(0, [0, 1]).value.tolist() == [0, 0]
    assert local_oil_fraction(0.05, [0, 0.2, 0.9]).value == approx([0.05, 0.0625, 0.5])
    for quality in (0.95, 0.97, 1):
        with pytest.raises(InputError, match=r"below 1 − w = 0\.95"):
            local_oil_fraction(0.05, quality)
    latent = np.diff(PropsSI("H", "T", 273.15, "Q", [0, 1], "R134a"))[0]
    pressure = PropsSI("P", "T", 273.15, "Q", 0, "R134a")
    assert enthalpy_curve("R134a", pressure, 0, [0, 1]).enthalpy == approx([0, latent], rel=1e-5)


@pytest.mark.parametrize(("name", "oil"), [("R134a", 0.0), ("R134a", 0.04), ("R407C", 0.02)])
def test_quality_inverts_enthalpy(name, oil):
    random = np.random.default_rng(3)
    path = isobar(refrigerant(name), random.uniform(4e5, 9e5, 100), oil, ARCTIC)
    quality = np.append(random.uniform(0, 0.94, 99), 0)
    assert path.quality(path.enthalpy(quality)).value == approx(quality, abs=1e-7)


def test_r407c_glides():
    curve = enthalpy_curve("R407C", 1e6, quality=[0, 0.5, 1])
    assert curve.glide == approx(5.6, abs=0.05)
    assert np.ptp(curve.bubble_temperature) == approx(curve.glide)
    assert [mass for mass, _ in curve.composition.values()] == approx([0.23, 0.25, 0.52])
    # CoolProp's own flash, from the enthalpy at half the mass evaporated.
    enthalpy = PropsSI("H", "P", 1e6, "Q", [0, 0.5, 0.55], "R407C.mix")
    temperature = PropsSI("T", "P", 1e6, "Q", [0, 0.5, 0.55], "R407C.mix")
    expected = np.interp(curve.enthalpy[1], enthalpy - enthalpy[0], temperature)
    assert curve.bubble_temperature[1] == approx(expected, abs=0.01)


def test_a_blend_states_its_basis():
    by_mass = refrigerant("R32/R125 50/50 by mass")
    assert by_mass.name == "R410A"
    assert by_mass.saturated("pressure", 277.6).value == approx(921e3, abs=500)
    by_mole = refrigerant("R-32/R-125 (0.5/0.5 mol)")
    assert by_mole.name == "R32/R125 50/50 by mole"
    expected = PropsSI("P", "T", 277.6, "Q", 0, "R32[0.5]&R125[0.5]")
    assert by_mole.saturated("pressure", 277.6).value == approx(expected, rel=1e-6)
    with pytest.raises(InputError, match="no reliable vapor conductivity"):
        by_mole.saturated("vapor_conductivity", 277.6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("R32/R125", "no composition"),
        ("R32/R125 50/50", "by mass or by mole"),
        ("R32/R125 50/40 by mass", "add to 90"),
        ("R32/R125/R134a 50/50 by mass", "one share"),
        ("R32/R410A 50/50 by mass", "pure fluids"),
    ],
)
def test_an_unclear_blend_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        refrigerant(text)


def test_a_meter_reading_of_compressed_refrigerant_is_no_oil():
    pressure = np.array([4e5, 1e6, 3e6])
    density = PropsSI("D", "T", 275, "P", pressure, "R134a")
    meter = oil_fraction_from_density(
        "R134a", measured(density, 0.3, "density"), 275, pressure, 980
    )
    assert meter.oil_fraction.value == approx(0, abs=1e-5)
    # Thome: 0.3 to 0.4 kg/m³ a bar, and 0.3 kg/m³ for 0.1 % oil.
    assert 0.3 < np.ptp(meter.compression.value) / 26 < 0.4
    assert meter.oil_fraction.budget()["density"] == approx(0.001, rel=0.3)
    with pytest.raises(InputError, match="not liquid"):
        oil_fraction_from_density("R134a", 1270, 300, 3e5, 980)


def test_a_weighed_sample():
    empty, full, vented = measured([2.0, 2.5, 2.025], 5e-4, "balance")
    fraction = oil_fraction_from_sample(empty, full, vented).oil_fraction
    assert fraction.value == approx(0.05)
    assert fraction.u == approx(1e-3 * np.sqrt(1 + 0.05**2 + 0.95**2))
    with pytest.raises(InputError, match="order"):
        oil_fraction_from_sample(empty, vented, full)
