"""Pool boiling: the wall, the curves and their ratios."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from fluorox.stats.arrays import in_words
from fluorox.views.base import Table, by_column, document, more_rows, tables, tables_of
from fluorox.views.display import shown
from fluorox.views.records import raised, records

if TYPE_CHECKING:
    from fluorox.boiling.pool.comparison import Comparison, FluidCurve, PoolBoiling, PoolFluid
    from fluorox.stats.uncertain import Uncertain
    from fluorox.study.steps.wall import WallAnalysis


_MOST_SCANS_SHOWN = 40
_CURVE_POINTS = 25
_EVERY = 7  # of a ratio's 400 points, which keeps both ends


@document
def wall_document(result: WallAnalysis) -> dict[str, Any]:
    from fluorox.boiling.wall.model import TERMS

    fit = result.fit
    failed = [names[bad].tolist() for names, bad in zip(fit.names, fit.failed, strict=True)]
    scans = records(
        scan=fit.scan.tolist(),
        heat_flux=fit.heat_flux,
        wall_temperature=fit.wall_temperature,
        **({"superheat": result.superheat} if result.superheat else {}),
        residual_sd=fit.residual_sd.tolist(),
        terms=[np.compress(kept, TERMS).tolist() for kept in fit.terms],
        failed=failed,
        flags=[
            raised(failed_thermocouple=names, no_fit=np.isnan(sd))
            for names, sd in zip(failed, fit.residual_sd, strict=True)
        ],
    )
    return {"scans": scans, "surface": fit.surface}


@tables
def wall_tables(result: WallAnalysis) -> list[Table]:
    fit, first = result.fit, slice(_MOST_SCANS_SHOWN)
    columns: dict[str, Any] = {
        "Scan": fit.scan[first],
        "Heat flux (kW/m²)": fit.heat_flux[first] / 1e3,
        "Wall temperature (K)": fit.wall_temperature[first],
        "Residual s.d. (K)": [float(f"{sd:.2g}") for sd in fit.residual_sd[first]],
    }
    return [by_column(columns, more_rows(fit.scan.size - _MOST_SCANS_SHOWN))]


@document
def boiling_document(result: PoolBoiling) -> dict[str, Any]:
    entries: dict[str, Any] = {
        "curves": [_curve(item) for item in result.curves],
        "ratios": [_ratio(comparison) for comparison in result.comparisons],
    }
    if overlay := result.overlay:
        entries["correlations"] = {
            name: records(heat_flux=line.heat_flux, superheat=line.superheat)
            for name, line in overlay.predictions.items()
        }
        entries["boiling_constant"] = overlay.boiling_constant and overlay.boiling_constant.constant
    return entries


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
        "flags": raised(published=rows is None, no_uncertainty=not known),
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
        "flags": raised(
            peak_at_end=ratio.peak_flux in ratio.flux_range, no_uncertainty=not ratio.has_band
        ),
    }


def _quantity(quantity: Uncertain, known: bool) -> Any:
    """An uncertainty that nobody knows is null, not 0."""
    if known:
        return quantity
    each = [{"value": value, "u": None, "U95": None} for value in quantity.value.flat]
    return each if quantity.shape else each[0]


@tables
def boiling_tables(result: PoolBoiling) -> list[Table]:
    constant = result.overlay and result.overlay.boiling_constant
    ratios = [ratio_table(result)] if result.comparisons else []
    return [curve_table(result), *ratios, *(tables_of(constant) if constant else ())]


def curve_table(result: PoolBoiling) -> Table:
    header = ["Fluid", "Readings", "q (kW/m²)", "ΔT (K)", "Break (K)", "Residual s.d. (K)"]
    rows = []
    for item in result.curves:
        curve, summary = item.curve, item.curve.summary()
        breaks = [f"{piece.cubic(piece.flux_range[1]):.2f}" for piece in curve.pieces[:-1]]
        scatter = [f"{piece.residual_sd:.2g}" for piece in curve.pieces]
        rows.append(
            [
                item.fluid,
                curve.readings.used.sum() if curve.readings else "published",
                summary["heat flux (kW/m²)"],
                summary["superheat (K)"],
                ", ".join(breaks) or "none",
                ", ".join(scatter) if curve.readings else "not known",
            ]
        )
    return Table(header, rows)


def ratio_table(result: PoolBoiling) -> Table:
    """Heat fluxes are the reference's, in kW/m²."""
    header = ["Ratio", "Mean", "Over (kW/m²)", "Peak", "At", "Gain", "Loss"]
    keys = "mean", "over (kW/m²)", "peak", "peak at (kW/m²)", "gain (kW/m²)", "loss (kW/m²)"
    one_reference = len({comparison.reference for comparison in result.comparisons}) == 1
    if one_reference:
        header[0] = f"Over {result.comparisons[0].reference}"
        header[2] = "Range (kW/m²)"
    rows = []
    for comparison in result.comparisons:
        label = f"{comparison.fluid}" + ("" if one_reference else f" / {comparison.reference}")
        summary = comparison.ratio.summary() if comparison.ratio else {"mean": "no overlap"}
        rows.append([label, *(summary.get(key, "") for key in keys)])
    return Table(header, rows)


def verdict(comparison: Comparison) -> str:
    """Whether the oil helps or hurts, in a sentence."""
    from fluorox.boiling.pool.ratio import in_kilowatts

    fluid, reference, ratio = comparison.fluid, comparison.reference, comparison.ratio
    if ratio is None:
        return f"The curves of {fluid} and {reference} do not overlap."
    mean = f"its mean heat flux ratio is {shown(ratio.summary()['mean'])}"
    if not ratio.has_band:
        return f"For {fluid} against {reference}, {mean}, of unknown uncertainty."
    claims = [
        f"{verb} from {in_words(in_kilowatts((stretch,)) for stretch in ranges)} kW/m²"
        for verb, ranges in (("helps", ratio.gain), ("hurts", ratio.loss))
        if ranges
    ]
    claim = ", but ".join(claims) or "makes no clear difference at any one heat flux"
    return f"Against {reference}, {fluid} {claim}; {mean}."
