import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

from benchmarks.estimates import errors
from fluorox import InputError
from fluorox.core.errors import RangeWarning
from fluorox.fluids import refrigerant
from fluorox.fluids.refrigerants.blends import BLENDS
from fluorox.fluids.refrigerants.estimates import METHODS
from fluorox.stats import measured

PURE = ["R11", "R22", "R32", "R123", "R125", "R152a", "R227ea", "R245fa", "R1234yf", "R1234ze(E)"]


@pytest.mark.parametrize("quantity", METHODS)
def test_the_stated_uncertainty_is_about_the_error_on_fluids_that_coolprop_knows(quantity):
    pure, blends = (errors(names, quantity) for names in (PURE, ["R410A", "R407C"]))
    u = METHODS[quantity].relative_u
    assert (len(pure), len(blends)) == (len(PURE), 2)
    assert u / 2 < np.sqrt(np.nanmean(pure**2)) < 1.3 * u
    assert np.sqrt(np.nanmean(blends**2)) < u


def test_an_estimate_warns_and_its_error_does_not_average_away():
    fluid = refrigerant("R513A")
    with pytest.warns(RangeWarning, match="surface tension for R513A.* 8 %"):
        first, second, hot = (
            fluid.saturated("surface_tension", t) for t in ([280, 280], 280, measured(281, 1, "T"))
        )
    assert first.mean().u == approx(0.08 * second.value)
    assert (first[0] - second).u == approx(0, abs=1e-12)
    assert hot.budget()["T"] == approx(second.value - hot.value, rel=0.01)


def test_nothing_is_estimated_outside_the_range_that_was_tried():
    with pytest.raises(InputError, match=r"at 360 K.*surface_tension in N/m"):
        refrigerant("R513A").saturated("surface_tension", 360)


@pytest.mark.parametrize(
    ("name", "grams_per_mole", "boils_C"), [("r-515b", 117.5, -18.9), ("R514A", 139.6, 29.1)]
)
def test_blends_that_coolprop_cannot_name_match_their_data_sheets(name, grams_per_mole, boils_C):
    fluid = refrigerant(name)
    assert fluid.name == name.upper().replace("-", "")
    assert 1e3 * fluid.molar_mass == approx(grams_per_mole, abs=0.05)
    assert fluid.saturation_temperature(101_325).value - 273.15 == approx(boils_C, abs=0.5)


def test_every_blend_is_made_of_known_fluids():
    assert all(PropsSI("M", name) > 0 for blend in BLENDS.values() for name in blend.names)
    assert 1e3 * refrigerant("R401A").molar_mass == approx(94.4, abs=0.05)  # ASHRAE 34
