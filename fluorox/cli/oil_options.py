"""Options about the oil, for `mixture`, `oil` and `flow`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from fluorox.cli.options import number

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
