"""A file of each released format still opens, whole. The fixtures are never regenerated.

They hold the synthetic study, so the expected values are its known truth.
"""

import hashlib
import shutil

import h5py
import numpy as np
from pytest import approx

from fluorox.io import load_calibration, load_lubricant
from fluorox.report import write_study
from fluorox.study import init_campaign, load_results, run_campaign
from fluorox.study.campaign.results import results_bytes

TRUE_GAMMA = np.repeat([0.02, 0.06, 0.12], 3)


def datasets(path):
    names = []
    with h5py.File(path) as file:
        file.visit(names.append)
    return set(names)


def test_results_version_1(fixtures, tmp_path, write):
    path = fixtures / "results_v1.h5"
    study = load_results(path)
    assert study.excess.layer.gamma_exact.value == approx(TRUE_GAMMA, rel=0.04)
    assert study.beta.beta.value == approx(-0.012, abs=3e-4)
    assert study.boiling.wall.fit.failed.any()
    assert study.films.films[0].nucleation.x_px.size == 3
    campaign = hashlib.sha256((fixtures / "campaign_v1.toml").read_bytes()).hexdigest()
    assert study.inputs[0].sha256 == campaign
    assert datasets(path) <= datasets(write("again.h5", results_bytes(study)))
    assert "Bubbles on film" in write_study(study, tmp_path).read_text(encoding="utf-8")


def test_calibration_version_1(fixtures):
    calibration = load_calibration(fixtures / "calibration_v1.json")
    slope = calibration.initial_slope
    assert abs(slope.value - 400 * 1.3e-4 * np.log(10)) < slope.U95 < 0.05 * slope.value
    assert (str(calibration.fluids), calibration.optics.emission_nm) == ("R134a/my oil", 467)
    assert calibration.n_used == 48


def test_lubricant_version_1(fixtures):
    oil = load_lubricant(fixtures / "lubricant_v1.toml")
    assert oil.density(300).value == approx(1205.8 - 0.779018 * 300)
    assert oil.kinematic_viscosity(313.15).value == approx(32e-6)
    assert (oil.beta.value, oil.absorbance.path, oil.particles.material) == (-0.012, 0.01, "Al2O3")


def test_campaign_version_1(fixtures, tmp_path):
    init_campaign(tmp_path / "synthetic", "synthetic")
    init_campaign(tmp_path / "samples", "samples")
    init_campaign(tmp_path / "study")
    for name in ("campaign_v1.toml", "lubricant_v1.toml"):
        shutil.copy(fixtures / name, tmp_path)
    study = run_campaign(tmp_path / "campaign_v1.toml")
    assert study.excess.layer.gamma_exact.value == approx(TRUE_GAMMA, rel=0.04)
    assert study.films.films[0].departure_diameter.value == approx(0.33e-3, rel=0.05)
