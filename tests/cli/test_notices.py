"""Warnings, notes and remedies, as the terminal and the report give them."""

import ast
from dataclasses import replace
from pathlib import Path

import pytest

import fluorox
from fluorox.cli.spelling import FLAGS, spelling
from fluorox.core.errors import InputError
from fluorox.core.notices import Notice, Setting, note
from fluorox.report import write_study
from tests.promises.test_commands import blank_figures  # noqa: F401
from tests.test_docs import COMMANDS

SAID = (
    note("assumed", "It was assumed."),
    Notice("doubt", "It is doubtful.", [Setting("offset", True), Setting("volume_mL")]),
)


def flags_of(name):
    return [flag for p in COMMANDS[name].params for flag in (*p.opts, *p.secondary_opts)]


def settings_in_source():
    """The names in `Setting("name")`, `needs(reason, "name", ...)` and `setting="name"`."""
    for path in Path(fluorox.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            called = isinstance(node, ast.Call) and getattr(node.func, "id", "")
            named = [node.value] if isinstance(node, ast.keyword) and node.arg == "setting" else []
            if called in ("Setting", "needs"):
                named = node.args[:1] if called == "Setting" else node.args[1:]
            yield from (name.value for name in named if isinstance(name, ast.Constant))


def test_every_setting_has_a_spelling_on_the_command_line():
    spellings = [spelling(name, flags_of(name)) for name in COMMANDS]
    names = set(settings_in_source())
    unspelled = {name for name in names if not any(spell(Setting(name)) for spell in spellings)}
    assert len(names) > 20 and not unspelled
    every_flag = {flag for name in COMMANDS for flag in flags_of(name)}
    assert {flag for flags in FLAGS.values() for flag in flags.split()} <= every_flag


@pytest.mark.parametrize(
    ("command", "setting", "spelled"),
    [
        ("calibrate", Setting("jar_volume_mL"), "--jar-volume-mL"),
        ("calibrate", Setting("model", "line"), "--model line"),
        ("calibrate", Setting("cluster_by_run", False), "--no-cluster-by-run"),
        ("calibrate", Setting("fluids"), "--refrigerant, --lubricant"),
        ("density", Setting("columns"), "--column"),
        ("read", Setting("columns", {"a": 1, "b": "T 2"}), '--column a=1 --column "b=T 2"'),
        ("run", Setting("columns", {"a": 1}), 'columns = { a = "1" } in campaign.toml'),
        ("boiling", Setting("reference"), "--reference-fluid"),
        ("density", Setting("gap_mm"), None),
        ("run", Setting("offset", True), "calibration.offset = true in campaign.toml"),
        ("demo", Setting("drop_outliers", True), "drop_outliers = true in campaign.toml"),
        ("run", Setting("alpha"), None),
    ],
)
def test_a_setting_is_spelled_for_the_running_command(command, setting, spelled):
    assert spelling(command, flags_of(command))(setting) == spelled


def test_notes_wait_for_verbose(cli, nistir, monkeypatch):
    fit = replace(fluorox.study.density_from_file(nistir / "density.csv"), warnings=SAID)
    monkeypatch.setattr(fluorox.study, "density_from_file", lambda *_, **__: fit)
    warning, outcome = "Warning: It is doubtful. [--volume-mL]\n", cli("density", "a.csv")
    assert outcome.err == warning and "--verbose shows 1 note" in outcome.out
    assert cli("density", "a.csv", "--verbose").err == "Note: It was assumed.\n" + warning
    assert cli.json("density", "a.csv")["warnings"] == ["It was assumed.", "It is doubtful."]
    assert all("--verbose" in flags_of(name) for name in COMMANDS)


def test_an_error_ends_with_its_flag(cli, monkeypatch):
    def refuse(*_, **__):
        raise InputError("no volume.", remedy=Setting("volume_mL"))

    monkeypatch.setattr(fluorox.study, "density_from_file", refuse)
    assert cli.error("density", "a.csv") == "Error: no volume. [--volume-mL]\n"


@pytest.mark.usefixtures("blank_figures")
def test_the_demo_is_quiet_and_ends_with_its_answer_and_its_report(cli):
    outcome = cli("demo")
    assert len(outcome.err.splitlines()) <= 4
    assert "Γ (kg/m²)" in outcome.out and "report.html" in outcome.out.splitlines()[-1]


@pytest.mark.usefixtures("blank_figures")
def test_a_report_has_its_warnings_first_and_its_notes_apart(demo_study, tmp_path):
    page = write_study(replace(demo_study, warnings=SAID), tmp_path).read_text(encoding="utf-8")
    marks = (">Warnings<", "doubtful. [calibration.offset", ">Calibration<", ">Notes<", "assumed.")
    assert [page.index(mark) for mark in marks] == sorted(map(page.index, marks))
