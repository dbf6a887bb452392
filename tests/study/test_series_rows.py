"""One export of many series as a calibration or as β. The spectra have a known height."""

import numpy as np
import pytest
from pytest import approx

from fluorox.study import run_campaign

NM = np.arange(410, 531, 2.0)
BAND = np.exp(-(((NM - 468) / 25) ** 2))


@pytest.fixture
def export(write):
    def written(names, heights, name="scans.csv"):
        rows = np.column_stack([NM, np.outer(BAND, heights)])
        lines = [";".join(["Wavelength (nm)", *names]), *(";".join(map(str, r)) for r in rows)]
        return write(name, "\n".join(lines))

    return written


@pytest.mark.parametrize(
    ("names", "options", "unit"),
    [
        (["blank", "std1 1 µM", "std2 2.5uM", "std3 4000 nM", "std4 0,008 mM"], [], "µM"),
        (["0 mg/L", "1 mg/l", "2.5_mg_L", "4 µg/mL", "8 mg/L"], [], "mg/L"),
        (["0", "1", "2.5", "4", "8"], [], ""),
        (["a0", "a1", "a2.5", "a4", "a8"], ["--concentrations", "names"], ""),
        (list("vwxyz"), ["--concentrations", "0,1,2.5,4,8", "--concentration-unit", "ppm"], "ppm"),
        (list("vwxyz"), ["--concentrations", "0, 1, nan, 4, 8"], ""),
    ],
)
def test_concentrations_are_listed_or_in_the_names(cli, export, names, options, unit):
    path = export(names, 30 * np.array([0, 1, 2.5, 4, 8]))
    fit = cli.json("calibrate", path, "--model", "line", *options)
    assert (fit["initial_slope"]["value"], fit["concentration_unit"]) == (approx(30), unit)


@pytest.mark.parametrize(
    ("names", "options", "cause"),
    [
        (["Sample 1", "Sample 2", "Sample 3"], [], "--concentrations"),
        (["1", "2", "3"], [], "--concentrations"),
        (["1 mM", "2 mg/L", "3 mM"], [], "mix units"),
        (["1 mM", "2 mM", "1,000 mM"], [], "1,000"),
        (list("xyz"), ["--concentrations", "1,2"], "3 series"),
        (list("xyz"), ["--concentrations", "1,2,many"], "numbers"),
    ],
)
def test_a_level_is_never_guessed(cli, export, names, options, cause):
    assert cause in cli.error("calibrate", export(names, [1, 2, 3]), *options)


def test_a_table_takes_no_list(cli, write):
    table = write("table.csv", "concentration,intensity\n1,2\n2,4\n3,6\n")
    assert "table" in cli.error("calibrate", table, "--concentrations", "1,2,3")


@pytest.mark.parametrize(
    ("names", "options"),
    [
        (["oil -5 °C", "oil 5C", "oil_15degC", "oil 298.15 K"], []),
        (["268.15", "278.15", "288.15", "298.15"], []),
        (list("wxyz"), ["--temperatures-C", "-5,5,15,25"]),
    ],
)
def test_temperatures_are_listed_or_in_the_names(cli, export, names, options):
    path = export(names, 50 * np.exp(-0.012 * np.arange(0, 40, 10)))
    assert cli.json("beta", path, *options)["beta"]["value"] == approx(-0.012)


def test_a_temperature_without_a_unit_is_refused(cli, export):
    assert "unit" in cli.error("beta", export(["5", "15", "25"], [3, 2, 1]))


def test_a_campaign_takes_exports(export, write, fluids, nistir):
    x = np.array([0.01, 0.05, 0.1, 0.3, 0.6])
    heights = 500 * (1 - 10 ** (-1e-4 * fluids.concentration(x, 297.6).value))
    export([f"{100 * share:g} wt%" for share in x], heights, "jars.csv")
    export(list("xyz"), np.exp([0, -0.11, -0.22]), "cuvette.csv")
    write("wall.csv", (nistir / "excess_readings.csv").read_bytes())
    campaign = """
        fluids = { refrigerant = "R134a", lubricant = "DE589" }
        optics = { gap_mm = 1.46, emission_nm = 468 }
        calibration = { file = "jars.csv", temperature_K = 297.6 }
        beta = { file = "cuvette.csv", temperatures_K = [280, 290, 300] }
        readings = { file = "wall.csv", intensity_scale = "fixed" }
    """
    study = run_campaign(write("campaign.toml", campaign))
    assert (study.calibration.amplitude.value, study.beta.beta.value) == approx((500, -0.011))
