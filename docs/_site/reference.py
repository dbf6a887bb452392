"""Writes docs/reference: a page for each command and for each package, from the code."""

import inspect
import re
import shutil
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer
from sphinx.application import Sphinx

import fluorox
from _site.navigation import toctree
from fluorox.cli.app import build_app

DOCS = Path(__file__).resolve().parents[1]
FOLDER = DOCS / "reference"
PINS = DOCS.parent / "tests" / "promises" / "commands"
COMMANDS = typer.main.get_command(build_app()).commands  # type: ignore[attr-defined]
PACKAGES = [name for name in fluorox.__all__ if inspect.ismodule(getattr(fluorox, name))]
_IN_EVERY_RESULT = ("notices", "warnings", "read_as")
_NO_MARKUP = re.compile(r"(?<= )(?=\|\S)|^(?=[A-Z]\. )")  # a |magnitude|; an author's initial


def _plain(text: str) -> str:
    """Help is plain text on one line, but for `code`."""
    parts = " ".join(text.split()).split("`")
    parts[::2] = [re.sub(r"([*_<>|$\[\]\\])", r"\\\1", part) for part in parts[::2]]
    return "`".join(parts)


def _help(text: str) -> Iterator[str]:
    for paragraph in inspect.cleandoc(text).split("\n\n"):
        if not paragraph.startswith("\b"):  # the mark of a paragraph that keeps its lines
            yield _plain(paragraph)
            continue
        kept = paragraph.removeprefix("\b\n")
        yield "```text\n" + inspect.cleandoc(re.sub(r"^Examples?:", "", kept)) + "\n```"


def _options(name: str, command: Any) -> Iterator[str]:
    context = command.make_context(name, [], resilient_parsing=True)
    yield f"```text\nfluorox {name} {' '.join(command.collect_usage_pieces(context))}\n```"
    records = filter(None, (parameter.get_help_record(context) for parameter in command.params))
    rows = [
        "| `" + flag.replace("|", r"\|") + f"` | {_plain(meaning)} |"
        for flag, meaning in records
        if meaning not in ("", "[required]") or flag.startswith("-")
    ]
    yield "\n".join(["| option | meaning |", "|---|---|", *rows])


def _outputs(name: str) -> Iterator[str]:
    """The JSON keys and the columns, from the files in which the tests pin them."""
    path = PINS / f"{name.split()[0]}.txt"
    pins = path.read_text(encoding="utf-8") if path.exists() else ""
    keys = [key.removesuffix("[]") for key in re.findall(f"^{name} json ([^:\n]+)", pins, re.M)]
    measured = {key.removesuffix(".U95") for key in keys if key.endswith(".U95")}
    within = defaultdict(set)
    for key in keys:
        parent, _, last = key.rpartition(".")
        if key.startswith(_IN_EVERY_RESULT) or key in measured:
            continue
        if parent in measured and last in ("value", "u", "U95"):
            parent, _, last = parent.rpartition(".")
            within[parent].add(f"`{last.removesuffix('[]')}` (Q)")
        else:
            within[parent].add(f"`{last}`")
    if within:
        yield (
            "With `--json` it gives those of these keys that apply, and the "
            "[common ones](../../commands.md#conventions). "
            "Q marks a measured quantity, and [] a list."
        )
        rows = [
            f"| {f'`{parent}`' if parent else 'the top level'} | {', '.join(sorted(names))} |"
            for parent, names in sorted(within.items())
        ]
        yield "\n".join(["| in | keys |", "|---|---|", *rows])
    columns = defaultdict(list)
    for flag, column in re.findall(rf"^{name} csv (\S+) (.+)", pins, re.M):
        columns[flag].append(f"`{column}`")
    for flag, names in columns.items():
        yield f"Columns of `{flag}`: {', '.join(names)}."


def _command(name: str, command: Any) -> Iterator[str]:
    yield f"{'#' * len(name.split())} {name}"
    yield from _help(command.help)
    if hasattr(command, "commands"):
        for word, member in command.commands.items():
            yield from _command(f"{name} {word}", member)
    else:
        yield from _options(name, command)
        yield from _outputs(name)


def _package(package: Any) -> Iterator[str]:
    members = {name: getattr(package, name) for name in package.__all__}
    # In the order of their modules, which keeps a topic together.
    names = sorted(
        (name for name, item in members.items() if callable(item)),
        key=lambda name: members[name].__module__,
    )
    yield f"{package.__name__}\n{'=' * len(package.__name__)}"
    yield f".. automodule:: {package.__name__}"
    yield "\n   ".join([".. autosummary::", ":nosignatures:", "", *names])
    for name in names:
        if inspect.isclass(members[name]):
            yield f".. autoclass:: {name}\n   :members:\n   :exclude-members: model_config"
        else:
            yield f".. autofunction:: {name}"


def _write_pages(app: Sphinx) -> None:
    pages = {f"commands/{name}.md": _command(name, one) for name, one in COMMANDS.items()}
    pages |= {f"python/{name}.rst": _package(getattr(fluorox, name)) for name in PACKAGES}
    pages["python/fluorox.rst"] = _package(fluorox)
    shutil.rmtree(FOLDER, ignore_errors=True)
    for name, paragraphs in pages.items():
        (FOLDER / name).parent.mkdir(parents=True, exist_ok=True)
        (FOLDER / name).write_text("\n\n".join(paragraphs) + "\n", encoding="utf-8")


def _linked(text: str, targets: dict[str, str], pattern: str) -> str:
    """Makes a link of each match whose first group has a target."""

    def link(found: re.Match[str]) -> str:
        return f"[{found[0]}]({targets[found[1]]})" if found[1] in targets else found[0]

    return re.sub(pattern, link, text, flags=re.M)


def _list_pages(app: Sphinx, page: str, source: list[str]) -> None:
    """Hangs the written pages under the two overviews, and links the names there to them."""
    if page == "commands":
        pages = {name: f"reference/commands/{name}" for name in sorted(COMMANDS)}
        targets = {name: f"{page}.md" for name, page in pages.items()}
        source[0] = _linked(source[0], targets, r"(?<=^\| )`(\w+)[^`]*`")
        source[0] += toctree(list(pages.values()), hidden="")
    elif page == "api":
        packages = {"fluorox": fluorox} | {name: getattr(fluorox, name) for name in PACKAGES}
        targets = {
            name: f"#{package.__name__}.{name}"
            for package in packages.values()
            for name in package.__all__
            if callable(getattr(package, name))
        }
        source[0] = _linked(source[0], targets, r"`(\w+)`")
        source[0] += toctree([f"reference/python/{name}" for name in packages], hidden="")


def _as_written(app: Sphinx, *arguments: Any) -> None:
    """Docstrings are written for help(), so some of their text must not be read as markup."""
    lines = arguments[-1]
    for number, line in enumerate(lines):
        if ">>>" not in line:
            lines[number] = _NO_MARKUP.sub(r"\\", re.sub("`(?=[²³])", r"`\\ ", line))


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-docstring", _as_written)
    app.connect("builder-inited", _write_pages)
    app.connect("source-read", _list_pages)
