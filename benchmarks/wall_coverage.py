"""How often the wall's 95 % intervals hold the truth, and how often a failure is found."""

import numpy as np

from benchmarks.wall_fields import CONDUCTIVITY, LAYOUTS, WIDTH, scans
from fluorox.boiling.wall.fit import fit_wall


def coverage(x, y, count, size, rng, only=None):
    readings, truths = scans(x, y, count, size, rng, only)
    fit = fit_wall(x, y, readings, CONDUCTIVITY, width_m=WIDTH)
    answers = fit.heat_flux, fit.wall_temperature
    return [np.mean(abs(a.value - t) <= a.U95) for a, t in zip(answers, truths, strict=True)]


def main():
    rng = np.random.default_rng(7051)
    print("layout: coverage over 35 kinds of field, worst and mean; a 0.5 K fault found; alarms")
    for name, (x, y) in LAYOUTS.items():
        held = [
            coverage(x, y, 2000, size, rng, only)
            for size in (0, 1, 2, 2.5, 3, 5, 30)
            for only in (None, 3, 4, 6, 7)
        ]
        readings = scans(x, y, 2000, 5, rng)[0]
        alarms = fit_wall(x, y, readings, CONDUCTIVITY).failed.any(axis=1).mean()
        broken = np.eye(x.size, dtype=bool)[rng.integers(x.size, size=2000)]
        failed = fit_wall(x, y, readings + 0.5 * broken, CONDUCTIVITY).failed
        found = np.all(failed == broken, axis=1).mean()
        print(f"{name}: {np.min(held):.1%}, {np.mean(held):.1%}; {found:.1%}; {alarms:.2%}")


if __name__ == "__main__":
    main()
