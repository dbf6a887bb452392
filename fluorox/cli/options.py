"""Options that several commands share, so that they are spelled and explained alike."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import fluorox
from fluorox.core.errors import InputError

if TYPE_CHECKING:
    from fluorox.fluids.mixtures import FluidPair
    from fluorox.stats.uncertain import Uncertain


def _finite(value: Any) -> Any:
    numbers = value if isinstance(value, list | tuple) else [value]
    if any(number is not None and not math.isfinite(number) for number in numbers):
        raise typer.BadParameter("it must be a finite number.")
    return value


def number(flag: str, help: str, **settings: Any) -> Any:
    """A numeric option. The flag is given in full, since its unit keeps its capitals."""
    return typer.Option(flag, help=help, callback=_finite, **{"metavar": "NUMBER", **settings})


def file_option(flag: str, help: str) -> Any:
    return typer.Option(flag, metavar="FILE", help=help)


def _figure_name(path: Path | None) -> Path | None:
    if path is not None and path.suffix.casefold() not in (".png", ".svg", ".pdf"):
        raise typer.BadParameter(f"{path} must end in .png, .svg or .pdf.")
    return path


_REFRIGERANT = typer.Option(
    "--refrigerant", metavar="NAME", help="A name that CoolProp knows, such as R134a."
)
_LUBRICANT = typer.Option(
    "--lubricant", metavar="NAME", help="A built-in name, such as DE589, or a TOML file."
)

File = Annotated[Path, typer.Argument(metavar="FILE", show_default=False)]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, in SI units.")]
Verbose = Annotated[
    bool, typer.Option("--verbose", help="Show the notes too: what was assumed or not counted.")
]
Plot = Annotated[
    Path | None,
    typer.Option(
        "--plot", metavar="FILE", callback=_figure_name, help="Draw the result: png, svg or pdf."
    ),
]
Csv = Annotated[Path | None, typer.Option("--csv", metavar="FILE", help="Write the rows as CSV.")]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="NAME=HEADER",
        help='Say which column is which: temperature_C="Probe 2", or its number. Also sheet=, '
        "encoding=, decimal= and separator=. Repeats.",
    ),
]
Refrigerant = Annotated[str, _REFRIGERANT]
Lubricant = Annotated[str, _LUBRICANT]
OptionalRefrigerant = Annotated[str | None, _REFRIGERANT]
OptionalLubricant = Annotated[str | None, _LUBRICANT]
Beta = Annotated[
    float | None, number("--beta-per-K", "Temperature coefficient β, in place of the lubricant's.")
]
BetaU = Annotated[float, number("--beta-u-per-K", "Its standard uncertainty.")]
Excitation = Annotated[
    float | None, number("--excitation-nm", "Excitation wavelength of the readings.")
]
Emission = Annotated[float | None, number("--emission-nm", "Emission wavelength of the readings.")]
Reference = Annotated[
    str | None,
    typer.Option(
        "--reference", metavar="TEXT", help="What the intensity scale was set to 100 with."
    ),
]
GapU = Annotated[float, number("--gap-u-mm", "Standard uncertainty of the gap.")]


def column_names(pairs: list[str] | None) -> dict[str, str]:
    for pair in pairs or []:
        if "=" not in pair:
            raise InputError(
                f'--column {pair} needs the form NAME=HEADER, as in intensity="PMT 1".'
            )
    return {
        name.strip(): header.strip()
        for name, _, header in (pair.partition("=") for pair in pairs or [])
    }


def optional_fluids(refrigerant: str | None, lubricant: str | None) -> FluidPair | None:
    if refrigerant is None and lubricant is None:
        return None
    if refrigerant is None or lubricant is None:
        raise InputError("give both --refrigerant and --lubricant. No fluid is ever assumed.")
    return fluorox.io.load_fluids(refrigerant, lubricant)


def optional_beta(value: float | None, u: float) -> Uncertain | None:
    from fluorox.fluorescence.temperature import BETA

    return optional_measured(value, u, BETA)


def optional_measured(value: float | None, u: float, name: str) -> Uncertain | None:
    if value is None and u:
        raise InputError(f"the uncertainty of the {name} is given without its value. Give both.")
    return None if value is None else fluorox.stats.measured(value, u, name)
