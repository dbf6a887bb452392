"""Tables of boiling curves and ratios, for the terminal and the report alike."""

from typing import Any

from fluorox.boiling.pool.comparison import PoolBoiling

Table = tuple[list[str], list[list[Any]]]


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
    return header, rows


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
    return header, rows
