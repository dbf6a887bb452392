"""Summaries among the rows, and cells that hold more or less than a number."""

import numpy as np
import pytest
from pytest import approx

from fluorox.io.tables import body
from fluorox.io.tables import columns as known
from fluorox.io.tables.reader import read_table

F = [40.2, 79.7, 120.1, 160.3, 199.6, 240.1]
ROWS = [f"{c},{f}" for c, f in enumerate(F, 1)]
PLAIN = "c,F\n" + "\n".join(ROWS) + "\n"
LABELLED = "Sample,c,F\n" + "".join(f"Std {n},{row}\n" for n, row in enumerate(ROWS, 1))


@pytest.fixture(params=["row by row", "in bulk"])
def read(request, write, monkeypatch):
    if request.param == "in bulk":
        monkeypatch.setattr(body, "LONG_CHARACTERS", 0)
    return lambda content, **columns: read_table(write("t.csv", content), columns)


@pytest.mark.parametrize(
    "content",
    [
        LABELLED + "Avg.,3.5,140\nStd. Dev.,1.87,74.8\n",
        LABELLED + "Keskiarvo,3.50,140.00\nHajonta,1.871,74.80\nn,6,6\n",
        LABELLED + "x̄,3.5,140\n",
        LABELLED + ",3.5,140\n",
        LABELLED + "Σ,21,840\n",
        LABELLED + "all,,140.0\n",
        LABELLED + "SD,1.87,74.8\n",
        LABELLED + "Mean (n=6),3.5,140\nSEM,0.76,30.5\nCV %,53.5,53.4\n",
        LABELLED.replace("Std 4", "Ø,2,80\nStd 4") + "Ø,5,200\n",
        PLAIN + "3.5,140\n",
        PLAIN + "\n3.5,140.0\n1.87,74.8\n",
        PLAIN + "21,840\n",
        PLAIN + "Ø,140\n",
    ],
)
def test_a_summary_is_left_out_and_named(write, content):
    table = read_table(write("t.csv", content))
    assert table.numbers(known.INTENSITY) == approx(F)
    assert any("left out" in warning and "line" in warning for warning in table.warnings)


@pytest.mark.parametrize(
    "content",
    [
        LABELLED + "check,3.5,141.3\n",
        "c,F\n1,10\n2,20\n3,30\n4,40\n10,100\n",
        "c,F\n0,100\n0,101\n0,99\n0,100\n",
        "c,F\n1,40.2\n2,79.7\n3,120.1\n4,160.3\n5,199.6\n3,120.0\n",
        "Sample,c,F\nA,1,100\nA,1,101\nA,1,99\nB,1,100\nB,1,104\n",
    ],
)
def test_a_reading_near_the_mean_is_kept(read, content):
    assert len(read(content)) == content.count("\n") - 1


def test_summaries_can_be_kept(read):
    assert len(read(PLAIN + "3.5,140\n", summaries="keep")) == 7


def test_a_long_table_s_summary(read):
    values = np.random.default_rng(0).normal(50, 5, (3000, 2)).round(3)
    rows = [f"{c:.3f},{f:.3f}" for c, f in (*values, values.mean(axis=0))]
    assert len(read("\n".join(["c,F", *rows]))) == 3000


@pytest.mark.parametrize("word", ["OVER", "OVRFLW", "Overflow", "#SAT", ">1000", "****", "<LOD"])
@pytest.mark.parametrize("row", [0, 3, 5])
def test_a_reading_off_the_scale_is_left_out_and_named(read, word, row):
    table = read(PLAIN.replace(str(F[row]), word))
    assert table.numbers(known.INTENSITY) == approx([*F[:row], np.nan, *F[row + 1 :]], nan_ok=True)
    assert [word in text and f"line {row + 2}" in text for text in table.warnings] == [True]


@pytest.mark.parametrize(
    "form",
    ["{},{} ± 0.5", "{},{}±0.5", "{},{} +/- 0.5", "{};{}+-0,5", "{}  {} ± 0.5", "{},({} ± 0.5) mV"],
)
def test_a_value_and_its_spread_in_one_cell(read, form):
    rows = [form.format(c, str(f).replace(".", ",") if ";" in form else f) for c, f in enumerate(F)]
    table = read("\n".join(["c" + form[2] + "F", *rows]))
    assert table.numbers(known.INTENSITY) == approx(F)
    assert table.numbers(known.INTENSITY_SD) == approx([0.5] * 6)


def test_a_spread_in_percent_or_with_a_unit(read):
    table = read("T,Intensity ± SD\n20 ± 1 °C,50 ± 2%\n30 ± 1 °C,200 ± 2%\n")
    assert table.numbers(known.TEMPERATURE) == approx([293.15, 303.15])
    assert table.numbers(known.INTENSITY_SD) == approx([1, 4])
