"""Every command's arguments, JSON keys and CSV columns, pinned in commands/NAME.txt.

The `$ fluorox` lines that open such a file are run in order, with --json, among the files of
inputs.py. To reach another key or column, add such a line (in a new file, for a new command) and
run: python -m tests.promises
"""

import csv
import shlex
import shutil
from pathlib import Path

import pytest
from matplotlib.figure import Figure
from typer.core import TyperGroup

from tests.promises import pins

FOLDER = pins.HERE / "commands"
FREE_DEFAULTS = {"bubbles flag --mode"}  # the best detector may change
KINDS = {bool: "boolean", int: "number", float: "number", str: "text"}


@pytest.fixture(scope="module")
def contexts():
    return []


@pytest.fixture
def program(cli, monkeypatch, contexts):
    """The parser's context, caught once as it is asked for --help."""
    if not contexts:
        monkeypatch.setattr(TyperGroup, "format_help", lambda _, ctx, __: contexts.append(ctx))
        assert cli("--help").status == 0
    return contexts[0]


@pytest.fixture
def blank_figures(monkeypatch):
    """Drawing is most of a study's time, and no figure is pinned."""
    save, blank = Figure.savefig, Figure(figsize=(0.1, 0.1))
    monkeypatch.setattr(Figure, "savefig", lambda _, *args, **named: save(blank, *args, **named))


def subcommands(command, context):
    names = command.list_commands(context) if isinstance(command, TyperGroup) else []
    return {name: command.get_command(context, name) for name in names}


def parameter_lines(name, command):
    yield name
    positional = [p for p in command.params if p.param_type_name == "argument"]
    for p in command.params:
        if p in positional:
            labels = [f"{name} argument {positional.index(p)}"]
        else:
            labels = [f"{name} flag {flag}" for flag in p.opts + p.secondary_opts]
        count = 0 if getattr(p, "is_flag", False) else "several" if p.nargs < 0 else p.nargs
        kind = getattr(p, "type_descriptor", None) or p.type  # by Typer's version
        for label in labels:
            default = pins.ANY_DEFAULT if label in FREE_DEFAULTS else pins.shown(p.default)
            yield label + (pins.REQUIRED if p.required else f" = {default}")
            yield f"{label} takes {count}"
            yield from [f"{label} repeats"] * bool(p.multiple)
            yield from (f"{label} accepts {one}" for one in getattr(kind, "choices", None) or ())


def command_lines(name, command, context):
    yield from parameter_lines(name, command)
    for word, subcommand in subcommands(command, context).items():
        yield from command_lines(f"{name} {word}", subcommand, context)


def json_paths(item, path=""):
    if isinstance(item, dict) and item:
        for key, value in item.items():
            yield from json_paths(value, f"{path}.{key}" if path else key)
    elif isinstance(item, list):
        # A list of notices, warnings or flags may well become empty.
        kept = [] if path == "notices" else [one for one in item if not isinstance(one, str)]
        for element in kept or [None]:
            yield from json_paths(element, f"{path}[]")
    else:
        yield f"{path}: {KINDS[type(item)]}" if type(item) in KINDS else path


def output_lines(cli, words, is_group):
    name, before = " ".join(words[: 1 + is_group]), set(Path().rglob("*.csv"))
    yield from (f"{name} json {path}" for path in json_paths(cli.json(*words)))
    for path in set(Path().rglob("*.csv")) - before:
        # A file is known by the flag that names it, or else by the name that fluorox gave it.
        label = words[words.index(path.name) - 1] if path.name in words else path.name
        rows = [row for row in path.read_text("utf-8-sig").splitlines() if not row.startswith("#")]
        yield from (f"{name} csv {label} {column}" for column in next(csv.reader(rows)))


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.txt")), ids=lambda path: path.stem)
def test_a_command_keeps_its_promises(path, cli, program, inputs, blank_figures):
    shutil.copytree(inputs, Path(), dirs_exist_ok=True)
    command = subcommands(program.command, program)[path.stem]
    found = set(command_lines(path.stem, command, program))
    for run in pins.read(path)[0]:
        words = shlex.split(run.removeprefix(pins.RUN))
        found.update(output_lines(cli, words, isinstance(command, TyperGroup)))
    pins.hold(path, found)


def test_the_program_keeps_its_own_flags_and_its_commands(program):
    names = [f"fluorox {name}" for name in subcommands(program.command, program)]
    flags = [f"fluorox flag {flag}" for flag in program.help_option_names]
    own = parameter_lines("fluorox", program.command)
    pins.hold(pins.HERE / "program.txt", [*own, *names, *flags])
