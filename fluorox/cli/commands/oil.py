from typing import Annotated

import typer

import fluorox
from fluorox.cli import options
from fluorox.cli.options import number
from fluorox.cli.output import Drawn
from fluorox.core.errors import InputError

app = typer.Typer(
    help="The oil fraction in a rig: from a density meter, a weighed sample or a bubble point.",
    rich_markup_mode=None,
)

_U = "Its standard uncertainty."
Temperature = Annotated[float, number("--temperature-K", "Of the liquid.")]
TemperatureU = Annotated[float, number("--temperature-u-K", _U)]
Pressure = Annotated[float, number("--pressure-kPa", "Absolute pressure.")]
PressureU = Annotated[float, number("--pressure-u-kPa", _U)]


@app.command()
def meter(
    refrigerant: options.Refrigerant,
    density: Annotated[float, number("--density-kg-m3", "The meter's reading.")],
    temperature: Temperature,
    pressure: Pressure,
    density_u: Annotated[float, number("--density-u-kg-m3", "The reading's uncertainty.")] = 0.0,
    temperature_u: TemperatureU = 0.0,
    pressure_u: PressureU = 0.0,
    lubricant: options.OptionalLubricant = None,
    oil_at_15: Annotated[
        float | None, number("--oil-density-kg-m3", "At 15 °C, in place of --lubricant.")
    ] = None,
    oil_u: Annotated[float, number("--oil-density-u-kg-m3", _U)] = 0.0,
    pure: Annotated[
        float | None,
        number("--refrigerant-density-kg-m3", "Of the saturated liquid, in place of CoolProp's."),
    ] = None,
    pure_u: Annotated[float, number("--refrigerant-density-u-kg-m3", _U)] = 0.0,
    properties: options.Properties = None,
) -> Drawn:
    """From the density of the subcooled liquid, corrected for its compression.

    \b
    Example:
      fluorox oil meter --refrigerant R134a --lubricant Icematic-SW100 --density-kg-m3 1286
        --temperature-K 273.15 --pressure-kPa 600
    """
    data_sheet = options.optional_measured(oil_at_15, oil_u, "oil's density")
    if (data_sheet is None) == (lubricant is None):
        raise InputError("give either --lubricant or --oil-density-kg-m3.")
    result = fluorox.study.oil_fraction_from_meter(
        options.refrigerant_of(refrigerant, properties),
        fluorox.stats.measured(density, density_u, "density"),
        fluorox.stats.measured(temperature, temperature_u, "temperature"),
        1e3 * fluorox.stats.measured(pressure, pressure_u, "pressure"),
        data_sheet or fluorox.io.load_lubricant(str(lubricant)),
        refrigerant_density_kg_m3=options.optional_measured(pure, pure_u, "refrigerant's density"),
    )
    return Drawn(result)


@app.command()
def sample(
    empty: Annotated[float, number("--empty-g", "The evacuated vessel.")],
    full: Annotated[float, number("--full-g", "With the sample in it.")],
    vented: Annotated[float, number("--vented-g", "With only the oil left.")],
    balance_u: Annotated[float, number("--balance-u-g", "Standard uncertainty of a weighing.")] = 0,
) -> Drawn:
    """From a vessel weighed empty, full, and after the refrigerant is driven off.

    \b
    Example:
      fluorox oil sample --empty-g 2100 --full-g 2554 --vented-g 2111.8 --balance-u-g 0.3
    """
    masses = fluorox.stats.measured([empty, full, vented], balance_u, "balance") / 1e3
    return Drawn(fluorox.fluids.oil_fraction_from_sample(*masses))


@app.command()
def bubble_point(
    refrigerant: options.Refrigerant,
    temperature: Temperature,
    pressure: Pressure,
    temperature_u: TemperatureU = 0.0,
    pressure_u: PressureU = 0.0,
    properties: options.Properties = None,
) -> Drawn:
    """From the temperature and pressure of a liquid that just boils, as in a sump.

    \b
    Example:
      fluorox oil bubble-point --refrigerant R134a --temperature-K 274.2 --pressure-kPa 293
    """
    kelvin = fluorox.stats.measured(temperature, temperature_u, "temperature")
    pascal = 1e3 * fluorox.stats.measured(pressure, pressure_u, "pressure")
    fluid = options.refrigerant_of(refrigerant, properties)
    return Drawn(fluorox.fluids.oil_fraction_from_bubble_point(fluid, kelvin, pascal))
