from typing import Annotated

import fluorox
from fluorox.cli import oil_options, options
from fluorox.cli.options import number
from fluorox.cli.output import Drawn
from fluorox.core.errors import InputError


def command(
    refrigerant: options.Refrigerant,
    pressure: Annotated[float | None, number("--pressure-kPa", "Absolute pressure.")] = None,
    bubble: Annotated[
        float | None,
        number("--bubble-temperature-K", "The inlet liquid's, to find the pressure from."),
    ] = None,
    oil_fraction: oil_options.OilFraction = None,
    quality: Annotated[
        list[float] | None, number("--quality", "Vapour over the whole flow, by mass. Repeats.")
    ] = None,
    specific_gravity: oil_options.SpecificGravity = None,
    viscosity: oil_options.Viscosity = None,
    lubricant: options.OptionalLubricant = None,
    superheat: Annotated[
        float, number("--superheat-K", "The wall's, for the error in h that ignoring oil makes.")
    ] = 5.0,
    properties: options.Properties = None,
    csv: options.Csv = None,
) -> Drawn:
    """Bubble point and enthalpy of a refrigerant or a blend as it evaporates, with or without oil.

    A blend may be named, or written as "R32/R125 50/50 by mass".

    \b
    Example:
      fluorox mixture --refrigerant R134a --pressure-kPa 343 --oil-fraction 0.03 --quality 0.8
    """
    from fluorox.core.ranges import collected_warnings

    fluid, inlet = options.refrigerant_of(refrigerant, properties), oil_fraction or 0.0
    if pressure is not None and bubble is None:
        pressure_Pa = pressure * 1e3
    elif bubble is not None and pressure is None:
        with collected_warnings():  # the curve repeats them
            pressure_Pa = float(fluorox.fluids.bubble_pressure(fluid, bubble, inlet).value)
    else:
        raise InputError("give either --pressure-kPa or --bubble-temperature-K.")
    oil = oil_options.oil_of(lubricant, specific_gravity, viscosity)
    curve = fluorox.fluids.enthalpy_curve(
        fluid, pressure_Pa, inlet, quality or None, oil=oil, superheat_K=superheat
    )
    return Drawn(curve, csv=csv)
