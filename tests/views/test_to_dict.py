"""Each command's JSON is the `to_dict()` of its public Python function's result."""

import json
import shlex
import shutil
from pathlib import Path

import pytest

from fluorox import boiling, excess, film, fluids, fluorescence, io, report, stats, study, views
from tests.promises.inputs import write_inputs
from tests.promises.test_commands import blank_figures  # noqa: F401
from tests.test_docs import COMMANDS

PAIR = "--refrigerant R134a --lubricant DE589"
MATRIX, FILM = "samples/synthetic_matrix.txt", "samples/boiling_film.tif"


def pair():
    return io.load_fluids("R134a", "DE589")


def reported(campaign, folder):
    result = study.run_campaign(campaign)
    return result.to_dict(report=report.write_study(result, folder))


def initialised():
    shutil.rmtree("new")
    return views.to_dict(study.init_campaign("new"))


def weighed():
    masses = stats.measured([2100, 2554, 2111.8], 0.3, "balance") / 1e3
    return fluids.oil_fraction_from_sample(*masses)


SAME = {
    f"absorption synthetic/absorbance.csv {PAIR} --mass-fraction 0.071 --temperature-K 297.6 "
    "--path-mm 10 --wavelength-nm 394 --to-mass-fraction 0.02 --to-temperature-K 277.6 "
    "--gap-mm 1.46": lambda: study.absorption_from_file(
        "synthetic/absorbance.csv",
        pair(),
        mass_fraction=0.071,
        temperature_K=297.6,
        path_mm=10,
        wavelength_nm=394,
        to_mass_fraction=0.02,
        to_temperature_K=277.6,
        gap_mm=1.46,
    ),
    "beta synthetic/cuvettes.csv": lambda: study.beta_from_file("synthetic/cuvettes.csv"),
    "beta synthetic/cuvettes.csv --intensity 50 --temperature-K 297 --to-temperature-K 277": (
        lambda: study.beta_from_file("synthetic/cuvettes.csv").to_dict(
            intensity=50, temperature_K=297, to_temperature_K=277
        )
    ),
    "boiling study/boiling_curves.csv": lambda: study.boiling_from_file("study/boiling_curves.csv"),
    "bubbles samples/bubbles.png --mode backlit": lambda: study.bubbles_from_film(
        "samples/bubbles.png", study.FilmOptions(film.DetectionSettings("backlit"))
    ),
    f"calibrate study/calibration.csv {PAIR}": lambda: study.calibration_from_file(
        "study/calibration.csv", pair()
    ),
    f"calibrate study/calibration.csv {PAIR} --alpha 0.05": lambda: study.calibration_from_file(
        "study/calibration.csv", pair()
    ).to_dict(alpha=0.05),
    "concentration nistir7051 --intensity 35": lambda: fluorescence.concentration_from_intensity(
        io.load_calibration("nistir7051"), 35
    ),
    "concentration nistir7051 --intensity 35 --intensity 36 --level 0.99": (
        lambda: study.concentration_from_readings("nistir7051", [35, 36]).to_dict(level=0.99)
    ),
    "teach labels.csv --out rig.model --steps 2": lambda: study.teach_detector(
        "labels.csv", "rig.model", steps=2
    ),
    "demo --out demo": lambda: reported(study.example_folder() / "campaign.toml", "demo"),
    "density study/density.csv": lambda: study.density_from_file("study/density.csv"),
    "dimensionless results_v1.h5": lambda: study.dimensionless_from_results(["results_v1.h5"]),
    "excess study/excess_readings.csv --calibration nistir7051": lambda: study.excess_from_file(
        "study/excess_readings.csv", "nistir7051"
    ),
    "flow predict --refrigerant R134a --temperature-K 278 --mass-flux 300 --heat-flux 10000 "
    "--diameter-mm 8 --quality 0.4": lambda: boiling.predict_flow(
        boiling.tube_flow(fluids.saturation("R134a", 278), 300, 1e4, 8e-3, 0.4)
    ),
    "flow rank samples/flow_measured.csv --refrigerant R410A --diameter-mm 8": (
        lambda: study.flow_ranking_from_file("samples/flow_measured.csv", "R410A", diameter_m=8e-3)
    ),
    "flow reduce pure_rig.csv --refrigerant R410A --diameter-mm 8 --length-mm 1000": (
        lambda: study.flow_from_file("pure_rig.csv", "R410A", boiling.Rig(8e-3, 1.0))
    ),
    "init new": initialised,
    "mixture --refrigerant R407C --pressure-kPa 1000 --quality 0.5": lambda: fluids.enthalpy_curve(
        "R407C", 1e6, 0.0, [0.5]
    ),
    "oil bubble-point --refrigerant R134a --temperature-K 274.2 --pressure-kPa 293": (
        lambda: fluids.oil_fraction_from_bubble_point("R134a", 274.2, 293e3)
    ),
    f"oil meter {PAIR} --density-kg-m3 1286 --temperature-K 273.15 --pressure-kPa 600": (
        lambda: study.oil_fraction_from_meter("R134a", 1286, 273.15, 6e5, pair().lubricant)
    ),
    "oil sample --empty-g 2100 --full-g 2554 --vented-g 2111.8 --balance-u-g 0.3": weighed,
    f"predict {PAIR} --mass-fraction 0.01 --temperature-K 277.6 --superheat-K 6": (
        lambda: excess.predict_excess(pair(), 0.01, 277.6, 6)
    ),
    "quench synthetic/traces/quench_03.csv --quench-time-s 0": lambda: study.quench_from_file(
        "synthetic/traces/quench_03.csv", 0
    ),
    "quench log.csv --find": lambda: study.quenches_from_file("log.csv"),
    f"read {MATRIX} --metadata": lambda: io.read_spectra(MATRIX),
    f"read {FILM}": lambda: study.summarise_film(FILM),
    "run synthetic --out results": lambda: reported("synthetic/campaign.toml", "results"),
    f"spectrum {MATRIX} --excitation-nm 390 --wavelength-nm 467": lambda: study.spectrum_from_file(
        MATRIX, excitation_nm=390, wavelength_nm=467
    ),
    "viscosity samples/viscosity.csv": lambda: study.viscosity_from_file("samples/viscosity.csv"),
    "wall samples/wall_long.csv --conductivity 400": lambda: study.wall_from_file(
        "samples/wall_long.csv", 400
    ),
    f"wavelengths {MATRIX}": lambda: study.wavelengths_from_files([MATRIX]),
}

NOON = "2024-03-01T12:00"
AT_THE_BENCH = {
    f"new a.h5 {PAIR}": lambda: study.Session.new("a.h5", pair()),
    "import a.h5 synthetic/calibration.csv": lambda: bench().import_table(
        "synthetic/calibration.csv"
    ),
    f"add a.h5 --intensity 2.9 --mass-fraction 0.02 --temperature-K 297.6 --time {NOON}": (
        lambda: bench().add(2.9, mass_fraction=0.02, temperature_K=297.6, time=NOON)
    ),
    f"check a.h5 --zero 0.1 --time {NOON}": lambda: bench().check(zero=0.1, time=NOON),
    "show a.h5": lambda: bench().show(),
    "next a.h5 --mass-fraction 0.01": lambda: bench().next([0.01]),
    "finish a.h5": lambda: bench().finish().to_dict(calibration="a.json", certificate="a.html"),
    "compare a.h5 nistir7051": lambda: fluorescence.compare_calibrations(
        bench().finish().calibration, io.load_calibration("nistir7051")
    ),
    "strike a.h5 1 --reason bubble": lambda: bench().strike(1, "bubble"),
    "restore a.h5 1": lambda: bench().restore(1),
}


def bench():
    return study.Session("a.h5")


def as_dict(result):
    found = result if isinstance(result, dict) else result.to_dict()
    assert repr(json.loads(json.dumps(found, allow_nan=False))) == repr(found)  # no numpy, no tuple
    assert found["warnings"] == [notice["text"] for notice in found["notices"]]
    assert all(set(one) >= {"level", "code", "text", "remedy"} for one in found["notices"])
    return found


@pytest.fixture(scope="module")
def inputs(tmp_path_factory, fixtures):
    write_inputs(folder := tmp_path_factory.mktemp("inputs"), fixtures)
    return folder


@pytest.mark.usefixtures("blank_figures")
@pytest.mark.parametrize("line", SAME, ids=lambda line: line.split()[0])
def test_a_command_prints_its_results_dict(line, cli, inputs):
    shutil.copytree(inputs, Path(), dirs_exist_ok=True)
    assert cli.json(*shlex.split(line)) == as_dict(SAME[line]())


@pytest.mark.usefixtures("blank_figures")
def test_the_session_commands_print_their_results_dicts(cli, inputs, monkeypatch, tmp_path):
    for line, call in AT_THE_BENCH.items():
        found = []
        for side in ("command", "python"):  # each with a log of its own
            shutil.copytree(inputs / "synthetic", tmp_path / side / "synthetic", dirs_exist_ok=True)
            monkeypatch.chdir(tmp_path / side)
            found.append(cli.json("session", *line.split()) if side == "command" else call())
        assert found[0] == as_dict(found[1]), line


def test_no_command_is_left_out():
    lines = [*SAME, *(f"session {line}" for line in AT_THE_BENCH), "session prompt "]
    lines.append("workbench ")  # it has no result of its own
    assert [name for name in COMMANDS if not any(x.startswith(f"{name} ") for x in lines)] == []
