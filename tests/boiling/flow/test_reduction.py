from dataclasses import replace

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from fluids import Zivi, two_phase_dP_acceleration
from pytest import approx

from benchmarks.validation.flow_boiling import table_a5_bias
from fluorox import InputError
from fluorox.boiling.flow.factors import with_factors
from fluorox.boiling.flow.reduction import FlowReduction, reduce_flow
from fluorox.boiling.flow.rig import Rig, RigReadings, limits
from fluorox.fluids.oils import Oil
from fluorox.io.stores.trees import from_tree, to_tree

RIG, AREA, POWER = Rig(8e-3, 1.0), np.pi * 8e-3, 250.0


def runs(quality, h=4000.0, drop=3000.0, flow=0.015, fluid="R134a", pressure=350e3):
    """Readings for a known mean quality and coefficient, made with CoolProp alone."""
    x = np.array(quality, dtype=float)
    cold = PropsSI("H", "T", 265, "P", pressure, fluid)
    middle = PropsSI("H", "P", pressure, "Q", x, fluid)
    return RigReadings(
        mass_flow_kg_s=flow,
        preheater_temperature_K=265,
        preheater_power_W=flow * (middle - cold) - POWER / 2,
        power_W=POWER,
        pressure_Pa=pressure + drop / 2 + 0 * x,
        pressure_drop_Pa=drop + 0 * x,
        wall_temperature_K=PropsSI("T", "P", pressure, "Q", x, fluid) + POWER / AREA / h,
    )


def test_known_runs_come_back():
    result = reduce_flow("R134a", RIG, runs([0.1, 0.5, 0.9]))
    assert result.quality.value == approx([0.1, 0.5, 0.9], abs=1e-4)
    assert result.heat_transfer.value == approx(4000, rel=1e-4)
    ends = [(result.inlet_quality.value[1], 351.5e3), (result.outlet_quality.value[1], 348.5e3)]
    (li, gi), (lo, go) = (PropsSI("D", "P", p, "Q", [0, 1], "R134a") for _, p in ends)
    (xi, _), (xo, _) = ends
    voids = Zivi(xi, li, gi), Zivi(xo, lo, go)
    acceleration = two_phase_dP_acceleration(0.015, 8e-3, xi, xo, *voids, li, gi, lo, go)
    assert result.frictional_gradient.value[1] == approx(3000 - acceleration)
    assert from_tree(to_tree(result), FlowReduction).flags.tolist() == ["", "", ""]


def test_a_blend_boils_along_its_glide():
    result = reduce_flow("R407C", RIG, runs([0.2, 0.8], fluid="R407C.mix", pressure=7e5))
    assert result.heat_transfer.value == approx(4000, rel=0.01)


def test_oil_raises_the_fluids_temperature_as_in_thome_table_15_3():
    readings = RigReadings(273.17, 0.01 * 167.3e3 - 50, 100, 293e3, 278.17, 0.01, oil_fraction=0.05)
    result = reduce_flow("R134a", RIG, readings, oil=Oil(specific_gravity=0.971))
    assert result.quality.value == approx(0.837, abs=0.003)
    assert 100 / AREA / 5 / result.heat_transfer.value - 1 == approx(-0.133, abs=0.005)


def test_bias_limits_follow_mcjimseys_eq_a15():
    assert table_a5_bias() == approx([600, 720, 678], rel=0.01)


def test_limits_agree_with_a_simulation_of_the_rig():
    sd = {"temperature_K": 0.05, "pressure_kPa": 0.5, "flow": "1%", "power_W": "0.5%"}
    bias = {"temperature_K": 0.1, "flow": "2%"}
    true = replace(runs([0.6]), oil_fraction=0.03)
    result = reduce_flow("R134a", replace(RIG, bias=bias, precision=sd), true)
    noise = iter(np.random.default_rng(6).normal(size=(6, 4000)))
    noisy = replace(
        true,
        mass_flow_kg_s=0.015 * (1 + 0.01 * next(noise)),
        preheater_temperature_K=265 + 0.05 * next(noise),
        preheater_power_W=true.preheater_power_W * (1 + 0.005 * next(noise)),
        power_W=POWER * (1 + 0.005 * next(noise)),
        pressure_Pa=true.pressure_Pa + 500 * next(noise),
        wall_temperature_K=true.wall_temperature_K + 0.05 * next(noise),
        pressure_drop_Pa=3000,
    )
    simulated = reduce_flow("R134a", RIG, noisy)
    for name in ("quality", "heat_transfer", "frictional_gradient"):
        bias_limit, precision = limits(getattr(result, name))
        assert precision == approx(getattr(simulated, name).value.std(), rel=0.04)
        assert approx(np.hypot(bias_limit, 1.96 * precision), rel=1e-4) == getattr(result, name).U95


def test_the_wall_and_the_lost_heat_are_allowed_for():
    true = runs([0.5])
    across_wall = POWER * np.log(10 / 8) / (2 * np.pi * 15)
    read = replace(
        true,
        power_W=POWER / 0.9,
        preheater_power_W=true.preheater_power_W / 0.9,
        wall_temperature_K=true.wall_temperature_K + across_wall,
        mass_flow_kg_s=None,
        volume_flow_m3_s=0.015 / PropsSI("D", "T", 265, "P", 350e3, "R134a"),
    )
    rig = replace(RIG, heat_loss=0.1, outer_diameter_m=0.01, wall_conductivity_W_m_K=15)
    result = reduce_flow("R134a", rig, read)
    assert result.heat_transfer.value == approx(4000, rel=1e-3)
    assert result.quality.value == approx(0.5, abs=1e-3)


def test_the_energy_balance_finds_lost_heat():
    cold = PropsSI("H", "T", 260, "P", 6e5, "R134a")
    leaving = PropsSI("T", "H", cold + np.array([1, 0.9]) * 400 / 0.02, "P", 6e5, "R134a")
    readings = RigReadings(260, 100, 300, 6e5, [290, 290], 0.02, outlet_temperature_K=leaving)
    result = reduce_flow("R134a", RIG, readings)
    assert result.energy_balance.value == approx([1, 0.9], abs=1e-3)
    assert result.flags.tolist() == ["liquid", "liquid unbalanced"]


def test_runs_without_a_coefficient_say_why():
    good = runs([0.5] * 5)
    bad = replace(
        good,
        preheater_power_W=good.preheater_power_W * [1, 3, 1, np.nan, 1],
        wall_temperature_K=good.wall_temperature_K - [0, 0, 5, 0, np.nan],
    )
    result = reduce_flow("R134a", RIG, bad)
    assert result.flags.tolist() == ["", "dry", "cold_wall", "missing", "missing"]
    assert np.isnan(result.heat_transfer.value[1:]).all()
    with pytest.raises(InputError, match=r"row 1: .*absolute"):
        reduce_flow("R134a", RIG, replace(good, pressure_Pa=1.5e5))


def test_factors_interpolate_in_quality_and_share_the_rigs_bias():
    rig = replace(RIG, bias={"power_W": "3%"})
    x, other = np.array([0.2, 0.4, 0.6]), np.array([0.3, 0.4, 0.8])
    base = reduce_flow("R134a", rig, runs(x, h=3000 + 2000 * x))
    better = reduce_flow("R134a", rig, runs(other, h=1.2 * (3000 + 2000 * other)))
    result = with_factors(better, base)
    assert result.enhancement.value[:2] == approx(1.2, rel=1e-3)
    assert result.enhancement.U95[1] < 0.005 < result.enhancement.U95[0]
    assert np.isnan(result.enhancement.value[2]) and "row 3" in result.warnings[-1]
    faster = reduce_flow("R134a", rig, runs(x, flow=0.02))
    assert np.isnan(with_factors(faster, base).penalty.value).all()


@pytest.mark.parametrize(
    ("kind", "limit_in_si"),
    [("power_W", 2), ("length_mm", 2e-3), ("diameter_mm", 2e-3), ("pressure_kPa", 2e3)],
)
def test_a_bias_limit_is_in_the_unit_of_its_name(kind, limit_in_si):
    reading = Rig(8e-3, 1.0, bias={kind: 2}).reading(kind, "sensor", 10.0)
    assert reading.expanded(0.95) == approx(limit_in_si)
