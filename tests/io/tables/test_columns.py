import pytest
from pytest import approx

from fluorox import InputError
from fluorox.io.tables import columns
from fluorox.io.tables.reader import read_table


@pytest.mark.parametrize(
    ("header", "column", "cell", "si"),
    [
        ("temperature_C", columns.TEMPERATURE, 0, 273.15),
        ("T (°C)", columns.TEMPERATURE, 4.45, 277.6),
        ("Temp [F]", columns.TEMPERATURE, 212, 373.15),
        ("T/K", columns.TEMPERATURE, 280, 280),
        ("Superheat (°F)", columns.SUPERHEAT, 9, 5),
        ("x (%)", columns.MASS_FRACTION, 0.5, 0.005),
        ("mass_g", columns.MASS, 9.77, 0.00977),
        ("Density (g/cm³)", columns.DENSITY, 0.99, 990),
        ("Intensity (a.u.)", columns.INTENSITY, 3, 3),
    ],
)
def test_headers_give_their_units(write, header, column, cell, si):
    table = read_table(write("t.csv", f"note,{header}\na,{cell}\nb,{cell}\n"))
    assert table.numbers(column) == approx(si)


@pytest.mark.parametrize(
    ("headers", "message"),
    [
        ("temperature,n", "states no unit"),
        ("T (mV),n", "not understood"),
        ("T (K),T (C)", "could each be"),
    ],
)
def test_unclear_headers_are_refused(write, headers, message):
    with pytest.raises(InputError, match=message):
        read_table(write("t.csv", f"{headers}\n20,20\n21,21\n")).numbers(columns.TEMPERATURE)
