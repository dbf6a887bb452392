"""The JSON of `fluorox boiling`."""

from typing import Any

import numpy as np

from fluorox.boiling.pool.comparison import Comparison, FluidCurve, PoolBoiling, PoolFluid
from fluorox.stats.uncertain import Uncertain
from fluorox.views.records import records

_CURVE_POINTS = 25
_EVERY = 7  # of a ratio's 400 points, which keeps both ends


def boiling_document(result: PoolBoiling) -> dict[str, Any]:
    document: dict[str, Any] = {
        "curves": [_curve(item) for item in result.curves],
        "ratios": [_ratio(comparison) for comparison in result.comparisons],
    }
    if overlay := result.overlay:
        document["correlations"] = {
            name: records(heat_flux=line.heat_flux, superheat=line.superheat)
            for name, line in overlay.predictions.items()
        }
        document["boiling_constant"] = (
            overlay.boiling_constant and overlay.boiling_constant.constant
        )
    return document


def _fluid(fluid: PoolFluid) -> dict[str, Any]:
    return {"mass_fraction": fluid.mass_fraction, "lubricant": fluid.name or None}


def _curve(item: FluidCurve) -> dict[str, Any]:
    curve, rows = item.curve, item.curve.readings
    flux, known = curve.grid(_CURVE_POINTS), bool(np.isfinite(curve.band_factor))
    superheat = curve.superheat(flux)
    return {
        **_fluid(item.fluid),
        "residual_sd": curve.residual_sd,
        "n_used": rows.used.sum() if rows else None,
        "outlier_rows": rows.row[rows.outlier] + 1 if rows else [],
        "stray_rows": rows.row[rows.stray] + 1 if rows else [],
        "heat_flux_range": curve.flux_range,
        "superheat_range": curve.superheat_range,
        "pieces": [
            {
                "coefficients": piece.coefficients.value,
                "heat_flux_range": piece.flux_range,
                "superheat_range": piece.cubic(np.array(piece.flux_range)),
                "residual_sd": piece.residual_sd,
            }
            for piece in curve.pieces
        ],
        "points": records(
            heat_flux=flux,
            superheat=_quantity(superheat, known),
            superheat_band=curve.band(superheat),
            heat_transfer_coefficient=_quantity(curve.heat_transfer_coefficient(flux), known),
        ),
        "flags": ["published"] * (rows is None) + ["no_uncertainty"] * (not known),
    }


def _ratio(comparison: Comparison) -> dict[str, Any]:
    ratio = comparison.ratio
    fluids = {**_fluid(comparison.fluid), "reference": _fluid(comparison.reference)}
    if ratio is None:
        return {**fluids, "mean": None, "peak": None, "flags": ["no_overlap"]}
    return {
        **fluids,
        "mean": _quantity(ratio.mean, ratio.has_band),
        "peak": _quantity(ratio.peak, ratio.has_band),
        "peak_heat_flux": ratio.peak_flux,
        "heat_flux_range": ratio.flux_range,
        "gain": ratio.gain,
        "loss": ratio.loss,
        "points": records(
            heat_flux=ratio.reference_flux[::_EVERY],
            ratio=ratio.ratio[::_EVERY],
            band=ratio.band[::_EVERY],
        ),
        "flags": ["peak_at_end"] * (ratio.peak_flux in ratio.flux_range)
        + ["no_uncertainty"] * (not ratio.has_band),
    }


def _quantity(quantity: Uncertain, known: bool) -> Any:
    """An uncertainty that nobody knows is null, not 0."""
    if known:
        return quantity
    each = [{"value": value, "u": None, "U95": None} for value in quantity.value.flat]
    return each if quantity.shape else each[0]
