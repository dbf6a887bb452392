import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from fluorox.io.builtin import data_folder
from fluorox.io.stores.hdf5 import hdf5_bytes, read_hdf5
from fluorox.report.pages import Picture, render_page
from fluorox.report.sections.boiling import boiling_sections
from fluorox.study.campaign.boiling import BoilingSettings, BoilingStep, run_boiling
from fluorox.views import boiling as view

SAMPLES = data_folder("samples")
LOGGER = SAMPLES / "wall_logger.csv"
WIDE = "--positions", SAMPLES / "wall_positions.csv", "--width-mm", 100
TABLE = "--conductivity", SAMPLES / "wall_conductivity.csv"


def values(records, key):
    return [record[key]["value"] for record in records]


def test_wall_reads_long_scans_in_any_order(cli):
    table = pd.read_csv(SAMPLES / "wall_long.csv", comment="#").sample(frac=1, random_state=1)
    table.iloc[1:].to_csv("long.csv", index=False)
    scans = cli.json("wall", "long.csv", *TABLE, "--width-mm", 100, "--plot", "w.png")["scans"]
    scans.sort(key=lambda scan: scan["scan"])
    assert values(scans, "heat_flux") == pytest.approx([80e3, 50e3, 20e3], abs=800)
    assert values(scans, "wall_temperature") == pytest.approx([284.65, 284.15, 283.15], abs=0.02)


def test_a_loggers_table_goes_through_wall_to_boiling(cli):
    wall = cli.json("wall", LOGGER, *WIDE, *TABLE, "--csv", "scans.csv")
    assert [scan["failed"] for scan in wall["scans"]] == [[]] * 36 + [["TC7"]] * 12
    (ratio,) = cli.json("boiling", "scans.csv")["ratios"]
    assert abs(ratio["mean"]["value"] - 0.8) < ratio["mean"]["U95"] < 0.02
    assert (ratio["gain"], ratio["loss"]) == ([], [ratio["heat_flux_range"]])


def test_a_thermocouples_unit_is_never_guessed(cli, write):
    write("bare.csv", LOGGER.read_text().replace(" (C)", "").replace("Tsat", "Tsat_C"))
    assert "no unit" in cli.error("wall", "bare.csv", *WIDE, *TABLE)
    scans = cli.json("wall", "bare.csv", *WIDE, *TABLE, "--temperature-unit", "C")["scans"]
    assert scans[0]["heat_flux"]["value"] == pytest.approx(92e3, rel=0.02)
    assert "--positions" in cli.error("wall", LOGGER, *TABLE)


def test_boiling_needs_no_options(cli, nistir):
    result = cli.json("boiling", nistir / "boiling.csv", "--plot", "b.png", "--csv", "b.csv")
    assert [curve["mass_fraction"] for curve in result["curves"]] == [0, 0.005, 0.0098, 0.0196]
    assert 0.039 < result["curves"][0]["residual_sd"] < 0.054
    assert result["ratios"][0]["peak"]["value"] == pytest.approx(1.36, abs=0.02)
    assert values(result["ratios"], "mean") == pytest.approx([0.87, 0.42, 0.37], abs=0.06)
    table = pd.read_csv(nistir / "boiling.csv")
    for curve in result["curves"]:
        rows = np.array(curve["outlier_rows"], dtype=int) - 1
        assert set(table.mass_fraction[rows]) == {curve["mass_fraction"]}


def test_published_coefficients_claim_no_uncertainty_that_they_lack(cli, nistir):
    ratio = cli.json("boiling", nistir / "boiling_curves.csv")["ratios"][0]
    assert ratio["peak"] == {"value": pytest.approx(1.357, abs=1e-3), "u": None, "U95": None}
    assert ratio["peak_heat_flux"] == pytest.approx(12.5e3, abs=500)
    assert (ratio["gain"], ratio["flags"]) == ([], ["no_uncertainty"])


def test_a_lubricant_as_the_reference_pairs_equal_mass_fractions(cli):
    path = data_folder("calibrations") / "nanolubricant" / "boiling_curves.csv"
    ratios = cli.json("boiling", path, "--reference-fluid", "rl68h", "--between-kW-m2", 20, 110)[
        "ratios"
    ]
    assert values(ratios, "mean") == pytest.approx([0.87, 0.89, 0.89], abs=0.006)
    assert "RL68H" in cli.error("boiling", path, "--reference-fluid", "3%")


def test_break_in_days_and_curves_that_do_not_overlap(cli):
    flux = np.tile(np.linspace(10, 90, 8), 4)
    table = {
        "day": np.repeat([9, 10, 11, 12], 8),
        "x (%)": np.repeat([0, 0, 0, 1], 8),
        "q (kW/m²)": flux,
        "superheat_K": 3 + flux / 20 + np.repeat([2, 0, 0, 20], 8) + 0.01 * np.sin(range(32)),
    }
    pd.DataFrame(table)[::-1].to_csv("days.csv", index=False)
    result = cli.json("boiling", "days.csv", "--break-in-days", 1)
    assert result["curves"][0]["n_used"] == 16 and result["curves"][0]["residual_sd"] < 0.02
    assert result["ratios"][0]["mean"] is None
    assert any("do not overlap" in warning for warning in result["warnings"])
    assert "no day '3'" in cli.error("boiling", "days.csv", "--skip-day", 3)
    pd.DataFrame(table)[:3].to_csv("few.csv", index=False)
    assert "too few points" in cli.error("boiling", "few.csv")


def test_viscosity(cli):
    result = cli.json("viscosity", SAMPLES / "viscosity.csv", "--plot", "v.png")
    assert result["activation_temperature"]["value"] == pytest.approx(4000, abs=50)


SCANS = {
    "scans": "wall_logger.csv",
    "positions": "wall_positions.csv",
    "conductivity_file": "wall_conductivity.csv",
}


@pytest.mark.parametrize(
    ("source", "verdict"),
    [
        ({"file": "boiling.csv", "temperature_K": 277.6}, "0.5 % oil helps from 5.8"),
        ({"file": "boiling_curves.csv"}, "of unknown uncertainty"),
        (SCANS, "1 % oil hurts from"),
    ],
)
def test_a_campaigns_step_is_stored_and_reported(source, verdict, nistir, demo_study, write):
    folder, layer = SAMPLES if source is SCANS else nistir, demo_study.excess.layer
    step = run_boiling(BoilingSettings(**source), folder / "campaign.toml", layer.fluids)
    stored = read_hdf5(write("step.h5", hdf5_bytes(step, "step", 1)), BoilingStep, "step", 1)
    verdicts = list(map(view.verdict, step.pool.comparisons))
    assert list(map(view.verdict, stored.pool.comparisons)) == verdicts
    assert verdict in " ".join(verdicts)
    sections = boiling_sections(stored, layer)
    pictures = {b.name for section in sections for b in section.blocks if isinstance(b, Picture)}
    assert pictures >= {"boiling_curves", "boiling_ratios", "ratio_gamma"}
    assert b"Mean ratio" in render_page("", "", sections)


@pytest.mark.parametrize("keys", [{}, {"scans": "a"}, {"file": "a", "width_mm": 3}])
def test_settings_that_are_incomplete_or_idle(keys):
    with pytest.raises(ValidationError):
        BoilingSettings(**keys)
