"""Finds the commands, gives them the options that all share, and shows what they return."""

import importlib
import inspect
import pkgutil
import sys
from collections.abc import Callable
from typing import Annotated, Any

import typer

from fluorox import __version__
from fluorox.cli import commands, options
from fluorox.cli.output import Drawn, Logged, Shown, finish
from fluorox.cli.paths import checked_paths
from fluorox.cli.spelling import spelling
from fluorox.cli.terminal import say
from fluorox.core.code_pages import SPELL_OUT
from fluorox.core.errors import InputError
from fluorox.core.notices import as_notice, with_remedy

BAD_INPUT = 2

_CONTEXT, _PLOT, _JSON, _VERBOSE = (
    inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=kind)
    for name, kind, default in (
        ("context", typer.Context, None),
        ("plot", options.Plot, None),
        ("as_json", options.Json, False),
        ("verbose", options.Verbose, False),
    )
)
_SHARED = {None: [_VERBOSE], Shown: [_JSON, _VERBOSE], Drawn: [_PLOT, _JSON, _VERBOSE]}
_SHARED[Logged] = _SHARED[Drawn]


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


def _completed(command: Callable[..., Shown | None]) -> Callable[..., None]:
    """The command with the shared options. Bad input becomes one message and exit status 2."""
    own = inspect.signature(command, eval_str=True)
    common = {parameter.name: parameter for parameter in _SHARED[own.return_annotation]}
    shared = [parameter for name, parameter in common.items() if name not in own.parameters]
    checked = {**own.parameters, **({} if own.return_annotation is Logged else common)}

    def run(context: typer.Context, **given: Any) -> None:
        from fluorox.core.ranges import collected_warnings
        from fluorox.io.files import files_read

        flags = [flag for p in context.command.params for flag in (*p.opts, *p.secondary_opts)]
        spell = spelling(str(context.command.name), flags)
        try:
            with files_read(), collected_warnings() as doubts:
                given = checked_paths(checked, given)
                shown = command(**{name: given[name] for name in own.parameters})
                for doubt in map(as_notice, doubts):  # those that no result took up
                    text = with_remedy(doubt, doubt.remedy, spell)
                    say(f"{doubt.level.title()}: {text}", sys.stderr)
                if shown:
                    finish(shown, spell, **{name: given[name] for name in common})
            return
        except InputError as error:
            message = error.spelled(spell)
        except OSError as error:
            if error.filename is None:
                raise
            message = f"{error.filename}: {error.strerror}. Check the name and its permissions."
        say(f"Error: {message}", sys.stderr)
        raise typer.Exit(BAD_INPUT)

    signature = inspect.Signature([*own.parameters.values(), *shared, _CONTEXT])
    run.__doc__, run.__annotations__ = command.__doc__, {}
    run.__signature__ = signature  # type: ignore[attr-defined]
    return run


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
            group = typer.Typer(help=module.app.info.help, rich_markup_mode=None)
            for one in module.app.registered_commands:
                name = one.name or one.callback.__name__.replace("_", "-")
                group.command(name)(_completed(one.callback))
            summary = module.app.info.help.splitlines()[0]
            app.add_typer(group, name=found.name, short_help=summary, no_args_is_help=True)
        else:
            summary = (module.command.__doc__ or "").partition("\n")[0]
            parser = getattr(module, "Parser", None)
            app.command(found.name, cls=parser, short_help=summary)(_completed(module.command))
    return app


def main(arguments: list[str] | None = None) -> None:
    # Redirected output on Windows is in a code page that has no Γ.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=SPELL_OUT)
    # Click would take run[1].csv for a pattern there, and read run1.csv.
    build_app()(arguments, prog_name="fluorox", windows_expand_args=False)
