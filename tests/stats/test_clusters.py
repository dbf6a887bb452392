"""Expected values: scipy, statsmodels and known truths."""

import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import stats

from fluorox.stats import measured
from fluorox.stats.clusters import chance_of_blocks, clustered_covariance
from fluorox.stats.scatter import mean_with_scatter


def test_groups_of_one_row_give_hc2():
    design, y = np.vander(np.arange(9.0), 2), np.random.default_rng(0).normal(size=9)
    fit = sm.OLS(y, design).fit(cov_type="HC2")
    assert clustered_covariance(design, fit.resid, np.arange(9))[0] == approx(fit.cov_params())


def test_stated_errors_are_part_of_the_scatter_between_days():
    day = np.repeat(np.arange(4), 3)
    y = np.array([1.0, 4, 2, 7])[day] + np.tile([-1, 0, 1], 4)
    mean = mean_with_scatter(measured(y, 1, "own") + measured(0 * y, 2, "day's", groups=day), day)
    assert (mean.u, mean.dof) == approx((stats.sem([1, 4, 2, 7]), 3))


@pytest.mark.parametrize("sizes", [[6] * 5, [15, 3, 8, 2, 5, 4]])
def test_a_mean_of_days_holds_the_truth(sizes):
    rng, day, hits = np.random.default_rng(1), np.repeat(np.arange(len(sizes)), sizes), []
    for _ in range(1000):
        y = rng.normal(size=len(sizes))[day] + rng.normal(0, 0.5, day.size)
        variance, dof = clustered_covariance(np.ones((day.size, 1)), y - y.mean(), day)
        hits.append((y.mean() / variance[0, 0] ** 0.5, dof))
    t, dof = np.transpose(hits)
    assert 0.93 < np.mean(np.abs(t) < stats.t.ppf(0.975, dof)) < 0.98


def test_blocks_are_seen_and_a_trend_with_the_condition_is_not():
    rng, condition = np.random.default_rng(2), np.linspace(4, 10, 30)
    chances = [chance_of_blocks(condition + rng.normal(size=30), condition) for _ in range(1000)]
    assert 0.03 < np.mean(np.less(chances, 0.05)) < 0.07
    assert chance_of_blocks(np.repeat([0, 5, 1, 6, 2], 6) + rng.normal(size=30), condition) < 1e-3
