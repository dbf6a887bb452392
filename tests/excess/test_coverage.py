"""Whole simulated campaigns: a quick seeded form of the benchmark, and its table."""

import json

import numpy as np

from benchmarks import campaign_coverage


def test_the_intervals_hold_the_truth_as_often_as_they_say():
    shares = campaign_coverage.coverage(40, seed=1)
    held, halves = (np.array(list(shares[level].values())) for level in ("95", "50"))
    assert held.min() >= 0.85
    assert 0.91 < held.mean() < 0.985
    assert np.all((halves > 0.25) & (halves < 0.75))
    assert max(shares["false outliers"].values()) <= 0.15


def test_the_published_table_is_within_its_limits():
    table = json.loads(campaign_coverage.RESULTS.read_text(encoding="utf-8"))
    assert len(table["95"]) == 7
    assert all(0.93 <= share <= 0.97 for share in table["95"].values())
