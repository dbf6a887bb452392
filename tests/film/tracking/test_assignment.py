"""The sparse assignment against scipy's dense one, and the linker's memory in a crowd."""

import tracemalloc

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from fluorox.film.tracking.assignment import assign
from fluorox.film.tracking.linking import Linker


@pytest.mark.parametrize("whole_costs", [False, True])
def test_the_total_is_the_least_possible(whole_costs):
    rng = np.random.default_rng(0)
    for _ in range(200):
        rows, columns = rng.integers(1, 40, 2)
        near = rng.random((rows, columns)).argsort()[:, :5]
        cost = rng.uniform(0, 20, near.shape)
        cost = np.where(rng.random(near.shape) < 0.1, np.inf, cost.round() if whole_costs else cost)
        saving = np.zeros((rows, columns))
        np.put_along_axis(saving, near, (16 - cost).clip(0), axis=1)
        old, new = assign(cost, near, 16.0)
        assert np.unique(new).size == new.size and (saving[old, new] > 0).all()
        best = saving[linear_sum_assignment(saving, maximize=True)].sum()
        assert saving[old, new].sum() == pytest.approx(best)


def test_a_crowd_is_linked_in_little_memory():
    rng, count = np.random.default_rng(1), 10_000
    position, size = rng.uniform(0, 2000, (count, 2)) @ [1, 1j], rng.uniform(8, 16, count)
    Linker().link(0, position, size)
    linker = Linker()
    for time in range(2):
        linker.link(time, position + 2 * time, size)
    tracemalloc.start()
    try:
        labels, _ = linker.link(2, position + 4, size)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert np.mean(labels == np.arange(count)) > 0.97
    assert peak < 3000 * count  # a full matrix would take 80,000 bytes a bubble
