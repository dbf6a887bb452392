"""Options about the oil and the fluid's properties, for `mixture`, `oil` and `flow`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from fluorox.cli.options import number
from fluorox.core.errors import InputError

if TYPE_CHECKING:
    from fluorox.fluids.oils import Oil

OilFraction = Annotated[
    float | None, number("--oil-fraction", "Oil by mass in the whole flow, as at the inlet: 0.03.")
]
SpecificGravity = Annotated[
    float | None, number("--oil-specific-gravity", "At 15.6 °C, from the oil's data sheet.")
]
Viscosity = Annotated[
    float | None, number("--oil-viscosity-mPa-s", "The oil's, at the boiling temperature.")
]
Conductivity = Annotated[float | None, number("--oil-conductivity-W-m-K", "The oil's.")]
SurfaceTension = Annotated[float | None, number("--oil-surface-tension-mN-m", "The oil's.")]
KandlikarFactor = Annotated[
    float | None, number("--kandlikar-factor", "Kandlikar's fluid factor; 1 in stainless steel.")
]
Properties = Annotated[
    list[str] | None,
    typer.Option(
        "--property",
        metavar="NAME=VALUE",
        help="The refrigerant's, in SI, in place of CoolProp's: liquid_viscosity=2e-4. Repeats.",
    ),
]


def oil_of(
    lubricant: str | None,
    specific_gravity: float | None,
    viscosity_mPa_s: float | None = None,
    conductivity: float | None = None,
    surface_tension_mN_m: float | None = None,
) -> Oil:
    from fluorox.fluids.oils import Oil

    record = None
    if lubricant is not None:
        from fluorox.io.stores.lubricant import load_lubricant

        record = load_lubricant(lubricant)
    viscosity, tension = (v and v / 1e3 for v in (viscosity_mPa_s, surface_tension_mN_m))
    return Oil(record, specific_gravity, viscosity, conductivity, tension)


def named_values(pairs: list[str] | None, flag: str) -> dict[str, str]:
    values = {}
    for pair in pairs or []:
        name, equals, value = (part.strip() for part in pair.partition("="))
        if not equals or name in values:
            raise InputError(f"{flag} {pair} needs the form NAME=VALUE, once for each name.")
        values[name] = value
    return values


def properties_of(pairs: list[str] | None) -> dict[str, float]:
    from fluorox.core.errors import did_you_mean
    from fluorox.fluids.refrigerants.properties import PROPERTY_NAMES

    properties = {}
    for name, text in named_values(pairs, "--property").items():
        if name not in PROPERTY_NAMES:
            hint = did_you_mean(name, PROPERTY_NAMES) or f" Use {', '.join(PROPERTY_NAMES)}."
            raise InputError(f"there is no property {name!r}.{hint}")
        try:
            properties[name] = float(text)
        except ValueError:
            raise InputError(
                f"--property {name}={text} needs a plain number, in SI units."
            ) from None
    return properties
