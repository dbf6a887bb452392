"""The quick rows against pandas' own."""

import numpy as np
import pandas as pd

from fluorox.io.csv_output import csv_bytes
from fluorox.io.stores.writing import plain_rows


def test_quick_rows_are_those_of_pandas():
    rng = np.random.default_rng(0)
    values = rng.normal(size=5000) * 10 ** rng.uniform(-8, 5, 5000)
    values[:7] = 0, np.nan, np.inf, 1, 0.1, 1000, -0.0
    columns = {
        "single": values.astype(np.float32),
        "double": values,
        "whole": np.arange(5000) - 9,
        "flag": values > 0,
        "name": np.array(["run 1.png", "b-2.tif"] * 2500),
    }
    assert plain_rows(columns.values()) == csv_bytes(pd.DataFrame(columns), header=False)


def test_text_that_needs_care_is_left_to_pandas():
    for name in ("=1+1.png", "a,b.png", "é.png", "-a.png", ""):
        assert plain_rows([np.zeros(2), np.array(["a.png", name])]) is None
