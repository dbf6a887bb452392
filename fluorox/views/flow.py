"""The JSON of the `flow` commands."""

from typing import Any

import numpy as np

from fluorox.boiling.flow.prediction import FlowPrediction
from fluorox.boiling.flow.ranking import FlowRanking, Ranking
from fluorox.boiling.flow.reduction import FlowReduction
from fluorox.boiling.flow.rig import limits
from fluorox.stats.uncertain import Uncertain
from fluorox.views.records import quantities, records


def prediction_document(result: FlowPrediction) -> dict[str, Any]:
    """A number for each method, or a list if there are several qualities."""
    return {
        "quality": result.flow.quality,
        "oil_fraction": result.flow.oil_fraction,
        "heat_transfer": result.heat_transfer,
        "pressure_gradient": result.pressure_gradient,
        "acceleration_gradient": result.acceleration_gradient,
        "void_fraction": result.void_fraction,
        "flow_pattern": {
            name: np.where(names == "", None, names)  # type: ignore[call-overload]
            for name, names in result.flow_pattern.items()
        },
    }


def reduction_document(result: FlowReduction) -> dict[str, Any]:
    def with_limits(quantity: Uncertain) -> list[dict[str, float] | None]:
        triples = zip(quantities(quantity), *limits(quantity), strict=True)
        return [q and q | {"bias_limit": b, "precision_index": s} for q, b, s in triples]

    none = [None] * result.flags.size
    rows = records(
        oil_fraction=result.oil_fraction,
        saturation_temperature=result.saturation_temperature,
        fluid_temperature=result.fluid_temperature,
        mass_flux=result.mass_flux,
        heat_flux=result.heat_flux,
        inlet_quality=result.inlet_quality,
        outlet_quality=result.outlet_quality,
        quality=with_limits(result.quality),
        heat_transfer=with_limits(result.heat_transfer),
        pressure_gradient=with_limits(result.pressure_gradient),
        frictional_gradient=with_limits(result.frictional_gradient),
        energy_balance=result.energy_balance,
        enhancement_factor=result.enhancement or none,
        penalty_factor=result.penalty or none,
        flags=[flags.split() for flags in result.flags.tolist()],
    )
    return {"refrigerant": result.fluid, "energy_balance": result.mean_energy_balance, "rows": rows}


def ranking_document(result: FlowRanking) -> dict[str, Any]:
    return {
        "heat_transfer": result.heat_transfer and _ranking(result.heat_transfer),
        "pressure_gradient": result.pressure_gradient and _ranking(result.pressure_gradient),
    }


def _ranking(ranking: Ranking) -> dict[str, Any]:
    return {
        "ranking": [
            {key: value for key, value in vars(score).items() if key != "predicted"}
            for score in ranking.scores
        ],
        "refits": {
            name: {
                "constants": fit.constants,
                "held": {k: value for k, value in fit.published.items() if k not in fit.constants},
                "mean_deviation": fit.mean_deviation,
            }
            for name, fit in ranking.refits.items()
        },
    }
