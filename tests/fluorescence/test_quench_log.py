"""Synthetic logs of three quenches, whose intensities are known."""

import numpy as np
import pytest
from pytest import approx

from fluorox import InputError
from fluorox.fluorescence import extrapolate_quench, find_quenches
from fluorox.study import excess_from_file

TIME = np.arange(0, 700, 0.5)
QUENCHES = {100: 4.0, 300: 7.0, 500: 5.5}
BOILING = {
    "dim and noisy": lambda rng: np.abs(rng.normal(0.6, 0.3, TIME.size)),
    "dim and steady": lambda rng: rng.normal(0.6, 0.02, TIME.size),
    "bright and noisy": lambda rng: rng.normal(6, 1.5, TIME.size),
    "dipping": lambda rng: 3 * rng.uniform(0.1, 1, TIME.size),
}


def log(boiling="dim and noisy", seed=0):
    rng = np.random.default_rng(seed)
    trace = BOILING[boiling](rng)
    for moment, start in QUENCHES.items():
        calm = (moment + 3 <= TIME) & (moment + 90 > TIME)
        decay = 1 + (start - 1) * np.exp((moment - TIME[calm]) / 50)
        trace[calm] = rng.normal(decay, 0.02)
    return trace


def codes(result):
    return {notice.code for notice in result.warnings if notice.level == "warning"}


@pytest.mark.parametrize("boiling", BOILING)
def test_each_quench_is_fitted_to_its_own_calm_part(boiling):
    trace = log(boiling)
    found = find_quenches(TIME, trace, clearing_s=3).quenches
    assert [quench.quench_time for quench in found] == approx(list(QUENCHES), abs=0.6)
    for (moment, start), unaided in zip(QUENCHES.items(), found, strict=True):
        quench = extrapolate_quench(TIME, trace, moment)
        assert (quench.intensity.value, unaided.intensity.value) == approx((start,) * 2, rel=0.015)
        assert moment + 80 < quench.end_time < moment + 91
        assert not codes(quench)


def test_a_burst_of_bubbles_does_not_end_the_calm():
    trace = log()
    trace[(TIME >= 320) & (TIME < 324)] *= np.random.default_rng(1).uniform(0.2, 0.8, 8)
    quench = extrapolate_quench(TIME, trace, 300)
    assert (quench.intensity.value, quench.end_time) == approx((7, 388), rel=0.01)


def test_a_stated_end_is_kept_and_checked():
    assert extrapolate_quench(TIME, log(), 300, end_time_s=350).end_time == 350
    assert "boiling_before_end" in codes(extrapolate_quench(TIME, log(), 300, end_time_s=420))
    with pytest.raises(InputError, match="not after the quench"):
        extrapolate_quench(TIME, log(), 300, end_time_s=90)


@pytest.mark.parametrize("moment", [195, 620])
def test_a_time_that_no_calm_follows_is_refused(moment):
    with pytest.raises(InputError, match="no calm part"):
        extrapolate_quench(TIME, log(), moment)


def test_a_doubtful_time_and_a_trace_of_boiling_are_pointed_out():
    assert "late_calm" in codes(extrapolate_quench(TIME, log(), 240))
    assert "calm_before_quench" in codes(extrapolate_quench(TIME, log(), 330))
    boiling = BOILING["dim and noisy"](np.random.default_rng(2))
    assert "no_calm_part" in codes(extrapolate_quench(TIME, boiling, 0))
    with pytest.raises(InputError, match="no calm part"):
        find_quenches(TIME, boiling)


@pytest.mark.parametrize("clock", [False, True])
def test_rows_share_a_log(write, cli, clock):
    def shown(seconds):
        return f"10:{seconds // 60:02.0f}:{seconds % 60:04.1f}" if clock else seconds

    samples = (f"{shown(t)},{f}" for t, f in zip(TIME, log(), strict=True))
    write("log.csv", "\n".join(["time (s),intensity", *samples]))
    rows = [f"0.005,277.6,7,log.csv,{shown(t)},{shown(360) if t == 300 else ''}" for t in QUENCHES]
    header = "mass_fraction,Tsat (K),superheat_K,trace,quench_time_s,end_time_s"
    found = excess_from_file(write("rows.csv", "\n".join([header, *rows])), "nistir7051")
    assert found.layer.readings.intensity.value == approx(list(QUENCHES.values()), rel=0.01)
    assert found.traces[1].quench.end_time == 360
    assert sum(reading.quench.time.size for reading in found.traces) == TIME.size
    assert len(cli.json("quench", "log.csv", "--find")["quenches"]) == 3
