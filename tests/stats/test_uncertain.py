import copy

import GTC
import numpy as np
import pytest
import uncertainties
from pytest import approx
from scipy.stats import t as student
from uncertainties import unumpy

from fluorox.core.rounding import plus_minus
from fluorox.stats import Uncertain, correlated, measured, stack
from fluorox.stats.records import from_records, input_records
from fluorox.stats.scatter import mean_with_scatter
from fluorox.stats.uncertain import coverage_factor

UNARY = [
    "sqrt",
    "exp",
    "expm1",
    "log",
    "log1p",
    "log10",
    "sin",
    "cos",
    "tan",
    "arcsin",
    "arccos",
    "arctan",
]


@pytest.mark.parametrize("name", UNARY)
def test_functions_agree_with_uncertainties(name):
    ours = getattr(np, name)(measured(0.4, 0.01, "x"))
    theirs = getattr(unumpy, name)(uncertainties.ufloat(0.4, 0.01)).item()
    assert (ours.value, ours.u) == approx((theirs.n, theirs.s))


@pytest.mark.parametrize("seed", range(20))
def test_random_expressions_have_the_covariance_that_uncertainties_gives(seed):
    rng = np.random.default_rng(seed)
    values, u, order = rng.uniform(1, 2, 5), rng.uniform(0.01, 0.1, 5), rng.integers(0, 5, 5)
    pair, covariance = [1.5, 0.7], [[0.04, -0.018], [-0.018, 0.01]]
    steps = [
        lambda y, x, a, b: y * a + x,
        lambda y, x, a, b: y / (x + b),
        lambda y, x, a, b: y[order] + y,
        lambda y, x, a, b: 3 * y.sum() / 5 - y / 9,
        lambda y, x, a, b: y + x**b + 2**a,
        lambda y, x, a, b: y * y[2] + x[::-1],
    ]
    ours = [measured(values, u, "x"), *correlated(pair, covariance, "fit")]
    theirs = [unumpy.uarray(values, u), *uncertainties.correlated_values(pair, covariance)]
    y, z = ours[0], theirs[0]
    for step in rng.choice(steps, 5):
        y, z = step(y, *ours), step(z, *theirs)
    assert y.value == approx(unumpy.nominal_values(z))
    assert y.covariance() == approx(np.array(uncertainties.covariance_matrix(list(z))))
    assert stack([y[0], y[1:]]).covariance() == approx(y.covariance())
    assert sum(part**2 for part in y.budget().values()) == approx(y.u**2)


def test_degrees_of_freedom_agree_with_gtc():
    covariance = [[0.04, 0.012], [0.012, 0.01]]
    a, b = correlated([1.0, 2.0], covariance, "fit", dof=4)
    ours = a * b + measured([3.0, 4.0], [0.3, 0.5], "x", dof=[3, 9]).mean() + measured(0, 0.1, "B")
    ga, gb = GTC.multiple_ureal([1, 2], [0.2, 0.1], 4)
    GTC.set_correlation(0.6, ga, gb)
    theirs = ga * gb + (GTC.ureal(3, 0.3, 3) + GTC.ureal(4, 0.5, 9)) / 2 + GTC.ureal(0, 0.1)
    assert (ours.u, ours.dof) == approx((theirs.u, theirs.df))
    assert approx(student.ppf(0.975, theirs.df) * theirs.u) == ours.U95


def test_coverage_factors_of_long_arrays_are_students_t():
    dof = np.append(np.geomspace(1, 1e5, 3000), np.inf)
    assert coverage_factor(dof) == approx(student.ppf(0.975, dof), rel=1e-6)


def test_a_result_minus_its_copy_or_its_stored_self_is_exactly_zero():
    x = measured([1.0, 2.0, 3.0], 0.1, "x", dof=5)
    y = x * measured(2.0, 0.3, "gain") - x.mean()
    for twin in (copy.deepcopy(y), from_records(y.value, input_records(y))):
        assert not np.any([(y - twin).value, (y - twin).u])


def test_a_shared_error_does_not_shrink_in_a_mean():
    ones = np.ones(100)
    assert measured(ones, 0.1, "each").mean().u == approx(0.01)
    assert measured(ones, 0.1, "all", shared=True).mean().u == approx(0.1)
    assert measured(ones, 0.1, "some", groups=np.arange(100) % 4).mean().u == approx(0.05)


def test_independent_fits_in_one_array_stay_independent():
    fits = correlated([[1, 2], [3, 4]], [[[1, 0.5], [0.5, 1]], [[4, 0], [0, 9]]], "f", dof=[3, 7])
    assert (fits[:, 0] + fits[:, 1]).covariance() == approx(np.diag([3, 13]))
    assert fits[:, 0].dof == approx([3, 7])


def test_scatter_does_not_count_the_readings_own_error_twice():
    values = np.array([1.0, 2.0, 4.0, 5.0])
    mean = mean_with_scatter(measured(values, 0.5, "own") + measured(0, 0.3, "shared"))
    assert mean.u**2 == approx(values.var(ddof=1) / 4 + 0.3**2)


def test_the_uncertainty_cannot_be_lost_by_accident():
    x = y = measured([1.0, 2.0], 0.1, "x")
    with pytest.raises(TypeError):
        np.asarray(x)
    y += 1
    assert (x.value.tolist(), y.value.tolist()) == ([1, 2], [2, 3])
    assert np.isnan(Uncertain([1.0, 2.0]).where([True, False]).u[1])


@pytest.mark.parametrize(
    ("value", "width", "text"),
    [
        (1.23456, 0.0567, "1.235 ± 0.057"),
        (505.1, 137.5, "510 ± 140"),
        (1.0, 0.0996, "1.00 ± 0.10"),
        (2.611e-10, 2.2e-11, "(2.61 ± 0.22)e-10"),
        (-0.001, 2.0, "0.0 ± 2.0"),
        (float("nan"), 1, "no answer"),
    ],
)
def test_values_are_rounded_to_their_uncertainty(value, width, text):
    assert plus_minus(value, width) == text


def test_one_number_gives_plain_floats():
    x = measured(1.26, 0.1, "x", dof=4)
    assert all(isinstance(part, float) for part in (x.value, x.u, x.dof, x.U95, x.budget()["x"]))
