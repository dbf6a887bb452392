import dataclasses
import json
import subprocess
import sys
from dataclasses import dataclass

import pytest

from fluorox import excess, fluorescence, study
from fluorox.core.notices import Notice, Setting, note
from fluorox.core.result import Result
from fluorox.stats import measured
from fluorox.views import Table, base, table_lines, tables_of
from fluorox.views.display import table_html
from tests.promises.inputs import write_inputs
from tests.promises.test_frames import boiling_results, film_results, fluorescence_results


@dataclass(frozen=True, eq=False, repr=False)
class Weighing(Result):
    mass: object
    warnings: tuple[str, ...]

    def summary(self):
        return {"mass (kg)": self.mass}


def results_in(item):
    if isinstance(item, Result):
        yield item
    if dataclasses.is_dataclass(item):
        item = [getattr(item, field.name) for field in dataclasses.fields(item)]
    if isinstance(item, list | tuple):
        for part in item:
            yield from results_in(part)


def test_every_result_has_a_dict_and_shows_its_tables(tmp_path, fixtures):
    write_inputs(tmp_path, fixtures)
    made = [*fluorescence_results(tmp_path, tmp_path / "log.h5"), *boiling_results(tmp_path)]
    found = {type(result): result for result in results_in([*made, *film_results(tmp_path)])}
    for result in found.values():
        assert "notices" in json.loads(json.dumps(result.to_dict(), allow_nan=False))
        for table in tables_of(result):
            assert table_html(table) in result._repr_html_()
            assert all(line in repr(result) for line in table_lines(table))

    assert study.teach_detector  # its module defines a result too
    # Views are found by a class's name, so none may be misspelt or ambiguous.
    names = [kind.__name__ for kind in Result.__subclasses__() if "fluorox" in kind.__module__]
    assert len(set(names)) == len(names)
    assert {*base.document, *base.tables} - {"object", "Path", "Session"} <= set(names)


def test_a_result_with_no_view_gives_its_fields_and_python_remedies():
    said = (note("dry", "Taken as dry."), Notice("tare", "No tare.", Setting("tare", True)), "Own.")
    result = Weighing(measured(2.0, 0.5, "balance"), said)
    assert result.to_dict()["mass"] == {"value": 2, "u": 0.5, "U95": pytest.approx(0.98, abs=1e-3)}
    assert [(n["level"], n["code"]) for n in result.to_dict()["notices"]] == [
        ("note", "dry"),
        ("warning", "tare"),
        ("warning", "other"),
    ]
    assert repr(result).splitlines()[1:] == [
        "  mass (kg)  2.00 ± 0.98",
        "  warning: No tare. [tare=True]",
        "  warning: Own.",
        "  note: Taken as dry.",
    ]


def test_results_of_arrays_have_an_entry_for_each(published, fluids):
    found = fluorescence.concentration_from_intensity(published, [35, 1e5])
    assert found.to_dict()["interval"][1] == [None, None]
    assert "saturated" in found.to_dict()["flags"][1] and "concentration" in repr(found)
    assert len(excess.predict_excess(fluids, [0.01, 0.02], 277.6, 6).to_dict()["gamma"]) == 2


def test_users_text_stays_text():
    table = Table(["<b>"], [["<i>\x1b[2J"]], "<u>", "<s>")
    assert not {"<b>", "<i>", "<u>", "<s>"} & {f"<{x[:2]}" for x in table_html(table).split("<")}
    assert "\x1b" not in "".join(table_lines(table))


def test_the_terminal_and_python_show_the_same_tables(cli, nistir):
    result = study.boiling_from_file(nistir / "boiling_curves.csv")
    printed = cli("boiling", nistir / "boiling_curves.csv").out
    assert all("\n".join(table_lines(table)) in printed for table in tables_of(result))


def test_the_views_load_no_science():
    script = "import sys; from fluorox.views import base; base._load_views(); print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    ours = {name.split(".")[1] for name in run.stdout.split() if name.startswith("fluorox.")}
    assert ours <= {"core", "stats", "views"}
