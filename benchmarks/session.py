"""How long `session add` takes with 1,000 readings in the log, against the heavy imports."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.timing import heavy_import_time, python_time
from fluorox.io import load_calibration
from fluorox.study.session.bench import Session

READINGS = 1000


def main():
    rng, truth = np.random.default_rng(0), load_calibration("nistir7051")
    x = rng.uniform(0.005, 0.5, READINGS)
    intensity = truth.intensity(truth.fluids.concentration(x, 297.6)).value
    intensity += rng.normal(0, 0.1, READINGS)
    rows = (f"{i // 20},{x[i]},297.6,{intensity[i]}\n" for i in range(READINGS))
    with tempfile.TemporaryDirectory() as folder:
        table, log = Path(folder, "synthetic.csv"), Path(folder, "log.h5")
        table.write_text("run,mass_fraction,temperature_K,intensity\n" + "".join(rows))
        Session.new(log, truth.fluids).import_table(table)
        reading = ("--mass-fraction", 0.02, "--temperature-K", 297.6, "--intensity", 2.7)
        add = python_time("-m", "fluorox", "session", "add", log, *reading)
    imports = heavy_import_time()
    print(f"session add, {READINGS} readings: {add:.2f} s")
    print(f"import lmfit, pandas, CoolProp: {imports:.2f} s")
    print(f"ratio: {add / imports:.2f} (target: under 0.5)")


if __name__ == "__main__":
    main()
