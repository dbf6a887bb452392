import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from fluorox import InputError
from fluorox.io.spectra import read_spectra
from fluorox.study import run_campaign, wavelengths_from_files
from fluorox.study.steps.spectra import intensity_from_file

SAMPLES = Path(__file__).parents[2] / "samples"
QUININE = {1: 0.05, 2: 0.10, 3: 0.15, 5: 0.25, 6: 0.30}
SAMPLE = [
    "--refrigerant",
    "R134a",
    "--lubricant",
    "DE589",
    "--mass-fraction",
    "0.071",
    "--temperature-K",
    "297.6",
    "--path-mm",
    "10",
    "--to-mass-fraction",
    "0.02",
    "--to-temperature-K",
    "277.6",
    "--gap-mm",
    "1.46",
    "--wavelength-nm",
]


@pytest.fixture(scope="module")
def real(shared):
    return shared / "instruments"


def by_numpy(path, at_nm):
    lines = path.read_text().partition("#DATA")[2].splitlines()
    x, y = np.loadtxt(lines, unpack=True)
    return np.interp(at_nm, np.sort(x), y[np.argsort(x)])


@pytest.mark.parametrize(
    "file",
    [
        "agilent/filters.csv",
        "jasco/JASCO_FP-8500.csv",
        "pti/F220CEx1_A.txt",
        "perkinelmer/flu1.txt",
    ],
)
def test_an_export_reads_back(cli, real, file):
    assert cli("read", real / file, "--csv", "out.csv", "--plot", "out.svg").status == 0
    before, after = read_spectra(real / file).series, cli.json("read", "out.csv")["series"]
    for old, new in zip(before, after, strict=True):
        assert (new["kind"], new["x_unit"], new["excitation_nm"]) == (
            old.kind,
            old.x_unit,
            old.excitation_nm,
        )
        assert new["x"] == approx(old.x)
        assert np.array(new["y"], float) == approx(old.usable, nan_ok=True)


def test_a_sample_s_name_cannot_become_a_formula(cli, write):
    write(
        "c.csv",
        "=cmd(),,b;=1+1,,\nWavelength (nm),Abs,Wavelength (nm),Abs,\n400,1,400,2,\n401,1,401,2,\n",
    )
    assert cli("read", "c.csv", "--csv", "out.csv").status == 0
    assert Path("out.csv").read_text().startswith("wavelength (nm),'=cmd(): absorbance,b;'=1+1")


def test_the_quinine_series_calibrates_from_its_spectra(cli, write, real):
    files = {c: real / f"perkinelmer/flu{n}.txt" for n, c in QUININE.items()}
    write("typed.csv", "c,F\n" + "".join(f"{c},{by_numpy(f, 450)}\n" for c, f in files.items()))
    expected = cli.json("calibrate", "typed.csv", "--model", "line")["initial_slope"]
    for header in ("spectrum", "intensity"):
        write("named.csv", f"c,{header}\n" + "".join(f"{c},{f}\n" for c, f in files.items()))
        found = cli.json("calibrate", "named.csv", "--model", "line", "--emission-nm", 450)
        assert found["initial_slope"] == approx(expected)
    at_peak = cli.json("calibrate", "named.csv", "--model", "line")
    assert at_peak["initial_slope"]["value"] == approx(expected["value"], rel=0.03)
    assert any("the peak of the brightest" in warning for warning in at_peak["warnings"])
    message = cli.error("calibrate", "named.csv", "--excitation-nm", 394)
    assert "line 2" in message and "excited at 350 nm" in message
    assert intensity_from_file(files[0.1], wavelength_nm=450).value == by_numpy(files[0.1], 450)


def test_spectra_are_not_read_at_a_raman_line(cli):
    warning, *_ = cli.json("calibrate", SAMPLES / "synthetic_standards.csv")["warnings"]
    # 10 nm clear of the line at 446 nm, and within 10 % of the top of the band at 467 nm.
    assert 456 <= int(re.search(r"(\d+) nm", warning)[1]) <= 480


def test_beta_from_spectra_and_typed_rows_together(cli, write):
    rows = ["T (K),intensity,spectrum", "280,100,"]
    for t in (285, 290, 295):
        f = 100 * np.exp(-0.01 * (t - 280))
        write(f"{t}.txt", "".join(f"{x}\t{f + 4 - (x - 467) / 9}\n" for x in range(440, 500)))
        rows.append(f"{t},,{t}.txt")
    write("blank.txt", "430\t4\n510\t4\n")
    write("beta.csv", "\n".join(rows))
    options = ("--emission-nm", 467, "--bandwidth-nm", 10, "--blank-file", "blank.txt")
    assert cli.json("beta", "beta.csv", *options)["beta"]["value"] == approx(-0.01)


def test_absorption_from_instruments(cli, real):
    file = real / "perkinelmer/KTF-D.Probe.Raw.asc"
    found = cli.json("absorption", file, *SAMPLE, 394)["measured_absorbance"]["value"]
    assert found == approx(-np.log10(by_numpy(file, 394) / 100))
    filters = real / "agilent/filters.csv"
    assert "--series" in cli.error("absorption", filters, *SAMPLE, 394)
    scan = read_spectra(filters).series[0]
    assert "over range" in cli.error(
        "absorption", filters, "--series", 1, *SAMPLE, scan.x[scan.flagged][0]
    )
    assert "emission" in cli.error("absorption", real / "perkinelmer/flu1.txt", *SAMPLE, 450)


def test_quench_from_an_instrument(cli, write, real):
    file = real / "pti/F220CEx1_A.txt"
    write("clean.csv", "time_s\tintensity\n" + "\n".join(file.read_text().splitlines()[4:-1]))
    clean, direct = (cli.json("quench", f, "--quench-time-s", 60) for f in ("clean.csv", file))
    assert direct["intensity"] == approx(clean["intensity"])
    assert "not a trace" in cli.error("quench", real / "perkinelmer/flu1.txt", "--quench-time-s", 0)


@pytest.mark.parametrize("moment", ["-2", "14:03:08"])
def test_quench_with_clock_times(cli, write, moment):
    write("t.csv", "Uhrzeit;Signal\n" + "".join(f"14:03:{10 + t};{98 - t}\n" for t in range(20)))
    found = cli.json("quench", "t.csv", "--quench-time-s", moment, "--model", "linear")
    assert found["intensity"]["value"] == approx(100)


def test_a_reading_s_quench_may_be_a_time_of_day(cli, write):
    write("t.csv", "time,F\n" + "".join(f"14:03:{10 + t},{2.8 - t / 10:.2f}\n" for t in range(20)))
    write(
        "r.csv",
        "x,Ts (K),dT (K),F,trace,quench time\n0.005,277,7,3,,\n0.005,277,7,,t.csv,14:03:08\n",
    )
    typed, traced = cli.json("excess", "r.csv", "--calibration", "nistir7051")["rows"]
    assert traced["gamma"]["value"] == approx(typed["gamma"]["value"], rel=1e-3)


def test_spectrum_and_wavelengths_find_the_synthetic_dye(cli):
    matrix = SAMPLES / "synthetic_matrix.txt"
    best = cli.json("wavelengths", matrix, "--plot", "map.svg")
    for key, truth in (("excitation_nm", 394), ("emission_nm", 467)):
        assert abs(best[key]["value"] - truth) < best[key]["U95"] < 15
    options = ("--excitation-nm", 390, "--baseline-nm", "600-650", "--wavelength-nm", 468)
    value = cli.json("spectrum", matrix, *options, "--plot", "scan.svg")["intensity"]
    assert abs(value["value"] - 100 * np.exp(-0.5 * (4 / 25) ** 2)) < value["U95"]
    assert "no effect" in cli.error("spectrum", matrix, "--blank-series", 1)


def test_a_missing_excitation_is_asked_for_in_each_front_end_s_words(cli, write):
    scan = write("scan.csv", "wavelength_nm,intensity\n460,40\n470,60\n480,40\n")
    cell = write("cell.csv", "wavelength_nm,absorbance\n350,0.1\n400,0.1\n500,0.1\n")
    assert "--excitation-nm" in cli.error("wavelengths", scan)
    assert "--excitation-nm" in cli.error("spectrum", scan, "--inner-filter-file", cell)
    with pytest.raises(InputError, match=r"Give it\. \[excitation_nm="):
        wavelengths_from_files([scan])


def test_a_campaign_with_an_export_and_a_german_workbook(synthetic, tmp_path):
    shutil.copytree(synthetic, tmp_path, dirs_exist_ok=True)
    spectrum = pd.read_csv(synthetic / "absorbance.csv", comment="#")[::-1]
    (tmp_path / "Probe.txt").write_text(
        '"Probe - RawData"\n"Wavelength nm."\t"Abs."\n'
        + spectrum.to_csv(sep="\t", decimal=",", header=False, index=False, lineterminator="\n")
    )
    readings = pd.read_csv(synthetic / "readings.csv", comment="#")
    readings["mass_fraction"] *= 100
    readings["saturation_temperature_K"] -= 273.15
    readings.columns = [
        "Massenanteil [%]",
        "Trace",
        "Quench time [s]",
        "Sättigungstemperatur [°C]",
        "Überhitzung [K]",
    ]
    readings.to_excel(tmp_path / "Messung.xlsx", index=False, startrow=2)
    readings.to_csv(tmp_path / "Messung.csv", index=False, sep=";", decimal=",", encoding="cp1252")
    expected = run_campaign(synthetic / "campaign.toml").excess.layer.gamma
    text = (synthetic / "campaign.toml").read_text("utf-8").replace("absorbance.csv", "Probe.txt")
    for name in ("Messung.xlsx", "Messung.csv"):
        (tmp_path / "campaign.toml").write_text(text.replace("readings.csv", name), "utf-16")
        study = run_campaign(tmp_path / "campaign.toml")
        gamma = study.excess.layer.gamma
        assert (gamma.value, gamma.u) == (approx(expected.value), approx(expected.u))
        assert {"Probe.txt", name} <= {file.name for file in study.inputs}
