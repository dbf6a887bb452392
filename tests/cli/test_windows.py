"""What differs on Windows, simulated."""

import csv
import io
import json
import os
import string
import sys
from types import SimpleNamespace

import pandas as pd
import pytest
import typer.core

from fluorox.cli.app import main
from fluorox.io.csv_output import append_rows, csv_bytes
from fluorox.io.toml_files import Settings, read_toml


@pytest.fixture
def typed(cli, monkeypatch, capsys):
    """Runs a command line as cmd.exe passes it on, where Click believes that it is on Windows."""
    monkeypatch.setattr(typer.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))

    def run(line):
        monkeypatch.setattr(sys, "argv", ["fluorox", *line.split(), "--json"])
        with pytest.raises(SystemExit):
            main()
        out, err = capsys.readouterr()
        return json.loads(out)["series"][0]["y"][0] if out else err

    return run


def test_brackets_are_part_of_a_name_and_a_star_is_a_pattern(typed, write):
    for name, y in (("run1.csv", 1), ("run[1].csv", 2)):
        write(name, f"wavelength_nm,intensity\n400,{y}\n401,5\n402,7\n")
    assert typed("read run[1].csv") == typed("read run[1]*") == 2
    assert typed("read run?.csv") == 1
    assert "no such file" in typed("read run[12].csv")
    assert "2 files" in typed("read run*.csv")


def test_a_csv_is_marked_only_if_excel_needs_it(tmp_path):
    assert csv_bytes(pd.DataFrame({"gamma": [1]})) == b"gamma\r\n1\r\n"
    assert csv_bytes(pd.DataFrame({"Γ": ["µ"]})) == b"\xef\xbb\xbf" + "Γ\r\nµ\r\n".encode()
    for names in ("aµΓb", "µa"):
        path = tmp_path / f"{len(names)}.csv"
        for name in names:
            append_rows(path, pd.DataFrame({"image": [name]}))
        assert path.read_text("utf-8").split() == ["\ufeffimage", *names]


def test_a_plain_reader_finds_the_promised_headers(demo_study):
    text = csv_bytes(demo_study.to_frame()).decode("utf-8")
    assert text.isascii() and "gamma_kg_m2" in next(csv.reader(io.StringIO(text)))


def test_a_result_prints_to_a_cp1252_stream(demo_study, monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252")
    monkeypatch.setattr(sys, "stdout", stream)
    print(demo_study, [demo_study], flush=True)
    text = stream.buffer.getvalue().decode("cp1252")
    assert "Gamma" in text and "±" in text and "?" not in text


class Named(Settings):
    file: str = ""
    files: tuple[str, ...] = ()
    title: str = ""


PATHS = [
    *(f"data\\{letter}un.csv" for letter in string.ascii_letters + "0Ö_"),
    r"C:\Users\Bob's\new.csv",
    r"data\u2024.csv",
    r"runs\U00000001\a.csv",
    r"films\new",
    "films\\new\\",
    r"\tests\readings",
    r"\\nas\bench\run #1.csv",
    r"..\raw\a,b.csv",
]


def test_any_path_in_a_campaign_reads_as_typed(write):
    for path in PATHS:
        for spelled in (f'"{path}"', json.dumps(path)):
            text = f'file = {spelled}  # "new"\nfiles = [{spelled}, {spelled}]\n'
            read = read_toml(write("c.toml", text), Named, 1)
            assert (read.file, *read.files) == (path,) * 3, text


def test_escapes_that_are_meant_stay_escapes(write, tmp_path):
    text = r'title = "Run\t\"7\" \u0393"' + "\n" + r'file = "runs\u1234.csv"'
    read = read_toml(write("c.toml", text), Named, 1)
    assert (read.title, read.file) == ('Run\t"7" Γ', "runs\u1234.csv")
    (tmp_path / "runs").mkdir()
    write("runs/u1234.csv", "1")
    assert read_toml(tmp_path / "c.toml", Named, 1).file == r"runs\u1234.csv"
