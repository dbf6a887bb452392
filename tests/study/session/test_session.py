"""A session from the first reading to the certificate. The readings are synthetic, or NIST's."""

import io
import re
import subprocess
import sys

import numpy as np
import pytest
from pytest import approx

from benchmarks.session_design import rms_error
from fluorox import InputError
from fluorox.fluorescence import Optics, calibrate, jar_composition
from fluorox.fluorescence.calibration.planning import uncertainty_after
from fluorox.report.certificate import save_certificate
from fluorox.study.session.bench import Session
from tests.browser import CHROMIUM

MIXTURE = ("--refrigerant", "R134a", "--lubricant", "DE589")


def reading(x=0.02, temperature=297.6, intensity=2.7):
    return "--mass-fraction", x, "--temperature-K", temperature, "--intensity", intensity


def line_table(write, runs=("a",), gains=(1,)):
    rng = np.random.default_rng(0)
    rows = [
        f"{run},{c},{10 * c * gain + rng.normal(0, 0.1)}\n"
        for run, gain in zip(runs, gains, strict=True)
        for c in range(1, 9)
    ]
    return write("dye.csv", "run,concentration,intensity\n" + "".join(rows))


@pytest.fixture
def dye(tmp_path, write):
    session = Session.new(tmp_path / "dye.h5", model="line")
    session.import_table(line_table(write))
    return session


@pytest.fixture
def jar(tmp_path, fluids, published):
    """A jar of 130 mL, diluted five times."""
    session = Session.new(tmp_path / "jar.h5", fluids, jar_volume_mL=130)
    for noise, charge in zip(
        [0.2, -0.3, 0.1, 0.3, -0.2], [0.012, 0.013, 0.014, 0.02, 0.023], strict=True
    ):
        x = jar_composition(0.01, charge, 297.6, fluids, volume_m3=130e-6).mass_fraction
        intensity = float(published.intensity(fluids.concentration(x, 297.6)).value) + noise
        session.add(
            intensity, lubricant_mass_kg=0.01, refrigerant_mass_kg=charge, temperature_K=297.6
        )
    return session


def test_a_session_works_from_its_first_reading(cli):
    cli.json("session", "new", "log.h5", *MIXTURE)
    assert cli("session", "show", "log.h5", "--plot", "a.png", "--csv", "a.csv").status == 0
    assert cli.json("session", "next", "log.h5", "--mass-fraction", 0.02)["mass_fraction"] == 0.02
    assert cli.json("session", "add", "log.h5", *reading())["entry"] == 1
    shown = cli.json("session", "show", "log.h5")
    assert [row["intensity"] for row in shown["readings"]] == [2.7]
    assert (shown["amplitude"], shown["initial_slope"], shown["flags"]) == (
        None,
        None,
        ["not_fitted"],
    )
    assert "too few points" in cli.error("session", "finish", "log.h5")


@pytest.mark.parametrize("volume", [(), ("--jar-volume-mL", 129.8)])
def test_the_reports_jars_give_what_calibrate_gives(cli, nistir, volume):
    table = nistir / "calibration.csv"
    cli.json("session", "new", "log.h5", *MIXTURE, *volume)
    added = cli.json("session", "import", "log.h5", table)
    shown, direct = (
        cli.json("session", "show", "log.h5"),
        cli.json("calibrate", table, *MIXTURE, *volume),
    )
    for name in ("amplitude", "k", "initial_slope", "residual_sd", "n_used", "outlier_rows"):
        assert shown[name] == approx(direct[name], rel=1e-7)
        assert added[name] == approx(direct[name], rel=1e-6)
    assert "1" in shown["runs_off_curve"]
    assert ("overfull" in added["flags"]) == bool(volume)
    assert "count twice" in cli.error("session", "import", "log.h5", table)

    cli.json("session", "finish", "log.h5")
    wall = (nistir / "excess_readings.csv", "--calibration", "log.json", "--gap-mm", 1.46)
    assert cli.json("excess", *wall)["rows"][0]["gamma"]["u"] > 0
    assert not cli.json("session", "compare", "log.h5", "nistir7051", "--plot", "a.svg")["differ"]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (reading(x=2), "percent"),
        (reading(x=-0.1), "fraction from 0 to 1"),
        (reading(temperature=24.5), "°C"),
        (reading(temperature=400), "critical"),
        (reading(intensity=-30), "less light than none"),
        (reading(intensity=1e300), "no measurement"),
        (reading(intensity="nan"), "finite"),
        (reading()[:4], "--intensity"),
        (reading()[2:], "--mass-fraction"),
        ((*reading(), "--lubricant-mass-g", 10), "either"),
        (("--lubricant-mass-g", 10, "--refrigerant-mass-g", 900, *reading()[2:]), "fill the jar"),
        ((*reading(), "--time", "01/02/2024"), "year first"),
        ((*reading(), "--time", "2999-01-01T10:00"), "future"),
        ((*reading(), "--note", "x" * 3000), "characters"),
    ],
)
def test_an_impossible_reading_is_refused_and_changes_nothing(cli, fixtures, write, given, cause):
    before = (fixtures / "session_v1.h5").read_bytes()
    log = write("log.h5", before)
    assert cause in cli.error("session", "add", log, *given)
    assert log.read_bytes() == before


def test_an_import_is_all_or_nothing_and_names_the_line(dye, write):
    before = dye.path.read_bytes()
    for row, cause in (("-2,3", "0 or more"), ("2,-30", "less light")):
        with pytest.raises(InputError, match=rf"bad.csv, line 4.*{cause}"):
            dye.import_table(write("bad.csv", f"concentration,intensity\n1,10\n3,\n{row}\n"))
    assert dye.path.read_bytes() == before
    table = "concentration,intensity,time,note\n1,10,2024-03-01 10:00Z,new lamp\n2,,,\n"
    added = dye.import_table(write("good.csv", table))
    entry = added.state.log.entries[-1]
    assert (added.count, entry.time, entry.note) == (1, "2024-03-01T10:00:00+00:00", "new lamp")
    assert "row 2" in added.warnings[0]


def test_an_outlier_is_told_at_once_and_can_be_struck_out_and_restored(dye):
    clean = dye.show().calibration.initial_slope.value
    added = dye.add(48, concentration=4.5)
    assert (added.deviation.value, added.flags) == (approx(48 - 4.5 * clean), ("outlier",))
    assert dye.strike(9, "bubble").state.calibration.initial_slope.value == approx(clean)
    assert dye.show().to_frame().iloc[8][["intensity", "reason"]].tolist() == [48, "bubble"]
    for entry, reason, cause in ((9, "x", "already"), (10, "x", "no reading"), (1, " ", "reason")):
        with pytest.raises(InputError, match=cause):
            dye.strike(entry, reason)
    assert dye.restore(9).state.calibration.n_used == 9
    assert dye.add(45.05, concentration=4.5).flags == ()


def test_a_run_that_sits_off_the_curve_is_named(tmp_path, write):
    session = Session.new(tmp_path / "dye.h5")
    added = session.import_table(line_table(write, "abcde", [1, 1, 1.05, 1, 1]))
    assert added.state.runs_off == approx({"c": 0.05}, abs=0.005)
    assert "run_off_curve" in added.flags


def test_drift_between_checks_is_taken_out(tmp_path):
    session = Session.new(tmp_path / "dye.h5", model="line")

    def seen(true, hour):
        return 0.5 * hour + (1 - 0.02 * hour) * true

    session.check(zero=seen(0, 0), reference=seen(100, 0), time="2024-03-01T00:00Z")
    for hour in (1, 2, 4, 5):
        session.add(seen(20 * hour, hour), concentration=hour, time=f"2024-03-01T0{hour}:00Z")
    closing = session.check(zero=seen(0, 6), reference=seen(100, 6), time="2024-03-01T06:00Z")
    assert closing.flags == ("reference_drift", "zero_drift")
    assert closing.state.rescaled_intensity[2:6] == approx([20, 40, 80, 100])
    assert session.add(seen(20, 6), concentration=1).flags == ("reference_drift", "no_recent_check")
    with pytest.raises(InputError, match="swapped"):
        session.check(zero=100, reference=0)


def test_checks_keep_a_scale_of_counts_and_leave_undated_readings_alone(dye):
    before = float(dye.show().calibration.initial_slope.value)
    dye.check(reference=52_000)
    state = dye.check(reference=26_000).state
    assert (state.drift.reference, state.calibration.initial_slope.value) == approx(
        (52_000, before)
    )


def test_an_overfull_jar_and_a_stray_temperature_are_kept_with_a_warning(jar):
    added = jar.add(7.5, lubricant_mass_kg=0.01, refrigerant_mass_kg=0.16, temperature_K=290)
    assert {"overfull", "temperature"} <= set(added.flags)
    assert added.state.calibration.n_used == 6


def test_next_gives_grams_that_make_the_mixture_it_names(jar, fluids):
    plan = jar.next([0.005, 0.02])
    assert (plan.best.action, plan.alternative.action) == ("dilute", "charge")
    for step, (oil, charge) in ((plan.best, (0.01, 0.023)), (plan.alternative, (0, 0))):
        masses = oil + step.lubricant_mass, charge + step.refrigerant_mass
        made = jar_composition(*masses, 297.6, fluids, volume_m3=130e-6)
        assert made.mass_fraction == approx(step.mass_fraction)
        assert made.vapor_quality > 0
    jar.add(8.9, lubricant_mass_kg=0.01, refrigerant_mass_kg=0.14, temperature_K=297.6)
    full = jar.next([0.01])
    assert (full.best.action, full.alternative) == ("charge", None)


def test_a_struck_reading_leaves_the_jars_contents_in_doubt(jar, cli, monkeypatch):
    jar.strike(5, "either the intensity or the mass is wrong")
    assert jar.next([0.01]).alternative is None
    monkeypatch.setattr(sys, "stdin", io.StringIO("30\n10\n+2\n"))
    assert "Give the total" in cli("session", "prompt", jar.path).err


def test_the_gain_that_next_expects_is_that_of_least_squares():
    c = np.array([1.0, 2, 3, 4])
    fit = calibrate(c, [10.1, 19.8, 30.2, 39.9], model="line")
    left = uncertainty_after(fit, np.array([0.5]), np.array([2.0, 5.0]))
    assert left == approx(np.sqrt(c @ c / (c @ c + np.array([4, 25]))))


def test_next_beats_evenly_spaced_readings():
    even, planned = (rms_error(15, planned=p, offset=True) for p in (False, True))
    assert planned < 0.8 * even


def test_the_prompt_takes_reading_after_reading(jar, cli, monkeypatch):
    answers = [
        "zero 0,1",
        "run 2",
        "oops",
        "33.0",
        "",
        "+2",
        "24.5 C",
        "stirred",
        "strike 1 leak",
        "12",
    ]
    monkeypatch.setattr(sys, "stdin", io.StringIO("\n".join(answers) + "\n"))
    outcome = cli("session", "prompt", jar.path)
    log = jar.show().log
    zero, entry, _ = log.entries[5:]
    assert (outcome.status, outcome.err.count("Error"), zero.intensity) == (0, 1, 0.1)
    assert (entry.refrigerant_mass_kg, entry.temperature_K) == approx((0.025, 297.65))
    assert (entry.run, entry.note, log.struck()) == ("2", "stirred", {1: "leak"})


def test_an_intensity_is_taken_from_a_spectrum(tmp_path, write, cli):
    session = Session.new(tmp_path / "dye.h5", optics=Optics(emission_nm=467))
    rows = "".join(f"{nm},{2 * (nm - 400)}\n" for nm in range(440, 500, 2))
    spectrum = write("scan.csv", "wavelength_nm,intensity\n" + rows)
    entry = session.add(file=spectrum, concentration=1).state.log.entries[0]
    assert (entry.intensity, entry.source) == (approx(134), "scan.csv")
    found = cli.json("concentration", "nistir7051", "--file", spectrum)["concentration"]
    assert found["value"] == approx(-np.log10(1 - 134 / 518) / 9.43e-5)


def test_a_spectrum_is_read_over_the_band_that_the_log_records(tmp_path, write):
    session = Session.new(tmp_path / "dye.h5", optics=Optics(emission_nm=470, bandwidth_nm=20))
    triangle = write("scan.csv", "wavelength_nm,intensity\n460,40\n470,60\n480,40\n")
    assert session.add(file=triangle, concentration=1).state.log.entries[0].intensity == approx(50)
    with pytest.raises(InputError, match="bandwidth is 10 nm"):
        session.add(file=triangle, concentration=1, bandwidth_nm=10)


def test_no_output_replaces_the_log_or_undoes_an_entry(dye, cli, tmp_path):
    before = dye.path.read_bytes()
    for command in (("finish", "--out"), ("finish", "--certificate"), ("show", "--csv")):
        assert "overwritten" in cli.error("session", command[0], dye.path, command[1], dye.path)
    assert dye.path.read_bytes() == before
    (tmp_path / "a.png").mkdir()
    given = ("--concentration", 1, "--intensity", 10, "--plot", "a.png")
    assert "is logged, but" in cli.json("session", "add", dye.path, *given)["warnings"][0]


def test_add_waits_for_no_heavy_import(jar):
    script = (
        "import atexit, sys; from fluorox.cli.app import main; atexit.register(lambda: print("
        "{'lmfit', 'pandas', 'CoolProp', 'matplotlib'} & sys.modules.keys())); main()"
    )
    command = [sys.executable, "-c", script, "session", "add", jar.path, *map(str, reading())]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "initial slope" in printed and printed.endswith("set()\n")


@pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")
def test_a_crowded_certificate_keeps_text_as_text_and_prints_on_one_page(tmp_path, nistir, fluids):
    words = "<script>$x_{ " + "Wide Words " * 50
    optics = Optics(394, 467, words, 1.46e-3)
    session = Session.new(
        tmp_path / "log.h5", fluids, jar_volume_mL=129.8, offset=True, optics=optics, title=words
    )
    session.import_table(nistir / "calibration.csv")
    session.check(zero=1, reference=90)
    for entry in range(2, 7):
        session.strike(entry, words)
    page, pdf = tmp_path / "certificate.html", tmp_path / "certificate.pdf"
    save_certificate(session.finish(), page)
    assert "<script>" not in page.read_text(encoding="utf-8")
    flags = (
        "--headless --no-sandbox --disable-background-networking --disable-component-update "
        "--disable-sync --no-first-run"
    )
    places = (f"--user-data-dir={tmp_path / 'profile'}", f"--print-to-pdf={pdf}", page.as_uri())
    subprocess.run(
        [CHROMIUM, *flags.split(), *places], check=True, capture_output=True, timeout=120
    )
    assert len(re.findall(rb"/Type\s*/Page\b", pdf.read_bytes())) == 1
