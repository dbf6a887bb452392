"""Twelve readings placed by `session next`, against twelve evenly spaced: the error that results.

The truth is the curve of NISTIR 7051, read with a scatter of 1 and used at 0.5, 1 and 2 % oil.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from fluorox.io import load_calibration
from fluorox.io.stores.session_log import Log, SessionSettings
from fluorox.study.session.entries import reading_entry
from fluorox.study.session.plan import plan_next
from fluorox.study.session.state import session_state

TARGETS, RICHEST, TEMPERATURE = np.array([0.005, 0.01, 0.02]), 0.5, 297.6
FIRST, TOTAL = 4, 12


def errors(rng, *, planned, offset):
    """The fitted curve's relative error at each target, after one simulated session."""
    truth = load_calibration("nistir7051")
    log = Log(Path("synthetic"), "", SessionSettings(truth.fluids, offset=offset))
    even = np.linspace(RICHEST, 0, FIRST if planned else TOTAL, endpoint=offset)
    for index in range(TOTAL):
        if index < even.size:
            x = even[index]
        else:
            x = plan_next(session_state(log, _solver="bisection"), TARGETS).best.mass_fraction
        intensity = truth.intensity(truth.fluids.concentration(x, TEMPERATURE)).value + rng.normal()
        entry = reading_entry(
            log.settings, mass_fraction=x, temperature_K=TEMPERATURE, intensity=float(intensity)
        )
        log = replace(log, entries=(*log.entries, entry))
    c = truth.fluids.concentration(TARGETS, TEMPERATURE).value
    return session_state(log).calibration.intensity(c).value / truth.intensity(c).value - 1


def rms_error(sessions, **design):
    rng = np.random.default_rng(0)
    return np.sqrt(np.mean([errors(rng, **design) ** 2 for _ in range(sessions)]))


def main(sessions=400):
    for offset in (False, True):
        even, planned = (rms_error(sessions, planned=p, offset=offset) for p in (False, True))
        print(
            f"{'with' if offset else 'without'} an offset: r.m.s. error {100 * even:.1f} % evenly "
            f"spaced, {100 * planned:.1f} % planned; ratio {planned / even:.2f}"
        )


if __name__ == "__main__":
    main()
