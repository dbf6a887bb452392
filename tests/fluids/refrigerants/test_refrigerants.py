import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

from fluorox import InputError
from fluorox.core.errors import RangeWarning
from fluorox.fluids import refrigerant
from fluorox.fluids.refrigerants.cache import cached
from fluorox.fluids.refrigerants.coolprop import PROPERTIES
from fluorox.stats import measured


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("R-134a", "R134a"),
        ("r134a", "R134a"),
        ("HFC-134a", "R134a"),
        ("R 410a", "R410A"),
        ("HFO-1234ze(E)", "R1234ze(E)"),
        ("R744", "CarbonDioxide"),
    ],
)
def test_usual_spellings(typed, name):
    assert refrigerant(typed).coolprop_name == name


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean R1234yf"):
        refrigerant("R1234fy")


@pytest.mark.parametrize("name", ["R134a", "R410A", "Propane"])
@pytest.mark.parametrize("quantity", PROPERTIES)
def test_cached_curves_stay_within_a_millionth_of_coolprop(name, quantity):
    fluid = refrigerant(name)
    temperature = np.random.default_rng(3).uniform(
        fluid.lowest_temperature + 1, fluid.critical_temperature - 1, 300
    )
    key, quality = PROPERTIES[quantity]
    expected = PropsSI(key, "T", temperature, "Q", quality, name)
    known = np.isfinite(expected)
    assert fluid.saturated(quantity, temperature[known]).value == approx(expected[known], rel=1e-6)


def test_pressure_follows_clapeyron():
    fluid = refrigerant("R134a")
    volume = 1 / fluid.saturated("vapor_density", 273.15) - 1 / fluid.saturated(
        "liquid_density", 273.15
    )
    slope = fluid.saturated("latent_heat", 273.15) / (273.15 * volume)
    assert fluid.saturated("pressure", measured(273.15, 1, "T")).u == approx(slope.value, rel=1e-5)


@pytest.mark.parametrize(
    ("temperatures", "message"),
    [
        ([280, 4.4], "row 2: 4.4 K .* 277.55 K"),
        ([160], "row 1: 160 K is below"),
        ([280, 400], "row 2: .*critical"),
    ],
)
def test_impossible_temperatures_name_their_row(temperatures, message):
    with pytest.raises(InputError, match=message):
        refrigerant("R134a").saturated("liquid_density", temperatures)


def test_a_true_blend_has_densities_but_only_estimates_of_transport():
    blend = refrigerant("R-513A")
    expected = PropsSI("D", "T", 280, "Q", 0, "R513A.mix")
    assert blend.saturated("liquid_density", 280).value == approx(expected, rel=1e-6)
    with pytest.warns(RangeWarning, match="no liquid viscosity for R513A"):
        viscosity = blend.saturated("liquid_viscosity", 280)
    low, high = (PropsSI("V", "T", 280, "Q", 0, name) for name in ("R1234yf", "R134a"))
    assert low < viscosity.value < high
    with pytest.raises(InputError, match="no reliable vapor conductivity"):
        blend.saturated("vapor_conductivity", 280)


def test_a_damaged_or_unwritable_cache_only_costs_time(tmp_path, monkeypatch):
    monkeypatch.setenv("FLUOROX_CACHE_DIR", str(tmp_path))
    assert (cached("key", lambda: 1), cached("key", lambda: 2)) == (1, 1)
    (file,) = tmp_path.rglob("*.json")
    file.write_bytes(file.read_bytes()[:-1] + b"7")
    assert cached("key", lambda: 3) == 3
    monkeypatch.setenv("FLUOROX_CACHE_DIR", str(file))
    assert cached("key", lambda: 4) == 4
