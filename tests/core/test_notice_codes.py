import ast
import pickle
import re
from pathlib import Path

import numpy as np
import pytest

import fluorox
from fluorox.core.errors import InputError, needs
from fluorox.core.notices import Notice, Setting, about, merged, note
from fluorox.fluorescence.calibration.curve import Calibration
from fluorox.fluorescence.calibration.fit import calibrate
from fluorox.io.stores.calibration import load_calibration, save_calibration
from fluorox.io.stores.hdf5 import hdf5_bytes, read_hdf5
from fluorox.io.tables.columns import INTENSITY
from fluorox.io.tables.reader import read_table

C = np.repeat(np.arange(8.0), 4)
CURVE = 10 * (1 - 10 ** (-0.05 * C)) + np.tile([0.01, -0.01, 0.02, -0.02], 8)


@pytest.mark.parametrize(
    "package", ["core", "stats", "fluids", "fluorescence", "excess", "boiling", "io", "study"]
)
def test_no_message_names_a_flag(package):
    found = []
    for path in (Path(fluorox.__file__).parent / package).rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        found += [
            f"{path}:{node.lineno}"
            for node in nodes
            if isinstance(node, ast.Constant) and node not in docstrings
            if isinstance(node.value, str) and re.search(r"(?<![\w-])--[a-z]", node.value)
        ]
    assert not found


def test_a_matter_is_said_once_and_levels_stay_apart():
    notices = [note("wide", f"Widened {n // 2}.").about(f"t{n}") for n in range(5)]
    said = merged([*notices, Notice("wide", "Far.").about("t9"), *about("t0", ["Mine."])], most=1)
    assert said == ("t0 and t1: Widened 0. Likewise t2, t3 and t4.", "t9: Far.", "t0: Mine.")
    assert [notice.level for notice in said] == ["note", "warning", "warning"]


def test_code_and_remedy_survive_a_prefix_and_pickling():
    for item in (needs("No gap.", "gap_mm"), note("needs_gap_mm", "No gap.", Setting("gap_mm"))):
        copy = pickle.loads(pickle.dumps(item.about("a.csv")))
        assert (copy.code, copy.remedy) == ("needs_gap_mm", (Setting("gap_mm"),))


def test_a_missing_file_and_a_missing_column_have_codes(tmp_path):
    with pytest.raises(InputError) as caught:
        read_table(tmp_path / "a.csv")
    assert caught.value.code == "missing_file"
    (tmp_path / "a.csv").write_text("a,b\n1,2\n")
    with pytest.raises(InputError) as caught:
        read_table(tmp_path / "a.csv").numbers(INTENSITY)
    assert (caught.value.code, caught.value.remedy[0].name) == ("missing_column", "columns")


@pytest.mark.parametrize(("miss", "level"), [(0.08, "note"), (1.0, "warning")])
def test_an_outlier_is_a_warning_if_it_moves_the_curve(miss, level):
    warnings = calibrate(C, CURVE + miss * (np.arange(C.size) == 16)).warnings
    assert [w.level for w in warnings if w.code == "outliers"] == [level]


def test_notices_survive_both_stores(tmp_path):
    fit = calibrate(C, CURVE + 0.6)
    assert any(w.remedy == (Setting("offset", True),) for w in fit.warnings)
    save_calibration(fit, tmp_path / "a.json")
    (tmp_path / "a.h5").write_bytes(hdf5_bytes(fit, "test", 1))
    for loaded in (
        load_calibration(tmp_path / "a.json"),
        read_hdf5(tmp_path / "a.h5", Calibration, "test", 1),
    ):
        assert [w.to_dict() for w in loaded.warnings] == [w.to_dict() for w in fit.warnings]
