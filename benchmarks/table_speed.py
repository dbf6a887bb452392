"""A million-row table through fluorox's reader, against pandas.read_csv on the same file."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import best_time
from fluorox.io.tables import columns
from fluorox.io.tables.reader import read_table

ROWS = 1_000_000
TARGET = 2
COLUMNS = (columns.TIME, columns.INTENSITY, columns.TEMPERATURE)
FORMS = {
    "CSV, UTF-8": {},
    "German, UTF-16": {"sep": ";", "decimal": ",", "encoding": "utf-16"},
    "German, cp1252": {"sep": ";", "decimal": ",", "encoding": "cp1252"},
    "tabs": {"sep": "\t"},
}


def read_all(path):
    table = read_table(path)
    assert len(table) == ROWS
    return [table.numbers(column) for column in COLUMNS]


def main():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {
            "time_s": np.arange(ROWS) / 100,
            "intensity": rng.normal(50, 1, ROWS).round(4),
            "T (°C)": rng.normal(4.4, 0.1, ROWS).round(2),
        }
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "trace.csv"
        for name, form in FORMS.items():
            frame.to_csv(path, index=False, lineterminator="\r\n", **form)
            assert np.allclose(read_all(path), frame.T + np.c_[[0, 0, 273.15]], rtol=1e-12)
            # In turns, so that a change in the machine's load affects both.
            work = partial(pd.read_csv, path, **form), partial(read_all, path)
            theirs, ours = np.min([[best_time(job, 1) for job in work] for _ in range(9)], axis=0)
            print(
                f"{name}: {ours:.2f} s against {theirs:.2f} s, a ratio of {ours / theirs:.2f} "
                f"(target: at most {TARGET})"
            )


if __name__ == "__main__":
    main()
