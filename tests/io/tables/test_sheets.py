import io
import zipfile

import numpy as np
import openpyxl
import pytest
from pytest import approx

from fluorox import InputError
from fluorox.io.tables import columns as known
from fluorox.io.tables.reader import read_table
from fluorox.io.tables.workbooks import is_workbook

SPACES = " ".join(
    f'xmlns:{part}="urn:oasis:names:tc:opendocument:xmlns:{part}:1.0"'
    for part in ("office", "table", "text")
)
ENTITY = '<!DOCTYPE x [<!ENTITY a "aaaaaaaaaa"><!ENTITY b "&a;&a;&a;&a;">]>'


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def cell(value, kind="float", times=1):
    field = "time-value" if kind == "time" else "value"
    return (
        f'<table:table-cell office:value-type="{kind}" office:{field}="{value}" '
        f'table:number-columns-repeated="{times}"><text:p>{value}</text:p></table:table-cell>'
    )


def row(*cells, times=1):
    end = '<table:table-cell table:number-columns-repeated="16000"/>'
    start = f'<table:table-row table:number-rows-repeated="{times}">'
    return f"{start}{''.join(cells)}{end}</table:table-row>"


def ods(*rows, prologue=""):
    sheet = f'<table:table table:name="Data">{"".join(rows)}</table:table>'
    body = f"<office:body><office:spreadsheet>{sheet}</office:spreadsheet></office:body>"
    document = f"{prologue}<office:document-content {SPACES}>{body}</office:document-content>"
    return zipped({"content.xml": document})


ODS = ods(
    row(),
    row(*(cell(name, "string") for name in ("Öl (%)", "time", "F"))),
    row(cell(0.005, "percentage"), cell("PT00H00M02S", "time"), cell(1.234)),
    row(cell(0.01, "percentage"), cell("PT00H00M04.5S", "time"), cell("OVER", "string")),
    row(cell(0.02, "percentage"), cell("PT00H00M07S", "time"), cell(300)),
    row(times=1_048_000),
)


@pytest.fixture(params=["xls", "ods"])
def content(request, fixtures):
    """The same cells in both. xlwt wrote the first."""
    return (fixtures / "readings.xls").read_bytes() if request.param == "xls" else ODS


def test_a_sheet_gives_what_it_shows(write, content):
    table = read_table(write("book", content))
    assert table.numbers(known.MASS_FRACTION) == approx([0.005, 0.01, 0.02])
    assert table.numbers(known.TIME) == approx([2, 4.5, 7])
    assert table.numbers(known.INTENSITY) == approx([1.234, np.nan, 300], nan_ok=True)
    assert "line 3 " in table.place(0)


def test_damage_gives_an_input_error_and_no_other(write, content):
    rng, refused = np.random.default_rng(0), 0
    for _ in range(60):
        damaged = np.frombuffer(content, np.uint8).copy()
        damaged[rng.integers(damaged.size, size=6)] = rng.integers(256, size=6)
        try:
            read_table(write("book", damaged.tobytes())).numbers(known.INTENSITY)
        except InputError:
            refused += 1
    assert refused > 10


def test_a_compound_file_without_a_workbook_is_left_to_other_readers(fixtures):
    content = (fixtures / "readings.xls").read_bytes()
    other = content.replace(*(name.encode("utf-16-le") for name in ("Workbook", "DataInfo")))
    assert is_workbook(content) and not is_workbook(other)


def test_repeats_are_made_but_bounded(write):
    head = row(cell("c", "string"), cell("F", "string"))
    assert len(read_table(write("a.ods", ods(head, row(cell(2, times=2), times=3))))) == 3
    for huge in (row(cell(1, times=10**10)), row(cell(1), times=10**10), row(times=10**10) + head):
        with pytest.raises(InputError, match="limit"):
            read_table(write("a.ods", ods(head, huge)))


def test_xml_entities_are_not_expanded(write):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for cells in (["c", "F"], [1, 2], [3, 4]):
        book.active.append(cells)
    book.save(buffer)
    with zipfile.ZipFile(buffer) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    members["xl/worksheets/sheet1.xml"] = ENTITY.encode() + members["xl/worksheets/sheet1.xml"]
    for content in (zipped(members), ods(row(cell("&b;", "string")), prologue=ENTITY)):
        with pytest.raises(InputError, match="damaged"):
            read_table(write("book", content))
