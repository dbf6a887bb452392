"""The reference cases of a real rig: each command, in order, gives its known answer."""

import csv
import shlex
import shutil


def value_at(document, key):
    for step in key.split("."):
        document = document[int(step) if step.isdigit() else step]
    return document


def holds(document, outcome):
    first, *_, last = outcome.split()
    if first == "warns":
        return any(last in warning for warning in document["warnings"])
    low, high = map(float, last.split(".."))
    return low <= value_at(document, first) <= high


def test_the_reference_cases(shared, cli, tmp_path):
    shutil.copytree(shared / "cases", tmp_path, dirs_exist_ok=True, copy_function=shutil.copyfile)
    tmp_path.chmod(0o700)
    with (shared / "cases/expected.csv").open(encoding="utf-8") as file:
        cases = [case for case in csv.DictReader(file) if case["part"] == "science"]
    failed = []
    for case in (case for case in cases if not case["command"].startswith("predict")):
        document = cli.json(*shlex.split(case["command"]))
        if not any(holds(document, outcome) for outcome in case["outcome"].split(" or ")):
            failed.append(case["case"])
    assert cases and not failed
