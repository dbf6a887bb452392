"""Options that several commands share, so that they are spelled and explained alike."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import fluorox
from fluorox.core.errors import InputError
from fluorox.io.file_kinds import Kind

if TYPE_CHECKING:
    from fluorox.fluids.mixtures import FluidPair
    from fluorox.fluids.refrigerants import catalogue, supplied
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
    "--refrigerant", metavar="NAME", help="Such as R134a, R1233zd(E) or R515B."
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
    Kind.FIGURE,
]
Csv = Annotated[
    Path | None, typer.Option("--csv", metavar="FILE", help="Write the rows as CSV."), Kind.TABLE
]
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
Properties = Annotated[
    list[str] | None,
    typer.Option(
        "--property",
        metavar="NAME=VALUE",
        help="The refrigerant's, in SI, in place of CoolProp's: surface_tension=0.011. Also its "
        "uncertainty, surface_tension_u=, or a table against temperature, file=. Repeats.",
    ),
]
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


def named_values(pairs: list[str] | None, flag: str) -> dict[str, str]:
    values = {}
    for pair in pairs or []:
        name, equals, value = (part.strip() for part in pair.partition("="))
        if not equals or name in values:
            raise InputError(f"{flag} {pair} needs the form NAME=VALUE, once for each name.")
        values[name] = value
    return values


def properties_of(pairs: list[str] | None) -> supplied.Properties:
    texts = named_values(pairs, "--property")
    file, numbers = texts.pop("file", None), {}
    for name, text in texts.items():
        try:
            numbers[name] = float(text)
        except ValueError:
            raise InputError(
                f"--property {name}={text} needs a plain number, in SI units."
            ) from None
    if file is None:
        return numbers
    from fluorox.io.tables.properties import read_properties

    return read_properties(file, numbers)


def refrigerant_of(name: str, properties: list[str] | None) -> catalogue.Refrigerant:
    return fluorox.fluids.refrigerant(name, properties_of(properties))


def optional_fluids(
    refrigerant: str | None, lubricant: str | None, properties: list[str] | None = None
) -> FluidPair | None:
    if refrigerant is None and lubricant is None and not properties:
        return None
    if refrigerant is None or lubricant is None:
        raise InputError("give both --refrigerant and --lubricant. No fluid is ever assumed.")
    return fluorox.io.load_fluids(refrigerant, lubricant, properties_of(properties))


def optional_beta(value: float | None, u: float) -> Uncertain | None:
    from fluorox.fluorescence.temperature import BETA

    return optional_measured(value, u, BETA)


def optional_measured(value: float | None, u: float, name: str) -> Uncertain | None:
    if value is None and u:
        raise InputError(f"the uncertainty of the {name} is given without its value. Give both.")
    return None if value is None else fluorox.stats.measured(value, u, name)
