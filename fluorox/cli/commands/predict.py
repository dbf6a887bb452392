from pathlib import Path
from typing import Annotated

import typer

from fluorox.cli import options
from fluorox.cli.options import number


def command(
    refrigerant: options.Refrigerant,
    lubricant: options.Lubricant,
    mass_fraction: Annotated[float, number("--mass-fraction", "Lubricant in the liquid.")],
    temperature: Annotated[float, number("--temperature-K", "Saturation temperature.")],
    superheat: Annotated[float, number("--superheat-K", "Wall superheat.")],
    results: Annotated[
        Path | None,
        typer.Option(metavar="RESULTS.h5", help="Use a study's constant, not the published one."),
    ] = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Predict Γ, bubble radius and oil per bubble at a new condition.

    \b
    Example:
      fluorox predict --refrigerant R1234yf --lubricant DE589 --mass-fraction 0.01
        --temperature-K 277.6 --superheat-K 6
    """
    from fluorox.cli.assembled import finish
    from fluorox.core.errors import InputError
    from fluorox.excess.prediction import predict_excess
    from fluorox.io.stores.lubricant import load_fluids
    from fluorox.study.campaign.results import load_results

    fit = load_results(results).excess.dimensionless if results else None
    if results and fit is None:
        raise InputError(
            f"{results} has no dimensionless Γ. Leave --results out to use the published one."
        )
    prediction = predict_excess(
        load_fluids(refrigerant, lubricant), mass_fraction, temperature, superheat, fit
    )
    document = {
        "gamma": prediction.gamma,
        "reading_sd": prediction.reading_sd,
        "bubble_radius": prediction.bubble_radius.value,
        "oil_thickness": prediction.oil_thickness.value,
        "oil_mass": prediction.oil_mass.value,
    }
    finish(prediction, document, as_json=as_json, plot=plot)
