import shlex
import shutil

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

from fluorox import InputError
from fluorox.core.errors import RangeWarning
from fluorox.fluids import refrigerant
from fluorox.io import load_calibration, load_fluids
from fluorox.stats import measured
from fluorox.study import Session, excess_from_file, load_results, run_campaign
from fluorox.study.campaign.results import results_bytes

CONDITION = shlex.split("--lubricant DE589 --mass-fraction 0.01 --temperature-K 277.6")
CONDITION += ["--superheat-K", 6]
ROWS_K = np.arange(260.0, 311, 10)


def r134a(key, temperature, quality=0):
    return PropsSI(key, "T", temperature, "Q", quality, "R134a")


def supplying(**values):
    return [word for name, value in values.items() for word in ("--property", f"{name}={value}")]


def codes(document):
    return {notice["code"] for notice in document["notices"] if notice["level"] == "warning"}


@pytest.mark.parametrize(("name", "key"), [("pressure", "P"), ("liquid_density", "D")])
def test_a_coarse_table_gives_the_value_and_the_slope(name, key):
    fluid = refrigerant("R134a", {name: (ROWS_K[::-1], 1.01 * r134a(key, ROWS_K[::-1]))})
    found = fluid.saturated(name, measured(285.0, 1, "T"))
    assert found.value == approx(1.01 * r134a(key, 285), rel=5e-4)
    assert found.u == approx(1.01 * abs(r134a(key, 285.5) - r134a(key, 284.5)), rel=5e-3)
    with pytest.raises(InputError, match="from 260 to 310 K, and does not cover 311 K"):
        fluid.saturated(name, [300, 311])


def test_the_boiling_point_follows_a_table_of_pressures_and_refuses_one_value():
    fluid = refrigerant("R134a", {"pressure": (ROWS_K + 0.5, r134a("P", ROWS_K))})
    for dew in (False, True):
        assert fluid.saturation_temperature(r134a("P", 285), dew=dew).value == approx(
            285.5, abs=0.02
        )
    with pytest.raises(InputError, match="Supply a table"):
        refrigerant("R134a", {"pressure": 3e5}).saturation_temperature(3e5)


@pytest.mark.parametrize(
    ("properties", "message"),
    [
        ({"surface_tension": 11}, "Give it in N/m"),
        ({"latent_heat": 195}, "Give it in J/kg"),
        ({"latent_heat": np.nan}, "Give it in J/kg"),
        ({"surface_tenson": 0.01}, "Did you mean surface_tension"),
        ({"surface_tension_u": 0.001}, "Supply that too"),
        ({"liquid_density": ([280, 280], [1200, 1210])}, "different temperature"),
        ({"liquid_density": ([280], [1200])}, "two temperatures"),
        ({"pressure": ([270, 280], [3e5, 2e5])}, "must rise"),
    ],
)
def test_what_cannot_be_a_property_is_refused(properties, message):
    with pytest.raises(InputError, match=message):
        refrigerant("R134a", properties)


def test_one_density_used_at_another_temperature_is_noticed():
    fluid = refrigerant("R134a", {"liquid_density": r134a("D", 297)})
    with pytest.warns(RangeWarning, match="at 277 K, where CoolProp has 1282"):
        fluid.saturated("liquid_density", [297, 277])


def test_a_prediction_is_proportional_to_the_supplied_tension_and_carries_its_u(cli):
    low, high, estimated = (
        cli.json("predict", "--refrigerant", "R513A", *CONDITION, *supplying(**values))
        for values in (
            {"surface_tension": 0.01},
            {"surface_tension": 0.012, "surface_tension_u": 0.0012},
            {},
        )
    )
    assert high["gamma"]["value"] == approx(1.2 * low["gamma"]["value"])
    relative = [found["gamma"]["u"] / found["gamma"]["value"] for found in (low, high, estimated)]
    assert relative == approx(np.hypot(1 / 28, [0, 0.1, 0.08]), rel=0.01)
    assert (codes(low), codes(estimated)) == (set(), {"estimated_property"})


def test_a_blend_that_coolprop_cannot_mix_serves_with_supplied_properties(cli):
    if refrigerant("R438A").modelled:
        pytest.skip("this CoolProp can mix it")
    assert "--property" in cli.error("predict", "--refrigerant", "R438A", *CONDITION)
    as_r134a = supplying(
        pressure=r134a("P", 277.6),
        critical_pressure=PropsSI("Pcrit", "R134a"),
        liquid_density=r134a("D", 277.6),
        latent_heat=r134a("H", 277.6, 1) - r134a("H", 277.6),
        surface_tension=r134a("I", 277.6),
    )
    found = cli.json("predict", "--refrigerant", "R438A", *CONDITION, *as_r134a)
    assert found["gamma"] == approx(
        cli.json("predict", "--refrigerant", "R134a", *CONDITION)["gamma"]
    )
    assert (found["bubble_radius"], codes(found)) == (None, {"missing_property"})


def test_a_supplied_latent_heat_reaches_the_enthalpy(cli):
    line = shlex.split("mixture --refrigerant R134a --pressure-kPa 343 --quality 0 --quality 0.5")
    found = cli.json(*line, *supplying(latent_heat=2e5))
    assert found["points"][1]["enthalpy"] == approx(1e5)


def test_a_supplied_density_reaches_the_meter(cli):
    line = shlex.split(
        "oil meter --refrigerant R134a --oil-density-kg-m3 970 --temperature-K 273.15"
    )
    line += ["--pressure-kPa", r134a("P", 273.15) / 1e3, "--density-kg-m3", 1280]
    found = cli.json(*line, *supplying(liquid_density=1280))
    assert found["oil_fraction"]["value"] == approx(0, abs=1e-5)


def test_supplied_properties_travel_with_a_calibration_and_a_log(cli, nistir):
    pair = ["--refrigerant", "R134a", "--lubricant", "DE589", *supplying(surface_tension=0.012)]
    cli.json("calibrate", nistir / "calibration.csv", *pair, "--out", "cal.json")
    expected = refrigerant("R134a", {"surface_tension": 0.012})
    assert load_calibration("cal.json").fluids.refrigerant == expected
    line = ["excess", nistir / "excess_readings.csv", "--calibration", "cal.json", "--gap-mm", 1.46]
    stored, given = cli.json(*line), cli.json(*line, *supplying(surface_tension=0.009))
    assert given["dimensionless"]["value"] == approx(0.75 * stored["dimensionless"]["value"])
    cli.json("session", "new", "log.h5", *pair)
    assert Session("log.h5").settings.fluids.refrigerant == expected


def test_a_table_is_read_in_its_own_units_with_its_gaps(write):
    header = "T (°C),Surface tension (mN/m),vapour viscosity (µPa s),rho"
    text = f"{header}\n0,12,10,1\n10,,11,1\n20,9,12,1\n"
    with pytest.warns(RangeWarning, match="no property is read from 'rho'"):
        fluid = load_fluids("R134a", "DE589", properties_file=write("p.csv", text)).refrigerant
    assert fluid.saturated("surface_tension", 283.15).value == approx(0.0105)
    assert fluid.saturated("vapor_viscosity", 293.15).value == approx(12e-6)


def test_a_campaigns_short_table_costs_only_the_figure_that_needs_it(tmp_path, nistir, write):
    readings, table = nistir / "excess_readings.csv", tmp_path / "properties.csv"
    shutil.copy(readings, tmp_path)
    campaign = write(
        "campaign.toml",
        'fluids = {refrigerant = "R134a", lubricant = "DE589", properties_file = "properties.csv"}'
        '\noptics.gap_mm = 1.46\ncalibration.saved = "nistir7051"'
        '\nreadings.file = "excess_readings.csv"',
    )
    columns = {"temperature_K": [280, 300], "surface_tension_N_m": [0.0104, 0.0078]}
    pd.DataFrame(columns).to_csv(table, index=False)
    study = run_campaign(campaign)
    plain = excess_from_file(readings, "nistir7051")
    assert study.excess.layer.gamma.value == approx(plain.layer.gamma.value)
    assert study.excess.dimensionless is None
    assert any("does not cover 277" in w and w.level == "warning" for w in study.warnings)
    assert "properties.csv" in [file.name for file in study.inputs]
    (tmp_path / "results.h5").write_bytes(results_bytes(study))
    stored = load_results(tmp_path / "results.h5").excess.layer.fluids.refrigerant
    assert stored.saturated("surface_tension", 290).value == approx(0.0091)

    pd.DataFrame({"temperature_K": [290, 310], "liquid_density_kg_m3": [1237, 1160]}).to_csv(
        table, index=False
    )
    with pytest.raises(InputError, match="liquid density runs from 290 to 310 K"):
        run_campaign(campaign)
