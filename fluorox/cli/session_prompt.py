"""Reading after reading, by question and answer."""

import re
import sys
from pathlib import Path
from typing import Any

from fluorox.cli.output import Logged, finish
from fluorox.cli.terminal import say
from fluorox.core.errors import InputError
from fluorox.core.result import Result
from fluorox.fluids.refrigerants.catalogue import ZERO_CELSIUS
from fluorox.io.stores.session_log import read_log
from fluorox.io.tables.numerals import typed_number
from fluorox.study.session.bench import Session
from fluorox.study.session.entries import last_reading
from fluorox.views.display import printable

_HELP = """Type an intensity or the name of an instrument's file, and answer the questions.
Enter keeps the value in brackets. Or type one of:
  zero 0.2    reference 99.5    run 2    strike 7 why it is wrong    restore 7    quit"""


def prompt_for_readings(session: Session, plot: Path | None, verbose: bool) -> None:
    def confirm(receipt: Result) -> None:
        # No flag can be given at the prompt, so none is offered.
        finish(Logged(receipt), lambda _: None, verbose=verbose, plot=plot)

    for line in _HELP.splitlines():
        say(line)
    run = None
    while True:
        try:
            answer = _ask("Intensity")
            word, rest = [*answer.split(maxsplit=1), "", ""][:2]
            match word.casefold():
                case "quit" | "q" | "exit":
                    return
                case "" | "help" | "?":
                    say(_HELP.splitlines()[-1])
                case "run":
                    run = rest or _ask("  Run")
                case "zero" | "reference" as kind:
                    value: dict[str, Any] = {
                        kind: typed_number(rest or _ask(f"  The {kind} reads"))
                    }
                    confirm(session.check(**value))
                case "strike" | "restore" as kind:
                    entry, _, reason = (rest or _ask("  Entry")).partition(" ")
                    if not entry.isdecimal():
                        raise InputError(f"{entry!r} is not the number of an entry.")
                    if kind == "strike":
                        confirm(session.strike(int(entry), reason or _ask("  Reason")))
                    else:
                        confirm(session.restore(int(entry), reason))
                case _:
                    confirm(session.add(run=run, **_reading(session, answer)))
        except InputError as error:
            say(f"Error: {error.text}", sys.stderr)
        except (EOFError, KeyboardInterrupt):
            say()
            say("Every confirmed entry is in the log. One that was half typed is not.")
            return


def _reading(session: Session, answer: str) -> dict[str, Any]:
    file = Path(answer.strip("\"'"))  # a file dragged into the terminal comes in quotes
    typed = re.fullmatch(r"[-+\d.,eE\s]+", answer)
    given: dict[str, Any] = {"intensity": typed_number(answer)} if typed else {"file": file}
    if not typed and not (len(answer) < 250 and file.is_file()):
        raise InputError(f"{answer!r} is no number, no file and no command. Type help for those.")
    last, settings = last_reading(read_log(session.path)), session.settings

    if settings.fluids is None:
        unit = f" ({settings.concentration_unit})" if settings.concentration_unit else ""
        given["concentration"] = typed_number(_ask(f"  Concentration{unit}"))
    elif settings.jar_volume is None:
        text = _ask("  Mass fraction (0.02, or 2 %)")
        given["mass_fraction"] = typed_number(text.removesuffix("%")) / (100 if "%" in text else 1)
    else:
        oil = _ask("  Lubricant in the jar (g)", 1e3 * last.lubricant_mass_kg)
        before = 1e3 * last.refrigerant_mass_kg
        text = _ask("  Refrigerant in the jar (g; +2 adds 2 g)", before)
        if text.startswith("+") and not before >= 0:
            raise InputError("the log does not say what is in the jar now. Give the total.")
        grams = typed_number(text) + (before if text.startswith("+") else 0)
        given |= {"lubricant_mass_kg": typed_number(oil) / 1e3, "refrigerant_mass_kg": grams / 1e3}
    if text := _ask("  Temperature (297.6 K, or 24.4 C)", last.temperature_K):
        degrees = typed_number(re.sub(r"\s*°?[CKck]$", "", text))
        given["temperature_K"] = degrees + (ZERO_CELSIUS if text[-1] in "Cc" else 0)
    return given | {"note": _ask("  Note")}


def _ask(question: str, default: float = float("nan")) -> str:
    offer = f"{default:.10g}" if default == default else ""
    return (
        input(printable(f"{question} [{offer}]: " if offer else f"{question}: ")).strip() or offer
    )
