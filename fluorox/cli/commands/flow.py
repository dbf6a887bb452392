from pathlib import Path
from typing import Annotated, Any

import typer

import fluorox
from fluorox.cli import oil_options, options
from fluorox.cli.options import number
from fluorox.cli.output import Drawn
from fluorox.core.errors import InputError

app = typer.Typer(
    help="Boiling in a horizontal tube: predict it, reduce a rig's log, or rank the correlations.",
    rich_markup_mode=None,
)

_TEMPERATURE = number("--temperature-K", "Saturation temperature of the oil-free fluid.")
_DIAMETER = number("--diameter-mm", "Inside diameter.")


def _fluid(name: str | None, pairs: list[str] | None) -> tuple[Any, dict[str, Any]]:
    """The correlations take plain numbers, even with no fluid. The rest must go with a fluid."""
    given = options.properties_of(pairs)
    if all(isinstance(value, float) and not key.endswith("_u") for key, value in given.items()):
        return name, dict(given)
    if name is None:
        raise InputError("a table of properties, or an uncertainty, needs --refrigerant too.")
    return fluorox.fluids.refrigerant(name, given), {}


@app.command()
def predict(
    temperature: Annotated[float, _TEMPERATURE],
    mass_flux: Annotated[float, number("--mass-flux", "In kg/m²s.")],
    heat_flux: Annotated[float, number("--heat-flux", "In W/m².")],
    diameter: Annotated[float, _DIAMETER],
    quality: Annotated[
        list[float], number("--quality", "Vapour over the whole flow, by mass. Repeats.")
    ],
    refrigerant: options.OptionalRefrigerant = None,
    properties: options.Properties = None,
    kandlikar_factor: oil_options.KandlikarFactor = None,
    oil_fraction: oil_options.OilFraction = None,
    lubricant: options.OptionalLubricant = None,
    specific_gravity: oil_options.SpecificGravity = None,
    viscosity: oil_options.Viscosity = None,
    conductivity: oil_options.Conductivity = None,
    surface_tension: oil_options.SurfaceTension = None,
    csv: options.Csv = None,
) -> Drawn:
    """Heat transfer, pressure gradient, void fraction and flow pattern, by every method.

    \b
    Example:
      fluorox flow predict --refrigerant R134a --temperature-K 278 --mass-flux 300
        --heat-flux 10000 --diameter-mm 8 --quality 0.4
    """
    fluid, numbers = _fluid(refrigerant, properties)
    flow = fluorox.boiling.tube_flow(
        fluorox.fluids.saturation(fluid, temperature, **numbers),
        mass_flux,
        heat_flux,
        diameter / 1e3,
        quality if len(quality) > 1 else quality[0],
        oil_fraction=oil_fraction or 0.0,
        oil=oil_options.oil_of(
            lubricant, specific_gravity, viscosity, conductivity, surface_tension
        ),
        kandlikar_factor=kandlikar_factor,
    )
    return Drawn(fluorox.boiling.predict_flow(flow), csv=csv)


@app.command()
def reduce(
    file: options.File,
    refrigerant: options.Refrigerant,
    diameter: Annotated[float, _DIAMETER],
    length: Annotated[float, number("--length-mm", "Heated length, between the pressure taps.")],
    bias: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=LIMIT", help="A 95 % limit: temperature_K=0.1, flow=1%. Repeats."
        ),
    ] = None,
    precision: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=SD", help="Standard deviation of a row's reading. Repeats."),
    ] = None,
    dof: Annotated[
        float | None, number("--precision-dof", "Degrees of freedom of those, if they are few.")
    ] = None,
    heat_loss: Annotated[float, number("--heat-loss", "Share of the power that is lost.")] = 0.0,
    outer_diameter: Annotated[
        float | None, number("--outer-diameter-mm", "If the thermocouples are on the outside.")
    ] = None,
    wall_conductivity: Annotated[
        float | None, number("--wall-conductivity-W-m-K", "The tube's, with the outer diameter.")
    ] = None,
    oil_fraction: oil_options.OilFraction = None,
    lubricant: options.OptionalLubricant = None,
    specific_gravity: oil_options.SpecificGravity = None,
    reference: Annotated[
        Path | None,
        typer.Option(
            "--reference-file",
            metavar="FILE",
            help="Runs to give enhancement and penalty factors over.",
        ),
    ] = None,
    reference_refrigerant: Annotated[
        str | None, typer.Option(metavar="NAME", help="Their fluid, if it is another.")
    ] = None,
    properties: options.Properties = None,
    column: options.Columns = None,
    csv: options.Csv = None,
) -> Drawn:
    """Quality, heat transfer coefficient and pressure gradient from a rig's steady runs.

    FILE has mass_flow_kg_s, preheater_temperature_C, preheater_power_W, power_W, pressure_kPa and
    wall_temperature_C (or wall_temperature_1_C and so on). It may have pressure_drop_kPa,
    oil_fraction and outlet_temperature_C. --bias and --precision take temperature_K, pressure_kPa,
    pressure_drop_kPa, flow, power_W, oil_fraction, diameter_mm and length_mm.

    \b
    Example:
      fluorox flow reduce samples/flow_rig.csv --refrigerant R410A --diameter-mm 8
        --length-mm 1000 --bias temperature_K=0.1
    """
    rig = fluorox.boiling.Rig(
        diameter / 1e3,
        length / 1e3,
        bias=options.named_values(bias, "--bias"),
        precision=options.named_values(precision, "--precision"),
        precision_dof=float("inf") if dof is None else dof,
        heat_loss=heat_loss,
        outer_diameter_m=outer_diameter and outer_diameter / 1e3,
        wall_conductivity_W_m_K=wall_conductivity,
    )
    result = fluorox.study.flow_from_file(
        file,
        options.refrigerant_of(refrigerant, properties),
        rig,
        oil_fraction=oil_fraction,
        oil=oil_options.oil_of(lubricant, specific_gravity),
        reference=reference,
        reference_fluid=reference_refrigerant,
        columns=options.column_names(column),
    )
    return Drawn(result, csv=csv)


@app.command()
def rank(
    file: options.File,
    refrigerant: options.OptionalRefrigerant = None,
    diameter: Annotated[float | None, _DIAMETER] = None,
    temperature: Annotated[float | None, _TEMPERATURE] = None,
    properties: options.Properties = None,
    kandlikar_factor: oil_options.KandlikarFactor = None,
    oil_fraction: oil_options.OilFraction = None,
    lubricant: options.OptionalLubricant = None,
    specific_gravity: oil_options.SpecificGravity = None,
    viscosity: oil_options.Viscosity = None,
    conductivity: oil_options.Conductivity = None,
    surface_tension: oil_options.SurfaceTension = None,
    column: options.Columns = None,
    csv: options.Csv = None,
) -> Drawn:
    """Rank the correlations against measurements, and refit McJimsey's constants.

    FILE has mass_flux_kg_m2_s, heat_flux_W_m2, quality, saturation_temperature_K (or pressure_kPa),
    and heat_transfer_coefficient_W_m2_K or frictional_pressure_gradient_Pa_m or both. It may have
    diameter_mm and oil_fraction. The CSV of `flow reduce` is such a file.

    \b
    Example:
      fluorox flow rank samples/flow_measured.csv --refrigerant R410A --diameter-mm 8
    """
    fluid, numbers = _fluid(refrigerant, properties)
    result = fluorox.study.flow_ranking_from_file(
        file,
        fluid,
        diameter_m=diameter and diameter / 1e3,
        temperature_K=temperature,
        oil_fraction=oil_fraction,
        oil=oil_options.oil_of(
            lubricant, specific_gravity, viscosity, conductivity, surface_tension
        ),
        kandlikar_factor=kandlikar_factor,
        properties=numbers,
        columns=options.column_names(column),
    )
    return Drawn(result, csv=csv)
