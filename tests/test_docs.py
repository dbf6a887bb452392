"""The examples in the manual, in --help and in the notebooks run, and links lead somewhere."""

import re
import shlex
from pathlib import Path

import nbformat
import pytest
import typer
from nbclient import NotebookClient

import fluorox
from benchmarks.validation import __main__ as validation
from fluorox.cli.app import build_app
from fluorox.study import init_campaign

ROOT = Path(__file__).resolve().parent.parent
BUILT = {"_build", "reference"}
MANUAL = [
    p for p in sorted((ROOT / "docs").rglob("*.md")) if not BUILT & {*p.relative_to(ROOT).parts}
]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *MANUAL]
EXAMPLES = {"study": "nistir7051", "synthetic": "synthetic", "samples": "samples"}
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def commands(group, prefix=()):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, (*prefix, name))
        else:
            yield " ".join((*prefix, name)), command


COMMANDS = dict(commands(typer.main.get_command(build_app())))


def check_console(code, cli):
    """Each command works, and prints the lines that are shown under it."""
    for example in re.split(r"^\$ fluorox ", code.replace("\\\n", " "), flags=re.M)[1:]:
        line, *shown = example.splitlines()
        outcome = cli(*shlex.split(line, comments=True))
        assert outcome.status == 0, f"{line}\n{outcome.err}"
        assert set(shown) <= {"", *map(str.rstrip, outcome.out.splitlines())}, outcome.out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_a_pages_examples_and_links(page, cli):
    text, names = page.read_text(encoding="utf-8"), {}
    for folder, example in EXAMPLES.items():
        if f"$ fluorox init {folder}" not in text:
            init_campaign(folder, example)
    for language, code in re.findall(r"^```(console|python|toml)\n(.*?)^```", text, re.M | re.S):
        if language == "toml" and "[fluids]" in code:
            Path("campaign.toml").write_text(code, encoding="utf-8")
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        if language == "console":
            check_console(code, cli)
    for link in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / link).exists(), link


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_an_example_that_parses_and_is_in_the_manual(name):
    command = COMMANDS[name]
    text = re.split(r"Examples?:", command.help)[1].split("\n\n")[0]
    lines = [
        line for line in re.split(r"\s*\bfluorox ", " ".join(text.split())) if line.startswith(name)
    ]
    assert lines
    for line in lines:
        command.make_context(name, shlex.split(line.removeprefix(name)))
    assert f"`{name}" in (ROOT / "docs/commands.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_in_any_folder_and_draws(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)


def test_the_validation_page_is_current():
    assert validation.PAGE.read_text(encoding="utf-8") == validation.page()


def test_the_citation_is_of_this_version():
    lines = (ROOT / "CITATION.cff").read_text(encoding="utf-8").splitlines()
    assert f"version: {fluorox.__version__}" in lines
