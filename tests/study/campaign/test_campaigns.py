import hashlib
import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from fluorox import InputError
from fluorox.fluids.bubble_point import bubble_temperature
from fluorox.io import load_calibration, save_calibration
from fluorox.io.json_output import json_ready
from fluorox.io.stores.trees import to_tree
from fluorox.report.sections.study import study_sections
from fluorox.study import init_campaign, load_results, run_campaign
from fluorox.study.campaign.results import results_bytes

SAMPLE_IN_CELSIUS = "absorbance = 0.1\nmass_fraction = 0.07\npath_mm = 10\ntemperature_K = 24.4"


def edited(tmp_path, old, new):
    campaign = init_campaign(tmp_path / "study")
    text = campaign.read_text(encoding="utf-8")
    assert old in text
    campaign.write_text(text.replace(old, new, 1), encoding="utf-8")
    return campaign


def test_the_demo_writes_its_files(cli, tmp_path):
    document = cli.json("demo", "--out", "out")
    table = pd.read_csv(tmp_path / "out/excess.csv")
    assert len(table) == len(document["rows"]) == 78
    means = table.groupby("mass_fraction").gamma_kg_m2.mean()
    assert means.tolist() == approx([0.01604, 0.2170, 0.5435], rel=0.01)
    assert (table.gamma_u_kg_m2 > 0).all()
    assert (tmp_path / "out/figures/calibration.pdf").stat().st_size
    report = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "Uncertainty budget" in report and "absorbance is solved backwards" in report
    again = cli.json("excess", "out/excess.csv", "--calibration", "nistir7051")
    assert again["rows"][0]["gamma"]["value"] == approx(0.04156, rel=2e-4)


def test_raw_files_give_the_known_gamma(synthetic):
    study = run_campaign(synthetic / "campaign.toml")
    exact = study.excess.layer.gamma_exact
    assert np.all(np.abs(exact.value - np.repeat([0.02, 0.06, 0.12], 3)) < exact.U95)
    assert np.all(0.06 * exact.value > exact.U95)
    assert abs(study.beta.beta.value + 0.012) < study.beta.beta.U95
    assert [trace.quench.model for trace in study.excess.traces] == [
        "constant",
        "linear",
        "decay",
    ] * 3
    hashes = {file.name: file.sha256 for file in study.inputs}
    trace = "traces/quench_09.csv"
    assert hashes[trace] == hashlib.sha256((synthetic / trace).read_bytes()).hexdigest()


def test_results_load_back_whole_and_still_correlated(demo_study, write):
    loaded = load_results(write("results.h5", results_bytes(demo_study)))
    assert json_ready(to_tree(loaded)) == json_ready(to_tree(demo_study))
    for pick in (lambda s: s.excess.layer.gamma, lambda s: s.excess.dimensionless.constant):
        difference = pick(loaded) - pick(demo_study)
        assert not np.any([difference.value, difference.u])


def test_a_calibration_loads_back_whole_and_still_correlated(demo_study, tmp_path):
    save_calibration(demo_study.calibration, tmp_path / "cal.json")
    loaded = load_calibration(tmp_path / "cal.json")
    assert json_ready(to_tree(loaded)) == json_ready(to_tree(demo_study.calibration))
    assert (loaded.amplitude - demo_study.calibration.amplitude).u == 0


def test_damaged_and_newer_files_are_refused(demo_study, write):
    with pytest.raises(InputError, match="damaged"):
        load_results(write("cut.h5", results_bytes(demo_study)[:50_000]))
    newer = {"format": "fluorox calibration", "format_version": 99}
    with pytest.raises(InputError, match="Upgrade fluorox"):
        load_calibration(write("new.json", json.dumps(newer)))
    with pytest.raises(InputError, match="damaged"):
        load_calibration(write("bare.json", json.dumps(newer | {"format_version": 1})))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("gap_mm = 1.46", "gap_m = 1.46", "optics.gap_m is unknown. Did you mean gap_mm"),
        ("[readings]", "[reading]", "Did you mean readings"),
        ("gap_mm = 1.46", "gap_mm = -1", "gap_mm is -1"),
        ("gap_mm = 1.46", "gap_mm = true", "optics.gap_mm], true or false"),
        ("gap_mm = 1.46", "gap_mm = 1,46", "not valid TOML"),
        ("# [beta]", '[beta]\nfile = "a.csv"\nvalue_per_K = 0', "exactly one of file, value_per_K"),
        (
            "# [absorption]",
            f"[absorption]\n{SAMPLE_IN_CELSIUS}",
            "absorption.temperature_K: 24.4 K",
        ),
        ('lubricant = "DE589"', 'lubricant = "RL68H"', "RL68H has no temperature coefficient"),
        ("gap_mm = 1.46", "gap_mm = 0.00146", "Check its unit"),
        ('"excess_readings.csv"', '"readings.csv"', "no such file"),
    ],
)
def test_a_bad_campaign_is_explained_and_leaves_earlier_results(
    cli, tmp_path, write, old, new, message
):
    earlier = write("report.html", "earlier")
    assert message in cli.error("run", edited(tmp_path, old, new), "--out", tmp_path)
    assert earlier.read_text() == "earlier"


def test_a_saved_calibration_must_be_of_the_same_fluids(tmp_path):
    campaign = edited(tmp_path, 'file = "calibration.csv"', 'saved = "nistir7051"')
    assert run_campaign(campaign).excess.layer.gamma.value[0] == approx(0.04156, rel=2e-3)
    campaign.write_text(campaign.read_text().replace('"R134a"', '"R123"'))
    with pytest.raises(InputError, match="same fluids"):
        run_campaign(campaign)


def test_init_never_overwrites(cli):
    assert cli("init", "study").status == 0
    assert "never overwritten" in cli.error("init", "study")


def test_the_bulk_may_be_at_its_bubble_point(tmp_path, demo_study, fluids):
    campaign = edited(tmp_path, "# bulk_temperature", "bulk_temperature")
    warm, plain = run_campaign(campaign).excess.layer.readings, demo_study.excess.layer.readings
    bubble = bubble_temperature(fluids.refrigerant, plain.temperature, plain.mass_fraction)
    assert warm.temperature.value - plain.temperature.value == approx(
        bubble.value - plain.temperature.value
    )
    assert (warm.temperature + warm.superheat).value == approx(
        (plain.temperature + plain.superheat).value
    )


def test_the_demo_tells_the_whole_story(demo_study):
    titles = {section.title for section in study_sections(demo_study)}
    assert titles >= {"Boiling curves", "What the oil does to boiling", "Heat flux ratio against Γ"}
