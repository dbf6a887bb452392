"""Tables as people head them, through the commands, and what the results say of them."""

import csv
import shlex
import shutil
from functools import reduce

from fluorox import io, study
from fluorox.report.sections.study import study_sections
from fluorox.study.campaign.results import results_bytes

JARS = "Note,Conc (µM),I1,I2\na,1,40.2,40.7\nb,2,79.7,80.2\nc,3,120.1,120.6\nd,4,160.3,160.1\n"


def test_the_reference_cases(cli, shared, tmp_path):
    shutil.copytree(shared / "cases", tmp_path, dirs_exist_ok=True, copy_function=shutil.copyfile)
    with (tmp_path / "expected.csv").open(encoding="utf-8") as stream:
        cases = [case for case in csv.DictReader(stream) if case["part"] == "tables"]
    assert cases
    for case in cases:
        arguments = shlex.split(case["command"])
        best, *words = case["outcome"].split(" or ")[0].split()
        if best == "refused":
            assert "".join(words) in cli.error(*arguments), case
        elif best == "warns":
            assert words[0] in " ".join(cli.json(*arguments)["warnings"]), case
        else:
            keys = [int(key) if key.isdigit() else key for key in best.split(".")]
            low, high = map(float, words[1].split(".."))
            assert low <= reduce(lambda at, key: at[key], keys, cli.json(*arguments)) <= high, case


def test_a_result_says_what_it_read(cli, write):
    path = write("jars.csv", JARS)
    assert cli.json("calibrate", path, "--model", "line")["read_as"] == [
        {
            "file": "jars.csv",
            "columns": {
                "concentration": {
                    "header": "Conc (µM)",
                    "unit": "µM",
                    "number": 2,
                    "replicates": [],
                },
                "intensity": {"header": "I1", "unit": "", "number": 3, "replicates": ["I2"]},
            },
            "unused": ["Note"],
        }
    ]
    line = (
        "Read jars.csv: concentration from 'Conc (µM)' in µM and intensity from 'I1' and 'I2'; "
        "unused: 'Note'"
    )
    assert line in cli("calibrate", path, "--model", "line", "--out", "a.json").out.splitlines()
    assert line in repr(io.load_calibration("a.json"))


def test_a_study_shows_and_stores_how_each_table_was_read(demo_study, write):
    tables = {table.file: table for table in demo_study.read_as}
    assert tables["density.csv"].unused == ("density_kg_m3",)  # the campaign gives the volume
    assert {"calibration.csv", "excess_readings.csv"} < tables.keys()
    blocks = [block for section in study_sections(demo_study) for block in section.blocks]
    (shown,) = (block for block in blocks if "Read as" in getattr(block, "header", ()))
    assert {row[0] for row in shown.rows} == {*tables, ""}
    stored = study.load_results(write("results.h5", results_bytes(demo_study)))
    assert stored.read_as == demo_study.read_as
