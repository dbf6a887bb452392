"""Tables as a rig logs them. Intensities are made from a known Γ by the two-layer balance."""

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx
from scipy import stats

from benchmarks import campaign_coverage as truth
from fluorox.excess import excess_layer, fit_dimensionless
from fluorox.fluorescence import calibrate_mixture
from fluorox.io import save_calibration
from fluorox.stats import measured
from fluorox.study import excess_from_file

JARS = np.r_[0, 0, 0, np.geomspace(0.003, 0.7, 12)]
DAY = np.repeat(np.arange(5), 6)
OFFSETS = np.array([0.26, 0.16, 0.22, 0.14, 0.25])
BY_DAY = OFFSETS[DAY] + np.tile([0.003, -0.002, 0.001, -0.003, 0.002, -0.001], 5)
COLD = np.exp(truth.BETA * (truth.BULK_K - truth.ROOM_K))


def jars(fluids, gain=1.0, blank=0.0):
    f = gain * truth.bulk(fluids.concentration(JARS, truth.ROOM_K).value) + blank
    f += 1e-4 * gain * (-1) ** np.arange(f.size)
    return calibrate_mixture(JARS, np.full(JARS.size, truth.ROOM_K), f, fluids)


@pytest.fixture(scope="module")
def calibration(fluids):
    return jars(fluids)


@pytest.fixture
def analyse(calibration, fluids, tmp_path):
    def analysed(gamma, x=0.01, drop=(), **columns):
        f = truth.at_the_wall(fluids, x, 7.0, gamma) / COLD
        table = {"mass_fraction": x, "intensity": f, "Tsat (K)": truth.BULK_K, "superheat_K": 7}
        pd.DataFrame(table | columns).drop(columns=list(drop)).to_csv(
            tmp_path / "a.csv", index=False
        )
        return excess_from_file(tmp_path / "a.csv", calibration, gap_mm=1.46)

    return analysed


def codes(result):
    return {notice.code for notice in result.warnings if notice.level == "warning"}


@pytest.mark.parametrize(
    "columns",
    [
        {"day": DAY},
        {"run": DAY},
        {"Date": [f"2025-03-0{day + 1} 10:{row:02}" for row, day in enumerate(DAY)]},
        {"day": DAY, "run": np.arange(DAY.size)},
    ],
)
def test_five_days_are_five_samples(analyse, columns):
    found = analyse(BY_DAY, **columns)
    mean, constant = found.layer.mixtures[0].gamma_exact, found.dimensionless.constant
    assert (mean.value, mean.u, mean.dof) == approx((OFFSETS.mean(), stats.sem(OFFSETS), 4), 2e-3)
    assert (constant.u / constant.value, constant.dof) == approx((mean.u / mean.value, 4), 0.01)
    assert not codes(found) & {"readings_in_blocks", "outlier"}


def test_the_days_of_two_studies_are_different_days(analyse):
    layers = [analyse(gamma, day=DAY).layer for gamma in (BY_DAY, BY_DAY[::-1])]
    assert fit_dimensionless(*layers).constant.dof == approx(9, abs=0.05)


def test_blocks_and_a_single_day_are_pointed_out(analyse):
    assert "readings_in_blocks" in codes(analyse(BY_DAY))
    assert "readings_in_blocks" not in codes(analyse(np.random.default_rng(0).permutation(BY_DAY)))
    assert "single_day" in codes(analyse(BY_DAY, day="Monday"))


def test_pressure_wall_temperature_and_mixture_labels(analyse):
    x = np.array([0.0101, 0.0099, 0.01002, 0.0201, 0.0199])
    gamma = np.array([0.1, 0.11, 0.12, 0.3, 0.32])
    assert "close_mixtures" in codes(analyse(gamma, x))
    logged = {
        "p sat (bar)": PropsSI("P", "T", truth.BULK_K, "Q", 0, "R134a") / 1e5,
        "T wall (°C)": truth.BULK_K + 7 - 273.15,
        "mixture": ["lean", "lean", "lean", "a rich one", "a rich one"],
    }
    means = analyse(gamma, x, drop=["Tsat (K)", "superheat_K"], **logged).layer.mixtures
    assert [(mean.label, mean.count) for mean in means] == [("lean", 3), ("a rich one", 2)]
    assert [mean.gamma_exact.value for mean in means] == approx([0.11, 0.31], rel=1e-4)


def test_the_exact_mean_is_advised_only_where_the_bias_exceeds_the_interval(analyse):
    steady, scattered = (analyse(0.55 + sd * np.array([-1, 0, 1]), 0.02) for sd in (1e-3, 0.1))
    assert steady.layer.mixtures[0].gamma_exact.value == approx(0.55, rel=1e-4)
    assert "quote_exact" in codes(steady) - codes(scattered)


def test_raw_counts_are_carried_to_the_bulk_temperature(fluids):
    counts, f = jars(fluids, gain=900), 900 * truth.at_the_wall(fluids, 0.01, 7.0, 0.05)

    def layer(beta=truth.BETA, **options):
        return excess_layer(
            0.01, f, truth.BULK_K, 7, counts, gap_m=truth.GAP, beta_per_K=beta, **options
        )

    fixed = layer(measured(truth.BETA, 1e-4, "β"), intensity_scale="fixed").gamma_exact[0]
    shifted = layer(truth.BETA + 1e-4, intensity_scale="fixed").gamma_exact[0]
    assert fixed.value == approx(0.05, rel=1e-4)
    assert fixed.budget()["β"] == approx(abs(shifted.value - fixed.value), rel=0.01)
    assert "raw_counts" in codes(layer()) - codes(layer(intensity_scale="reference"))


def test_a_calibrations_warning_reaches_the_results(fluids, cli, write, tmp_path):
    save_calibration(jars(fluids, blank=0.6), tmp_path / "cal.json")
    write("wall.csv", "mass_fraction,intensity,Tsat (K),superheat_K\n0.005,3.5,277.6,7\n")
    for command in (
        "excess wall.csv --calibration cal.json --gap-mm 1.46",
        "concentration cal.json --intensity 3",
        "session compare cal.json cal.json",
    ):
        assert "blank_not_zero" in {n["code"] for n in cli.json(*command.split())["notices"]}
