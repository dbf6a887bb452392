from pathlib import Path
from typing import Annotated, Any

import typer

from fluorox.cli import options
from fluorox.cli.options import number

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
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """From the density of the subcooled liquid, corrected for its compression.

    \b
    Example:
      fluorox oil meter --refrigerant R134a --lubricant Icematic-SW100 --density-kg-m3 1286
        --temperature-K 273.15 --pressure-kPa 600
    """
    from fluorox.core.errors import InputError
    from fluorox.fluids.oil_fraction import oil_fraction_from_density
    from fluorox.fluids.oils import oil_density
    from fluorox.io.stores.lubricant import load_lubricant
    from fluorox.stats.inputs import measured
    from fluorox.study.steps.common import with_warnings

    kelvin = measured(temperature, temperature_u, "temperature")
    data_sheet, earlier = options.optional_measured(oil_at_15, oil_u, "oil's density"), []
    if data_sheet is not None and lubricant is None:
        oil = oil_density(data_sheet, kelvin)
    elif lubricant is not None and data_sheet is None:
        record = load_lubricant(lubricant)
        oil, earlier = record.density(kelvin), record.range_warnings(temperature)
    else:
        raise InputError("give either --lubricant or --oil-density-kg-m3.")
    result = oil_fraction_from_density(
        refrigerant,
        measured(density, density_u, "density"),
        kelvin,
        1e3 * measured(pressure, pressure_u, "pressure"),
        oil,
        refrigerant_density_kg_m3=options.optional_measured(pure, pure_u, "refrigerant's density"),
    )
    _finish(with_warnings(result, earlier), as_json, plot, compression=result.compression)


@app.command()
def sample(
    empty: Annotated[float, number("--empty-g", "The evacuated vessel.")],
    full: Annotated[float, number("--full-g", "With the sample in it.")],
    vented: Annotated[float, number("--vented-g", "With only the oil left.")],
    balance_u: Annotated[float, number("--balance-u-g", "Standard uncertainty of a weighing.")] = 0,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """From a vessel weighed empty, full, and after the refrigerant is driven off.

    \b
    Example:
      fluorox oil sample --empty-g 2100 --full-g 2554 --vented-g 2111.8 --balance-u-g 0.3
    """
    from fluorox.fluids.oil_fraction import oil_fraction_from_sample
    from fluorox.stats.inputs import measured

    masses = measured([empty, full, vented], balance_u, "balance") / 1e3
    _finish(oil_fraction_from_sample(*masses), as_json, plot)


@app.command()
def bubble_point(
    refrigerant: options.Refrigerant,
    temperature: Temperature,
    pressure: Pressure,
    temperature_u: TemperatureU = 0.0,
    pressure_u: PressureU = 0.0,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """From the temperature and pressure of a liquid that just boils, as in a sump.

    \b
    Example:
      fluorox oil bubble-point --refrigerant R134a --temperature-K 274.2 --pressure-kPa 293
    """
    from fluorox.fluids.oil_fraction import oil_fraction_from_bubble_point
    from fluorox.stats.inputs import measured

    kelvin = measured(temperature, temperature_u, "temperature")
    pascal = 1e3 * measured(pressure, pressure_u, "pressure")
    _finish(oil_fraction_from_bubble_point(refrigerant, kelvin, pascal), as_json, plot)


def _finish(result: Any, as_json: bool, plot: Path | None, **more: Any) -> None:
    from fluorox.cli.assembled import finish

    fraction = result.oil_fraction
    document = {"oil_fraction": fraction, "budget": fraction.budget(), **more}
    finish(result, document, as_json=as_json, plot=plot)
