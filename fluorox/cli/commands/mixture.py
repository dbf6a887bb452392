from typing import Annotated

from fluorox.cli import oil_options, options
from fluorox.cli.options import number

_POINTS = (
    "quality oil_fraction bubble_temperature elevation enthalpy sensible_enthalpy "
    "coefficient_error specific_heat density viscosity oil_specific_heat oil_density oil_viscosity"
)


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
    csv: options.Csv = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Bubble point and enthalpy of a refrigerant or a blend as it evaporates, with or without oil.

    A blend may be named, or written as "R32/R125 50/50 by mass".

    \b
    Example:
      fluorox mixture --refrigerant R134a --pressure-kPa 343 --oil-fraction 0.03 --quality 0.8
    """
    from fluorox import fluids
    from fluorox.cli.assembled import finish
    from fluorox.core.errors import InputError
    from fluorox.core.ranges import collected_warnings
    from fluorox.fluids.bubble_point import bubble_pressure
    from fluorox.fluids.enthalpy import enthalpy_curve
    from fluorox.report.flow_tables import mixture_tables
    from fluorox.views.records import records

    fluid, inlet = fluids.refrigerant(refrigerant), oil_fraction or 0.0
    if pressure is not None and bubble is None:
        pressure_Pa = pressure * 1e3
    elif bubble is not None and pressure is None:
        with collected_warnings():  # the curve repeats them
            pressure_Pa = float(bubble_pressure(fluid, bubble, inlet).value)
    else:
        raise InputError("give either --pressure-kPa or --bubble-temperature-K.")
    oil = oil_options.oil_of(lubricant, specific_gravity, viscosity)
    curve = enthalpy_curve(
        fluid, pressure_Pa, inlet, quality or None, oil=oil, superheat_K=superheat
    )
    document = {
        "refrigerant": fluid.name,
        "pressure": curve.pressure,
        "saturation_temperature": curve.saturation_temperature,
        "dew_temperature": curve.dew_temperature,
        "glide": curve.glide,
        "composition": {
            name: {"mass_fraction": mass, "mole_fraction": mole}
            for name, (mass, mole) in curve.composition.items()
        },
        "superheat": curve.superheat,
        "points": records(**{name: getattr(curve, name) for name in _POINTS.split()}),
    }
    finish(curve, document, as_json=as_json, plot=plot, csv=csv, tables=mixture_tables(curve))
