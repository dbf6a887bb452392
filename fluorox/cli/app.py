"""Finds the commands, and turns bad input into one message and exit status 2."""

import importlib
import pkgutil
import sys
from typing import Annotated

import typer

from fluorox import __version__
from fluorox.cli import commands
from fluorox.cli.terminal import say
from fluorox.core.errors import InputError
from fluorox.io.files import files_read

BAD_INPUT = 2


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"fluorox {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """From a refrigerant boiling laboratory's raw files to results with their uncertainty.

    Start with `fluorox demo`. `fluorox COMMAND --help` shows an example of each command.
    """


def build_app() -> typer.Typer:
    app = typer.Typer(
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    for found in pkgutil.iter_modules(commands.__path__):
        module = importlib.import_module(f"{commands.__name__}.{found.name}")
        # Given in full, a summary is wrapped in the list of commands, and not cut off.
        if hasattr(module, "app"):
            summary = module.app.info.help.splitlines()[0]
            app.add_typer(module.app, name=found.name, short_help=summary, no_args_is_help=True)
        else:
            summary = (module.command.__doc__ or "").partition("\n")[0]
            app.command(found.name, short_help=summary)(module.command)
    return app


def main(arguments: list[str] | None = None) -> None:
    # Redirected output on Windows is in a code page that has no Γ.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="fluorox-spell-out")
    try:
        with files_read():
            build_app()(arguments, prog_name="fluorox")
    except InputError as error:
        say(f"Error: {error}", sys.stderr)
        sys.exit(BAD_INPUT)
    except OSError as error:
        if error.filename is None:
            raise
        say(
            f"Error: {error.filename}: {error.strerror}. Check the name and its permissions.",
            sys.stderr,
        )
        sys.exit(BAD_INPUT)
