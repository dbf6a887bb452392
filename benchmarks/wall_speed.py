"""10,000 scans by fluorox, and by the same backward elimination as a loop in statsmodels."""

import numpy as np
import statsmodels.api as sm

from benchmarks.timing import best_time
from benchmarks.wall_fields import CONDUCTIVITY, LAYOUTS, WIDTH, scans, surface_means, terms
from fluorox.boiling.wall.fit import fit_wall

SCANS = 10_000


def with_statsmodels(x, y, readings):
    design, means, answers = terms(x, y), surface_means(), []
    for scan in readings:
        kept = list(range(9))
        while True:
            fit = sm.OLS(scan, design[:, kept]).fit()
            if len(kept) == 2 or fit.pvalues[2:].max() <= 0.05:
                break
            del kept[2 + fit.pvalues[2:].argmax()]
        answers.append(means[:, kept] @ fit.params)
    return np.transpose(answers)


def with_fluorox(x, y, readings):
    fit = fit_wall(x, y, readings, CONDUCTIVITY, width_m=WIDTH)
    return fit, fit.heat_flux.U95, fit.wall_temperature.U95


def main():
    x, y = LAYOUTS["4 depths × 5"]
    readings = scans(x, y, SCANS, 3, np.random.default_rng(7051))[0]
    loop = []
    theirs = best_time(lambda: loop.append(with_statsmodels(x, y, readings)), repeats=1)
    ours = best_time(lambda: with_fluorox(x, y, readings))
    fit = with_fluorox(x, y, readings)[0]
    sound = ~fit.failed.any(axis=1)
    worst = np.max(abs(fit.heat_flux.value / loop[0][0] - 1)[sound])
    print(f"statsmodels {theirs:.2f} s, fluorox {ours:.3f} s: {theirs / ours:.0f} times faster")
    print(f"largest relative difference in heat flux: {worst:.1e}")


if __name__ == "__main__":
    main()
