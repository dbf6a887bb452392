"""How often each 95 % interval holds the truth, over whole simulated campaigns.

A campaign has all that a real rig adds: runs of jars that differ in gain, scatter that grows with
the signal, a blank, cuvettes that disagree, raw counts, a log of boiling and calm, days that
differ, and layers up to a third of the gap. The truth is worked out here, in plain numpy.
"""

import json
import sys
from pathlib import Path

import numpy as np

from fluorox.excess import excess_layer, fit_dimensionless
from fluorox.excess.dimensionless import property_group
from fluorox.fluorescence import (
    calibrate_mixture,
    concentration_from_intensity,
    extrapolate_quench,
    fit_beta,
)
from fluorox.io import load_fluids
from fluorox.stats import measured, stack

RESULTS = Path(__file__).with_suffix(".json")
AMPLITUDE, K, BLANK, BETA, GAP, CONSTANT = 500.0, 1e-4, 0.6, -0.01, 1.46e-3, 2.8e-10
ROOM_K, BULK_K = 297.6, 277.6
JARS = np.r_[0, np.geomspace(0.005, 0.7, 9)]
RUNS, CUVETTES, DAYS, READINGS_A_DAY = 6, 5, 6, 4
MIXTURES = np.array([0.005, 0.01, 0.02])
RUN_GAIN, CUVETTE_BETA, DAY_OFFSET, WITHIN_DAY = 0.02, 0.0007, 0.15, 0.04  # standard deviations


def bulk(concentration):
    return AMPLITUDE * (1 - 10 ** (-K * concentration))


def noise(signal):
    return np.hypot(0.03, 0.02 * signal)


def at_the_wall(fluids, x, superheat, gamma):
    """Raw counts above the blank, by the two-layer balance."""
    c = fluids.concentration(x, BULK_K).value
    oil = fluids.lubricant.density(BULK_K + superheat / 2).value
    share = gamma / (oil - c) / GAP
    through = 10 ** (-K * c * (1 - share))
    layer = through * bulk(oil * share) * np.exp(BETA * superheat / 2)
    return (bulk(c * (1 - share)) + layer) * np.exp(BETA * (BULK_K - ROOM_K))


def jar_readings(rng, concentration, run):
    signal = bulk(concentration) * rng.normal(1, RUN_GAIN, run.max() + 1)[run]
    return BLANK + rng.normal(signal, noise(signal))


def cuvettes(rng):
    run = np.repeat(np.arange(CUVETTES), 8)
    temperature = np.tile(np.linspace(278, 300, 8), CUVETTES)
    slopes = rng.normal(BETA, CUVETTE_BETA, CUVETTES)[run]
    log = slopes * (temperature - 290) + rng.normal(0, 0.01, run.size)
    return fit_beta(temperature, 10 * (run + 1) * np.exp(log), run=run)


def logged_quench(rng, start, floor):
    """Boiling, a quench at 30 s that clears in 3 s, and boiling again after 90 s."""
    time = np.arange(0, 160, 1.0)
    elapsed = time - 30
    decay = (start - floor) * np.exp(-elapsed / rng.uniform(15, 60)) + floor
    calm = rng.choice([start + 0 * time, start * (1 - 0.002 * elapsed), decay])
    boiling = start * np.abs(rng.normal(0.15, 0.1, time.size))
    trace = np.where((elapsed >= 3) & (elapsed < 90), rng.normal(calm, 0.01 * start), boiling)
    return extrapolate_quench(time, trace, 30)


def campaign(rng, fluids):
    """Each quantity with its truth, and whether any sound reading was called an outlier."""
    x, run = np.tile(JARS, RUNS), np.repeat(np.arange(RUNS), JARS.size)
    jars = jar_readings(rng, fluids.concentration(x, ROOM_K).value, run)
    calibration = calibrate_mixture(
        x, np.full(x.size, ROOM_K), jars, fluids, run=run, offset=True, _solver="bisection"
    )
    unknown = np.exp(rng.uniform(np.log(6), np.log(600)))
    reading = jar_readings(rng, np.array([unknown]), np.array([0]))[0]
    beta = cuvettes(rng).beta

    x = np.repeat(MIXTURES, DAYS * READINGS_A_DAY)
    day = np.arange(x.size) // READINGS_A_DAY
    superheat = np.array([6.0, 7, 8])[np.searchsorted(MIXTURES, x)]
    usual = property_group(fluids, x, BULK_K, superheat).value / CONSTANT
    gamma = usual * (
        rng.normal(1, DAY_OFFSET, day.max() + 1)[day] + rng.normal(0, WITHIN_DAY, x.size)
    )
    signal = at_the_wall(fluids, x, superheat, gamma)
    row, mixture = rng.integers(x.size), rng.integers(MIXTURES.size)
    quench = logged_quench(
        rng, BLANK + signal[row], BLANK + at_the_wall(fluids, x, superheat, 0)[row]
    )
    typed = measured(BLANK + rng.normal(signal, noise(signal)), noise(signal), "intensity")
    layer = excess_layer(
        x,
        stack([typed, quench.intensity])[
            np.where(np.arange(x.size) == row, x.size, np.arange(x.size))
        ],
        BULK_K,
        superheat,
        calibration,
        gap_m=GAP,
        beta_per_K=beta,
        day=day,
        intensity_scale="fixed",
    )
    of_mixture, any_row = x == MIXTURES[mixture], rng.integers(x.size)
    found = {
        "the calibration's initial slope": (calibration.initial_slope, AMPLITUDE * K * np.log(10)),
        "β": (beta, BETA),
        "the intensity at a quench": (quench.intensity, BLANK + signal[row]),
        "an unknown's concentration": (
            concentration_from_intensity(calibration, reading).concentration,
            unknown,
        ),
        "a row's exact Γ": (layer.gamma_exact[any_row], gamma[any_row]),
        "a mixture's mean exact Γ": (layer.mixtures[mixture].gamma_exact, usual[of_mixture][0]),
        "the dimensionless constant": (fit_dimensionless(layer).constant, CONSTANT),
    }
    alarms = {
        "a calibration's 60 jars": calibration.readings.outlier.any(),
        "a mixture's 24 readings": layer.flagged("outlier")[of_mixture].any(),
    }
    return found, alarms


def coverage(campaigns, seed=0):
    """Shares of campaigns with the truth in the 95 % interval, in the 50 % one, and alarmed."""
    rng, fluids = np.random.default_rng(seed), load_fluids("R134a", "DE589")
    shares = {"95": {}, "50": {}, "false outliers": {}}
    for _ in range(campaigns):
        found, alarms = campaign(rng, fluids)
        for name, (quantity, truth) in found.items():
            for level in ("95", "50"):
                held = abs(quantity.value - truth) <= quantity.expanded(int(level) / 100)
                shares[level].setdefault(name, []).append(held)
        for name, raised in alarms.items():
            shares["false outliers"].setdefault(name, []).append(raised)
    return {
        kind: {name: float(np.mean(hits)) for name, hits in rows.items()}
        for kind, rows in shares.items()
    }


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 1000
    text = json.dumps({"campaigns": count, **coverage(count)}, indent=1, ensure_ascii=False)
    print(text)
    if count == 1000:
        RESULTS.write_text(text + "\n", encoding="utf-8", newline="\n")
