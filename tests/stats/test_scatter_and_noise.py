"""Expected values: statsmodels, and known truths."""

import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import stats

from fluorox.stats import Uncertain, measured
from fluorox.stats.noise import point_noise
from fluorox.stats.outliers import find_outliers
from fluorox.stats.scatter import mean_with_scatter, regressed_with_scatter

DESIGN = np.vander(np.arange(8.0), 2)
Y = DESIGN @ [2, 1] + np.random.default_rng(0).normal(size=8)


def test_exact_readings_have_the_hc2_covariance():
    found, expected = regressed_with_scatter(DESIGN, Uncertain(Y)), sm.OLS(Y, DESIGN).fit()
    assert found.value == approx(expected.params)
    assert found.u == approx(expected.HC2_se)
    assert found.dof == approx(expected.df_resid)


def test_own_errors_are_part_of_the_scatter_and_shared_ones_add_to_it():
    readings = measured(Y, 0.5, "own") + measured(0.0, 2, "shared")
    assert mean_with_scatter(readings).u == approx(np.hypot(stats.sem(Y), 2))


def test_an_outlier_is_called_where_the_bonferroni_test_passes_5_percent():
    verdicts = []
    for shift in np.linspace(2, 7, 60):
        y = Y + shift * (np.arange(8) == 3)
        studentized = sm.OLS(y, DESIGN).fit().get_influence().resid_studentized_external
        verdicts.append(8 * 2 * stats.t.sf(studentized[3], 5) < 0.05)
        assert find_outliers(DESIGN, y)[3] == verdicts[-1]
    assert any(verdicts) and not all(verdicts)


def test_the_noise_on_a_smooth_curve():
    y = np.sin(np.linspace(0, 3, 20_000)) + np.random.default_rng(1).normal(0, 0.3, 20_000)
    assert point_noise(y) == approx(0.3, rel=0.03)


@pytest.mark.parametrize("step", [0.1, 5])
def test_the_noise_of_readings_that_mostly_repeat_is_a_fraction_of_their_step(step):
    y = step * (20 + (np.arange(100) % 10 == 5))
    assert 0.25 * step < point_noise(y) < 0.7 * step
