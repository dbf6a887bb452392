"""Spectra side by side under numbers, or one to a row."""

import numpy as np
import pytest
from pytest import approx

from fluorox import InputError
from fluorox.io import read_spectra

X = np.arange(420, 521, 10)
Y = (100 * np.exp(-(((X - 467) / 25) ** 2))).round(2)


def line(*cells):
    return ",".join(map(str, cells)) + "\n"


def wide(head):
    return head + "\n" + "".join(line(x, y, y / 2, y / 4) for x, y in zip(X, Y, strict=True))


@pytest.mark.parametrize(
    ("head", "is_matrix", "warned"),
    [
        ("EM/EX,280,290,300", True, False),
        ("Wavelength,280 nm,290 nm,300 nm", True, False),
        ("Wavelength (nm),280,290,300", True, True),
        ("Excitation,394\nnm,280,290,300", True, True),
        ("Wavelength (nm),280 K,290 K,300 K", False, False),
        (",Temperature,,\nnm,280,290,300", False, True),
        ("Wavelength (nm),200,500,1000", False, True),
    ],
)
def test_numbers_over_spectra_need_not_be_excitations(write, head, is_matrix, warned):
    found = read_spectra(write("a.csv", wide(head)))
    assert [scan.kind == "eem" for scan in found.series] == [is_matrix] * 3
    assert any("excitation" in warning for warning in found.warnings) == warned
    assert found.series[1].y == approx(Y / 2)


def test_the_user_says_that_it_is_no_matrix(write):
    found = read_spectra(write("a.csv", wide("nm,280,290,300")), {"rows": "wavelength"})
    assert (found.series[0].name, found.series[0].excitation_nm) == ("280", None)
    assert not found.warnings


@pytest.mark.parametrize("head", ["", "Wavelength (nm),Intensity\n", "Scan 4\n"])
def test_a_lost_axis_is_refused(write, head):
    with pytest.raises(InputError, match="wavelength"):
        read_spectra(write("a.csv", head + "".join(line(0, y) for y in Y)))


@pytest.mark.parametrize(
    ("top", "labels"),
    [
        (line("Wavel.", *X), ["A1", "A2"]),
        (line("", *X), ["blank", "oil 1"]),
        (line("Well", *(f"{x} nm" for x in X)), ["A01", "A02"]),
        (line("Well", "Content", *X), ["A1,Sample X1", "A2,Sample X2"]),
        (line("Sample", *X), ["1", "2"]),
    ],
)
def test_a_spectrum_a_row(write, top, labels):
    settings = "Mode,Fluorescence top reading\nExcitation wavelength,394,nm\n\n"
    wells = line(labels[0], *Y) + line(labels[1], *Y[:5], "OVER", *Y[6:])
    first, second = read_spectra(write("a.csv", settings + top + wells + "\nEnd,12:00\n")).series
    assert (first.name, first.excitation_nm) == (labels[0].replace(",", " "), 394)
    assert first.x == approx(X) and first.y == approx(Y) and first.x_unit == "nm"
    assert list(np.flatnonzero(second.flagged)) == [5]


def test_a_trace_a_row_and_a_row_cut_short(write):
    text = (
        line("Time [s]", 0, 2, 4, 6) + line("Temp. [°C]", 25, 25, 25, 25) + line("B2", 9, 7, 6, 5)
    )
    (trace,) = read_spectra(write("a.csv", text)).series
    assert (trace.kind, list(trace.x), list(trace.y)) == ("kinetics", [0, 2, 4, 6], [9, 7, 6, 5])
    with pytest.raises(InputError, match="line 4"):
        read_spectra(write("a.csv", text + line("B3", 9, 7)))
