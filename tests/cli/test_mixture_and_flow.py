from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

SAMPLES = Path(__file__).resolve().parents[2] / "samples"
MIXTURE = ["mixture", "--refrigerant", "R134a", "--pressure-kPa", "343", "--oil-fraction", "0.03"]
TUBE = [
    "--temperature-K",
    "273.15",
    "--mass-flux",
    "300",
    "--heat-flux",
    "10000",
    "--diameter-mm",
    "8",
]
RIG = ["--refrigerant", "R410A", "--diameter-mm", "8", "--length-mm", "1000"]


@pytest.mark.parametrize("oil", [[], ["--oil-specific-gravity", "0.971"]])
def test_mixture(cli, oil):
    found = cli.json(*MIXTURE, "--quality", 0.15, "--quality", 0.95, *oil)
    first, last = found["points"]
    assert (first["enthalpy"], last["oil_fraction"]) == approx((0, 0.6))
    assert last["bubble_temperature"] - found["saturation_temperature"] == approx(3.847, abs=0.005)
    assert last["enthalpy"] == approx(159.76e3, rel=0.003)
    assert (last["density"] is None) == ("is taken" in str(found["warnings"])) == (not oil)


def test_mixture_table_plot_and_inverse(cli):
    assert "T_bub" in cli(*MIXTURE, "--plot", "curve.svg", "--csv", "curve.csv").out
    assert Path("curve.svg").exists()
    bubble = pd.read_csv("curve.csv")["bubble_temperature_K"][0]
    found = cli.json(*MIXTURE[:3], "--bubble-temperature-K", bubble, "--oil-fraction", 0.03)
    assert found["pressure"] == approx(343e3)
    assert "below 1 − w = 0.97" in cli.error(*MIXTURE, "--quality", 0.98)
    assert "write 0.03" in cli.error(*MIXTURE[:-1], 3)


def test_oil_fraction_commands(cli):
    state = ["--refrigerant", "R134a", "--temperature-K", 273.15, "--pressure-kPa", 293]
    densities = ["--density-kg-m3", 1270, "--oil-density-kg-m3", 900]
    meter = cli.json("oil", "meter", *state, *densities, "--refrigerant-density-kg-m3", 1276)
    assert meter["oil_fraction"]["value"] == approx(0.0117, abs=1e-4)
    sample = cli.json("oil", "sample", "--empty-g", 100, "--full-g", 300, "--vented-g", 110)
    assert sample["oil_fraction"]["value"] == approx(0.05)
    assert "the balance" in sample["warnings"][0]
    state[3] = 273.169 + 0.663
    assert cli.json("oil", "bubble-point", *state)["oil_fraction"]["value"] == approx(
        0.3067, abs=2e-3
    )


def test_predict(cli):
    found = cli.json("flow", "predict", "--refrigerant", "R410A", *TUBE, "--quality", 0.4)
    heat, friction = found["heat_transfer"], found["pressure_gradient"]
    assert heat.pop("kandlikar") is None and "kandlikar_factor" in str(found["notices"])
    assert (len(heat), len(friction)) == (6, 5)
    assert all(value > 1000 for value in [*heat.values(), *friction.values()])
    assert found["flow_pattern"] == {"baker": "annular", "taitel_dukler": "annular"}


def test_predict_at_the_ends_of_quality_with_a_plot(cli):
    ends = ["--quality", 0, "--quality", 1, "--plot", "flow.svg", "--csv", "flow.csv"]
    found = cli.json("flow", "predict", "--refrigerant", "R134a", *TUBE, *ends)
    assert found["void_fraction"]["zivi"] == [0, 1]
    assert found["heat_transfer"]["shah"][1] is None
    assert pd.read_csv("flow.csv")["pattern_baker"].tolist() == ["liquid", "vapor"]


def test_predict_says_what_is_lacking(cli):
    predict = ["flow", "predict", *TUBE, "--quality", 0.4]
    assert "name a refrigerant" in cli.error(*predict)
    assert "oil's" in cli.error(*predict, "--refrigerant", "R134a", "--oil-fraction", 0.02)
    assert "liquid_viscosity?" in cli.error(*predict, "--property", "liquid_viscocity=2e-4")


def test_reduce_then_rank(cli):
    limits = ["--bias", "temperature_K=0.1", "--precision", "temperature_K=0.03"]
    outputs = ["--csv", "runs.csv", "--plot", "runs.svg"]
    found = cli.json("flow", "reduce", SAMPLES / "flow_rig.csv", *RIG, *limits, *outputs)
    oily = [row for row in found["rows"] if row["oil_fraction"]]
    assert [row["enhancement_factor"]["value"] for row in oily] == approx([1.1] * 10, abs=0.03)
    assert [row["penalty_factor"]["value"] for row in oily] == approx([1.3] * 10, abs=0.02)
    assert found["energy_balance"]["value"] == approx(1, abs=0.02)
    assert oily[0]["heat_transfer"]["bias_limit"] > oily[0]["heat_transfer"]["precision_index"] > 0

    runs = pd.read_csv("runs.csv")
    runs[runs.oil_fraction == 0].to_csv("pure.csv", index=False)
    ranked = cli.json("flow", "rank", "pure.csv", "--refrigerant", "R410A", "--plot", "parity.svg")
    for quantity in ("heat_transfer", "pressure_gradient"):
        best = ranked[quantity]["ranking"][0]
        assert (best["method"], best["count"], best["within_20_percent"]) == ("mcjimsey", 10, 1)
        assert best["mean_deviation"]["value"] < 0.015


def test_reduce_over_a_reference_in_other_units(cli):
    log = pd.read_csv(SAMPLES / "flow_rig.csv", comment="#")
    log[log.oil_fraction == 0].to_csv("pure.csv", index=False)
    oily = log[log.oil_fraction > 0].drop(columns="oil_fraction")
    oily["Mass flow (g/s)"] = 1e3 * oily.pop("mass_flow_kg_s")
    oily["p_out [bar]"] = (oily.pressure_kPa - oily.pop("pressure_drop_kPa")) / 100
    oily.to_csv("oily.csv", index=False)
    command = [
        "flow",
        "reduce",
        "oily.csv",
        *RIG,
        "--oil-fraction",
        0.026,
        "--reference-file",
        "pure.csv",
    ]
    assert cli.json(*command)["rows"][4]["penalty_factor"]["value"] == approx(1.3, abs=0.02)
    assert "enhancement" in cli(*command).out
    assert "in percent" in cli.error(*command, "--bias", "flow=0.001")


def test_rank_names_the_line_at_fault(cli, write):
    header = "Tsat (°C),G (kg/m²s),q (kW/m²),x,h (kW/m²K)\n"
    good = write("good.csv", header + "5,300,10,0.2,3.1\n5,300,10,0.5,4.2\n")
    rank = ["flow", "rank", "--refrigerant", "R134a", "--diameter-mm", 8]
    assert "mean deviation" in cli(*rank, good).out
    assert "line 3" in cli.error(
        *rank, write("bad.csv", good.read_text("utf-8").replace("0.5", "50"))
    )
    assert "--diameter-mm" in cli.error(*rank[:4], good)
