"""No output destroys a file, and a write that fails changes nothing."""

import inspect
import io
import os
import zipfile
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

from fluorox import InputError
from fluorox.cli.app import build_app
from fluorox.io import read_spectra, save_calibration
from fluorox.io.file_kinds import Kind, kind_of_file
from fluorox.io.files import check_outputs, write_files
from fluorox.io.spectra_tables import spectra_csv
from fluorox.io.stores.hdf5 import hdf5_bytes
from fluorox.report.plotting import save_figure
from fluorox.report.study_files import write_study
from fluorox.study.film.analysis import bubbles_from_film
from tests.io.instruments import binaries


def image(form):
    buffer = io.BytesIO()
    Image.fromarray(np.eye(8, dtype=np.uint8)).save(buffer, form)
    return buffer.getvalue()


def zipped(name, content, date=(2024, 5, 6, 7, 8, 10)):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(zipfile.ZipInfo(name, date), content)
    return buffer.getvalue()


POINTS = "".join(f"{400 + n}\t{n}\n" for n in range(9))
PRECIOUS = {
    "log": (hdf5_bytes({}, "fluorox session log", 1), "session's log"),
    "results": (hdf5_bytes({}, "fluorox results", 1), "study's results"),
    "other HDF5": (hdf5_bytes({}, "theirs", 1), "no output of fluorox"),
    "model": (zipped("model.json", '{"format": "fluorox detector model"}'), "detector model"),
    "TIFF": (image("TIFF"), "film or an image"),
    "PNG": (image("PNG"), "film or an image"),
    "GIF": (image("GIF"), "film or an image"),
    "bare pixels": (b"\x80" * 10_000, "film or an image"),
    "JASCO": (binaries.jasco_flat(), "instrument's file"),
    "Shimadzu": (binaries.shimadzu(), "instrument's file"),
    "export": (f"XUNITS\tNANOMETERS\nXYDATA\n{POINTS}".encode("utf-16"), "instrument's file"),
    "bare export": (POINTS.encode(), "instrument's file"),
    "labels": (b"image,x_px,y_px,diameter_px\na.png,1,2,3\n", "labels"),
    "ImageJ's labels": (zipped("0001.roi", b"Iout"), "no output of fluorox"),
    "COCO": (b'{"images": [], "annotations": []}', "no output of fluorox"),
    "workbook": (zipped("xl/workbook.xml", "<a/>"), "workbook"),
}


@pytest.mark.parametrize("name", PRECIOUS)
def test_no_writer_replaces_a_file_of_another_kind(cli, write, published, name):
    content, what = PRECIOUS[name]
    path = write("kept.png", content)
    # The input is missing, so these refusals come before any work.
    for flag in ("--csv", "--plot"):
        assert what in cli.error("excess", "none.csv", "--calibration", "nistir7051", flag, path)
    with pytest.raises(InputError, match=what):
        save_calibration(published, path)
    assert [file.read_bytes() for file in path.parent.iterdir()] == [content]


def test_ones_own_output_is_replaced_by_its_like_only(cli, synthetic, published, write):
    for figure in ("a.png", "a.svg", "a.pdf") * 2:
        save_figure(Figure((1, 1)), figure)
    matrix = synthetic.parent / "samples" / "synthetic_matrix.txt"
    for _ in range(2):
        save_calibration(published, "cal.json")
        assert cli("read", matrix, "--csv", "a.csv").status == 0
    assert "a calibration" in cli.error("read", matrix, "--csv", "cal.json")
    with pytest.raises(InputError, match="a table"):
        save_calibration(published, "a.csv")
    check_outputs([(write("a.model", PRECIOUS["model"][0]), Kind.MODEL)])
    check_outputs([(write("a.zip", zipped("a.roi", b"Iout", (1980, 1, 1, 0, 0, 0))), Kind.LABELS)])


def test_real_files_are_kept_and_their_tables_are_not(shared, write):
    files = [p for p in (shared / "instruments").glob("[a-z]*/*") if p.suffix != ".md"]
    assert {kind_of_file(path) for path in files} == {Kind.INSTRUMENT}
    for path in (path for path in files if path.stat().st_size < 30_000):
        assert kind_of_file(write("a.csv", spectra_csv(read_spectra(path).series))) == Kind.TABLE


@pytest.mark.parametrize("second", ["t.png", "T.PNG", "a/../t.png", "t.png/u.png"])
def test_two_outputs_of_one_name_are_refused(cli, second):
    assert "same name" in cli.error(
        "wall", "none.csv", "--conductivity", 400, "--csv", "t.png", "--plot", second
    )


def test_every_option_that_writes_says_what():
    app, silent = build_app(), []
    for group in (app, *(one.typer_instance for one in app.registered_groups)):
        for command in group.registered_commands:
            for name, parameter in inspect.signature(command.callback).parameters.items():
                marks = getattr(parameter.annotation, "__metadata__", ())
                writes = (
                    name in ("out", "plot", "clip", "certificate")
                    or "csv" in name
                    or "export" in name
                )
                if writes and not any(isinstance(mark, Kind) for mark in marks):
                    silent.append(f"{command.name} {name}")
    # These check for themselves: a folder, or a record that is never replaced.
    assert set(silent) <= {"demo out", "run out", "density out"}


def test_a_study_checks_its_folder_first(cli, write):
    write("results.h5", PRECIOUS["log"][0])
    assert "session's log" in cli.error("run", "none.toml", "--out", ".")
    assert "same name" in cli.error("demo", "--out", "new", "--plot", "new/figures/a.png")
    assert "is a file" in cli.error("demo", "--out", "results.h5/new")


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="no named pipes")
def test_a_pipe_is_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="or a pipe"):
        write_files({tmp_path / "pipe": b"new"})


@pytest.mark.parametrize("failure", [PermissionError(13, "in use"), KeyboardInterrupt()])
@pytest.mark.parametrize("links", [True, False])
@pytest.mark.parametrize("failing", range(4))
def test_a_rename_that_fails_leaves_all_old(write, tmp_path, monkeypatch, failing, links, failure):
    targets = [write("a", "old a"), tmp_path / "figures" / "b", write("c", "old c"), tmp_path / "d"]
    rename = Path.replace

    def refusing(source, target):
        if target == targets[failing] and source.read_text() == "new":
            raise failure
        return rename(source, target)

    def no_link(*_):
        raise OSError("not on this drive")

    monkeypatch.setattr(Path, "replace", refusing)
    if not links:
        monkeypatch.setattr(Path, "hardlink_to", no_link)
    with pytest.raises(InputError if isinstance(failure, OSError) else KeyboardInterrupt):
        write_files(dict.fromkeys(targets, b"new"))
    assert {p.name: p.read_text() for p in tmp_path.iterdir()} == {"a": "old a", "c": "old c"}


def test_a_film_keeps_its_labels_and_replaces_its_own_outputs(cli, write):
    y, x = np.mgrid[:48, :64]
    Image.fromarray(np.where(np.hypot(x - 30, y - 20) < 8, 40, 200).astype(np.uint8)).save("a.png")
    outputs = "--csv a.csv --out a.h5 --clip a.gif --export-labels labels.csv"
    for _ in range(2):
        outcome = cli("bubbles", "a.png", *outputs.split())
        assert outcome.status == 0, outcome.err
    with pytest.raises(InputError, match="is an input"):
        bubbles_from_film("a.png", labels="labels.csv", export_labels="labels.csv")
    assert "labels of bubbles" in cli.error("bubbles", "a.png", "--csv", "labels.csv")
    assert "film's results" in cli.error("teach", "labels.csv", "--out", "a.h5")


def test_a_study_keeps_an_input_that_has_the_name_of_its_table(demo_study, nistir, write):
    table = write("excess.csv", (nistir / "calibration.csv").read_bytes())
    with pytest.raises(InputError, match="is an input"):
        write_study(demo_study, table.parent)
