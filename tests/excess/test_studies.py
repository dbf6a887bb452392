"""Several fluids at once, and prediction far from the data."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

from fluorox import InputError
from fluorox.excess import excess_layer, predict_excess
from fluorox.io import load_fluids
from fluorox.report import plot
from fluorox.stats import Uncertain
from fluorox.study import StudyResult, dimensionless_from_results
from fluorox.study.campaign.results import results_bytes
from fluorox.study.steps.excess import ExcessAnalysis

X, T = np.repeat([0.005, 0.01, 0.02], 8), 277.6
SUPERHEAT = np.tile(np.linspace(5, 9, 8), 3)
NAMES = ("R123", "R134a", "R1234yf")


def true_gamma(name, pressure_exponent=1.0):
    """Eq. 5 with a constant of 3e-10, straight from CoolProp."""

    def saturated(key, quality=0):
        return PropsSI(key, "T", T, "Q", quality, name)

    oil = 989.545
    bulk = saturated("D") + X * (oil - saturated("D"))
    capillary = T * saturated("I") / ((saturated("H", 1) - saturated("H")) * SUPERHEAT)
    pressure = (saturated("P") / PropsSI("Pcrit", name)) ** pressure_exponent
    return (1 - bulk * X / oil) * X**1.8 / (1 - X) * capillary * pressure / 3e-10


@pytest.fixture(scope="module")
def study_of(published):
    layers = {
        name: excess_layer(
            X, 5.0 + n + 0 * X, T, SUPERHEAT, replace(published, fluids=load_fluids(name, "DE589"))
        )
        for n, name in enumerate(NAMES)
    }

    def make(name, gamma, rng):
        layer = replace(layers[name], gamma=Uncertain(gamma + rng.normal(0, 0.01, X.size)))
        return StudyResult(
            name, "", "", "", "{}", (), published, ExcessAnalysis(layer, None, (), ())
        )

    return make


def codes(result):
    return {notice.code for notice in result.warnings if notice.level == "warning"}


def test_the_interval_holds_the_truth_and_sound_studies_are_seldom_said_to_disagree(study_of):
    rng, truths = np.random.default_rng(5), {name: true_gamma(name) for name in NAMES}
    fits = [
        dimensionless_from_results(study_of(name, gamma, rng) for name, gamma in truths.items())
        for _ in range(100)
    ]
    assert 88 <= sum(abs(j.fit.constant.value - 3e-10) < j.fit.constant.U95 for j in fits) <= 99
    assert 1 <= sum("studies_disagree" in codes(joint) for joint in fits) <= 12


def test_a_wrong_exponent_shows_as_disagreement_and_can_be_fitted(study_of):
    rng = np.random.default_rng(1)
    studies = [study_of(name, true_gamma(name, 0.7), rng) for name in NAMES]
    fixed = dimensionless_from_results(studies)
    assert "studies_disagree" in codes(fixed)
    assert "studies_disagree" in codes(
        predict_excess(load_fluids("R123", "DE589"), 0.01, T, 6, fixed.fit)
    )
    free = dimensionless_from_results(studies, fit_exponents=True)
    assert free.fit.pressure_exponent.value == approx(0.7, abs=0.02)
    assert [share.ratio.value for share in free.studies] == approx([1, 1, 1], abs=0.03)
    assert "exponent_untested" in codes(dimensionless_from_results(studies[:2], fit_exponents=True))


def test_a_study_that_lacks_a_property_is_left_out(study_of):
    rng = np.random.default_rng(2)
    sound, short = (study_of(name, true_gamma(name), rng) for name in NAMES[:2])
    table = {"surface_tension": ([290, 300], [0.009, 0.008])}
    layer = replace(short.excess.layer, fluids=short.excess.layer.fluids.with_properties(table))
    short = replace(short, excess=replace(short.excess, layer=layer))
    joint = dimensionless_from_results([sound, short])
    assert ([s.fluids for s in joint.studies], codes(joint)) == (["R123/DE589"], {"study_left_out"})
    with pytest.raises(InputError, match=r"no study to fit.*does not cover"):
        dimensionless_from_results([short])


def test_the_command_its_rows_and_its_figure(cli, study_of, write):
    rng = np.random.default_rng(3)
    files = [write(f"{n}.h5", results_bytes(study_of(n, true_gamma(n), rng))) for n in NAMES[:2]]
    joint = dimensionless_from_results(files)
    assert cli.json("dimensionless", *files, "--csv", "rows.csv") == joint.to_dict()
    truth = np.concatenate([true_gamma(name) for name in NAMES[:2]])
    assert pd.read_csv("rows.csv").predicted_gamma_kg_m2.to_numpy() == approx(truth, rel=0.02)
    drawn = {line.get_label(): line.get_xdata() for line in plot(joint).axes[0].lines}
    assert drawn["R123/DE589"] == approx(true_gamma("R123"), rel=0.02)
    assert "count twice" in cli.error("dimensionless", files[0], files[0])

    line = "predict --refrigerant R123 --lubricant DE589 --mass-fraction 0.02 --superheat-K 9"
    both = [word for file in files for word in ("--results", file)]
    found = cli.json(*line.split(), "--temperature-K", T, *both)
    assert found["gamma"]["value"] == approx(true_gamma("R123")[-1], rel=0.02)


@pytest.mark.parametrize(
    ("name", "x", "temperature", "superheat", "named"),
    [
        ("CO2", 0.02, T, 4, "reduced pressure is 0.531"),
        ("Ammonia", 0.01, T, 6, "surface tension over latent heat"),
        ("R123", 0.01, 320, 6, "temperature is 320 K"),
        ("R134a", 0.01, T, 25, "superheat is 25 K"),
        ("R134a", 0.02, T, 1.5, "predicted Γ is 2.6"),
        ("R134a", 0.05, T, 6, "mass fraction is 0.05"),
    ],
)
def test_a_far_condition_is_named(name, x, temperature, superheat, named):
    found = predict_excess(load_fluids(name, "DE589"), x, temperature, superheat)
    assert [named in text for text in found.warnings if text.code == "extrapolated"] == [True]


def test_a_studys_own_constant_has_its_own_range(demo_study):
    """The published constant rests on R123 too, and the demo's on R134a alone."""
    r123, fit = load_fluids("R123", "DE589"), demo_study.excess.dimensionless
    assert "extrapolated" not in codes(predict_excess(r123, 0.01, T, 6))
    assert "extrapolated" in codes(predict_excess(r123, 0.01, T, 6, fit))
