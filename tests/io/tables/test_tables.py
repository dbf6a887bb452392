import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

from fluorox import InputError
from fluorox.io.csv_output import csv_bytes
from fluorox.io.tables import body as table_body
from fluorox.io.tables import columns as known
from fluorox.io.tables import delimited, workbooks
from fluorox.io.tables.reader import read_table
from fluorox.study.steps.common import run_labels

CLEAN = "T (°C),intensity\n4.5,1200.25\n10,37.5\n20.25,-0.125\n"
ROWS = CLEAN.partition("\n")[2]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
SAME = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "cp1252": f"Température (°C),Intensité\n{ROWS}".encode("cp1252"),
    "shift-jis": f"温度（℃）,蛍光強度\n{ROWS}".encode("cp932"),
    "old mac": CLEAN.replace("\n", "\r"),
    "doubled returns": CLEAN.replace("\n", "\r\r\n"),
    "german": GERMAN,
    "german thousands": GERMAN.replace("1200", "1.200"),
    "french thousands": GERMAN.replace("1200", "1\u202f200"),
    "quoted thousands": CLEAN.replace("1200.25", '"1,200.25"'),
    "tabs and commas": GERMAN.replace(";", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "spaces and commas": GERMAN.replace(";", " "),
    "aligned names": "Temp in °C   Fluorescence intensity\n" + ROWS.replace(",", "  "),
    "numpy": "# T_C intensity\n" + ROWS.replace(",", " "),
    "excel hint": f"sep=;\n{GERMAN}",
    "titles": f"Run 4, 12 March\nOperator,JS\nGain,5\nSlit,2.5\nLamp 1 of 2\n\n{CLEAN}",
    "settings close above": f"Operator,JS\nGain,5\n{CLEAN}",
    "settings that look like data": f"200,900\n5,5\n{CLEAN}",
    "aligned with tabs": "T (°C)\tintensity\n" + ROWS.replace(",", "\t\t"),
    "whole lines in quotes": "".join(f'"{line}"\n' for line in CLEAN.splitlines()),
    "numbered rows": "no,T_C,F\n" + "".join(f"#{n},{row}\n" for n, row in enumerate(ROWS.split())),
    "date and time": "Date Time T_C F\n"
    + "".join(f"2025-01-31 12:00:00 {row.replace(',', ' ')}\n" for row in ROWS.split()),
    "tabs and spaces": "n T_C\tF\n"
    + "".join(f"1 {row}\n" for row in ROWS.split()).replace(",", "\t"),
    "units row": f"TEMP,Signal\n°C,a.u.\n{ROWS}",
    "unit twice": f"temperature_C,intensity\n[degC],[-]\n{ROWS}",
    "names, units, remarks": f"Temp,F\n°C,counts\nbath,front face\n{ROWS}",
    "group names": f"Values,\n{CLEAN}",
    "comments and gaps": CLEAN.replace("\n10", "\n\n# lamp warm\n,\n  \n10"),
    "trailing separators": CLEAN.replace("\n", ",,\n") + ",,,\n",
    "offset": "\n" + "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "notes": 'T_C,F,note\n4.5,1200.25,"a, b\nc"\n10,37.5\n20.25,-0.125,run 3 of 4; 5\n',
    "typography": CLEAN.replace("-", "−").replace("10", "１０"),
    "units in cells": "T,F\n4.5 °C,1200.25\n10 °C,37.5\n20.25 °C,-0.125\n",
    "total": f"{CLEAN}Total,1237.625\nEnd of data\n",
    "joined": CLEAN.replace("\n10", "\nT (°C),intensity\n10"),
}


def assert_clean(table):
    assert table.numbers(known.TEMPERATURE) == approx([277.65, 283.15, 293.4])
    assert table.numbers(known.INTENSITY) == approx([1200.25, 37.5, -0.125])


@pytest.fixture(params=["row by row", "in bulk"])
def read(request, write, monkeypatch):
    if request.param == "in bulk":
        monkeypatch.setattr(table_body, "LONG_CHARACTERS", 0)
    return lambda content, **columns: read_table(write("t.csv", content), columns)


def workbook(formats=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cell, style in (formats or {}).items():
            sheet[cell].number_format = style
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize("form", SAME)
def test_every_form_gives_the_clean_values(read, form):
    assert_clean(read(SAME[form]))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("n,F\n1,about 3\n2,4\n3,5\n", "line 2 .*'about 3' is not a number"),
        ("n,F\n1,3\n\n2,inf\n", "line 4 .*'inf' is not a number"),
        ("n,F\n1,3\n2,#DIV/0!\n", "not a number"),
        ("n,F\n1,3\n2,1_0\n3,10²\n", "not a number"),
        ("n,F\n1,3,5\n2,4,5\n", "3 cells under 2 headers.*semicolons"),
        ("n,F,\n1,3,5\n2,4,5\n", "3 cells under 2 headers"),
        ("F,n,m\n1,2,3\n4,5\n6,7,8\n", "line 3: 2 cells under 3"),
        ("n\tF\n1\t1,234\n2\t2,468\n", "decimal.: .comma"),
        ('n,F,note\n1,2,"\n3,4,"\n5,6,x\n', "quotation mark"),
        ("F,n\n1,2\n3,4\0\0\0\n5,6\n", "line 3: NUL"),
        ("n,F\n", "no rows"),
        ("1,2\n3,4\n", "no header.*columns="),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "instrument's own file"),
        (b"PK\x03\x04 cut short", "damaged"),
        (bytes(range(256)) * 4, "not text"),
    ],
)
def test_what_is_unclear_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content).numbers(known.INTENSITY)


def test_decimal_commas_between_tabs_are_two_numbers(read):
    table = read("300,00\t0,322\n301,00\t0,310\n", wavelength_nm="1", absorbance="2")
    assert table.numbers(known.WAVELENGTH) == approx([300, 301])
    assert table.numbers(known.ABSORBANCE) == approx([0.322, 0.310])


@pytest.mark.parametrize(("decimal", "first"), [("comma", 1.234), ("point", 1234)])
def test_the_user_settles_the_decimal_mark(read, decimal, first):
    table = read("n\tF\n1\t1,234\n2\t2,468\n", decimal=decimal)
    assert table.numbers(known.INTENSITY) == approx([first, 2 * first])


def test_what_is_left_out_or_guessed_is_said(read):
    table = read("run;F;T_K\nä;1.200;280,5\n#2;5;281\nMean;3;282\n".encode("cp1252"))
    assert table.numbers(known.INTENSITY) == approx([1200])
    assert list(table.labels(known.RUN)) == ["ä"]
    for part in ("commented out: line 3", "mean: line 4", "thousands", "cp1252"):
        assert any(part in warning for warning in table.warnings)
    assert read("run,F\nЖ,1\n".encode("cp1251"), encoding="cp1251").labels(known.RUN) == ["Ж"]


def test_one_run_in_two_spellings_is_one_run(read):
    table = read("run,F\nÖl 1,1\nöl\u00a01,2\n".encode() + "Öl 1,3\nB,4\n".encode("cp1252"))
    assert list(run_labels(table)) == ["Öl 1", "Öl 1", "Öl 1", "B"]


def test_gaps_in_the_first_rows_are_rows(read):
    table = read("run,T_K,F\na,n/a,n/a\nb,280,\nc,281,3\nd,#N/A,4\ne,282,5\n")
    assert table.numbers(known.INTENSITY) == approx([np.nan, np.nan, 3, 4, 5], nan_ok=True)


def test_columns_are_chosen_by_header_or_number(read):
    content = "Probe 2 (°C),intensity,PMT,Öl [%]\n0,1,5,2\n10,2,6,4\n"
    table = read(content, temperature="probe 2", intensity="3", mass_fraction="Öl", intnsity="2")
    assert table.numbers(known.TEMPERATURE) == approx([273.15, 283.15])
    assert table.numbers(known.INTENSITY) == approx([5, 6])
    assert table.numbers(known.MASS_FRACTION) == approx([0.02, 0.04])
    assert ["intnsity" in warning for warning in table.warnings] == [True]
    with pytest.raises(InputError, match="is in °C"):
        read(content, temperature_K="1").numbers(known.TEMPERATURE)
    with pytest.raises(InputError, match="Did you mean PMT"):
        read(content, intensity="PMT1")


def test_the_unit_tells_t_from_T(read):
    table = read("t (min),T (K)\n1,280\n2,281\n")
    assert table.numbers(known.TIME) == approx([60, 120])
    assert table.numbers(known.TEMPERATURE) == approx([280, 281])


@pytest.mark.parametrize(
    ("first", "second", "seconds"),
    [
        ("14:03:59", "14:04:01,5", [0, 2.5]),
        ("23:59:59", "00:00:01", [0, 2]),
        ("12:59:59 PM", "1:00:01 PM", [0, 2]),
        ("00:00:02", "00:00:04.5", [2, 4.5]),
        ("59:59.0", "00:01.0", [3599, 3601]),
        ("31.01.2025 23:59:59", "01.02.2025 00:00:01", [0, 2]),
        ("28 Feb 2025 23:59:59", "1 Mar 2025 00:00:01", [0, 2]),
        ("01/02/2025 23:59:59", "01/03/2025 00:00:01", [0, 2]),
        ("2025-03-30T01:59:59+01:00", "2025-03-30T03:00:01+02:00", [0, 2]),
    ],
)
def test_clock_times(read, first, second, seconds):
    assert read(f"Time;F\n{first};1\n{second};2\n").numbers(known.TIME) == approx(seconds)


def test_a_time_in_two_parts_needs_a_hint(read):
    assert read("Time (mm:ss),F\n0:30,1\n1:00,2\n").numbers(known.TIME) == approx([30, 60])
    with pytest.raises(InputError, match="hours and minutes"):
        read("Time,F\n0:30,1\n1:00,2\n").numbers(known.TIME)


def test_workbooks(read):
    data = [["Messung"], [], [None, "T (°C)", "F"], [None, 4.5, 1200.25], [None, 10, "37,5"]]
    data.append([None, 20.25, -0.125])
    other = [["T (°C)", "F"], [1, 1.234], [2, 3]]
    content = workbook(Cover=[["Run", 4], ["Gain", 5]], Data=data, Other=other)
    table = read(content)
    assert_clean(table)
    assert "'Data'" in table.warnings[0] and table.place(0).endswith("line 4 (row 1)")
    assert read(content, sheet="other").numbers(known.INTENSITY) == approx([1.234, 3])
    with pytest.raises(InputError, match="Did you mean Data"):
        read(content, sheet="Daten")


@pytest.mark.parametrize("header", ["x", "x (%)"])
def test_a_workbook_s_percentages_and_times_are_what_it_shows(read, header):
    rows = [[header, "time"], [0.005, datetime.time(9, 0, 0)], [0.01, datetime.time(9, 0, 2)]]
    table = read(workbook({"A2": "0.0%", "A3": "0%"}, Data=rows))
    assert table.numbers(known.MASS_FRACTION) == approx([0.005, 0.01])
    assert table.numbers(known.TIME) == approx([0, 2])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_a_long_table_keeps_its_values_labels_and_lines(write, encoding):
    rows = [f"0{i % 3};{i},5;{'' if i == 7 else i};" for i in range(90_000)]
    rows[50_000:50_000] = ["", "# lamp changed"]
    text = "\r\n".join(["Öl", "", "run;T (°C);F;note", *rows])
    table = read_table(write("long.csv", text.encode(encoding)))
    assert np.allclose(table.numbers(known.TEMPERATURE), np.arange(90_000) + 273.65, rtol=1e-12)
    assert list(np.flatnonzero(np.isnan(table.numbers(known.INTENSITY)))) == [7]
    assert table.labels(known.RUN)[-1] == "02" and "line 90005 " in table.place(89_999)


def test_limits(read, monkeypatch):
    with pytest.raises(InputError, match="20,000 columns"):
        read("a," * 30_000 + "\n" + "1," * 30_000)
    monkeypatch.setattr(delimited, "ROW_LIMIT", 100)
    with pytest.raises(InputError, match="100 rows"):
        read("n,F\n" + "1,2\n" * 101)
    monkeypatch.setattr(workbooks, "UNPACKED_LIMIT_MB", 1)
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(2_000_000))
    with pytest.raises(InputError, match="unpacks to 2 MB"):
        read(buffer.getvalue())


def test_our_own_csv_holds_no_formula_and_reads_back(read):
    runs = ["=1+1", "@a", "-x", 'say "b", c', "+2"]
    content = csv_bytes(pd.DataFrame({"run": runs, "intensity": [1.234, -2, np.nan, 1e-30, 5]}))
    assert not any(line[:1] in b"=@+-" for line in content.splitlines())
    table = read(content)
    assert list(table.labels(known.RUN)) == runs
    assert table.numbers(known.INTENSITY) == approx([1.234, -2, np.nan, 1e-30, 5], nan_ok=True)


def test_random_tables_in_random_forms_read_back(read):
    rng = np.random.default_rng(1)
    for _ in range(60):
        values = rng.normal(size=(rng.integers(2, 9), 2)) * 10.0 ** rng.integers(-3, 6)
        separator = rng.choice(["\t", ";", ",", "  ", "|"])
        mark = "." if separator == "," else rng.choice([".", ","])
        style = rng.choice([".6e", ".9f"])
        rows = [[format(value, style).replace(".", mark) for value in row] for row in values]
        lines = [separator.join(row) for row in [["Time (s)", "F"], *rows]]
        text = rng.choice(["\n", "\r\n"]).join([*["A title"] * rng.integers(3), *lines])
        table = read(text.encode(rng.choice(["utf-8-sig", "utf-16", "cp1252"])))
        assert table.numbers(known.TIME) == approx(values[:, 0], rel=1e-5, abs=1e-9)
        assert table.numbers(known.INTENSITY) == approx(values[:, 1], rel=1e-5, abs=1e-9)


def test_damage_gives_an_input_error_and_no_other(read):
    rng = np.random.default_rng(2)
    samples = [s if isinstance(s, bytes) else s.encode() for s in SAME.values()]
    samples.append(workbook(Data=[["n", "F"], [1, 2]]))
    refused = 0
    for sample in samples * 6:
        content = bytearray(sample[: rng.integers(len(sample) // 2, len(sample) + 1)])
        content[rng.integers(len(content))] = rng.integers(256)
        try:
            assert not np.isinf(read(bytes(content)).numbers(known.INTENSITY)).any()
        except InputError:
            refused += 1
    assert refused > 20
