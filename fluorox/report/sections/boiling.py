"""What a study's report says of pool boiling."""

from dataclasses import replace

import numpy as np

from fluorox.boiling.pool.comparison import PoolBoiling, nearest_fluids
from fluorox.boiling.pool.ratio import heat_flux_ratio, in_kilowatts
from fluorox.excess.surface_density import ExcessLayer
from fluorox.report.figures import boiling as figures
from fluorox.report.pages import Picture, Section
from fluorox.report.plotting import plot
from fluorox.study.campaign.boiling import BoilingStep
from fluorox.views import Table, tables_of
from fluorox.views.boiling import curve_table, ratio_table


def boiling_sections(step: BoilingStep, layer: ExcessLayer) -> list[Section]:
    pool = step.pool
    caption = "Superheat as a cubic in heat flux, in one piece or two. Bands are 95 % simultaneous."
    if pool.overlay:
        caption += " The correlations are for the pure refrigerant."
    curves = Section(
        "Boiling curves",
        [Picture("boiling_curves", figures.curves_figure(pool), caption), curve_table(pool)],
    )
    if pool.overlay and pool.overlay.boiling_constant:
        curves.blocks.extend(tables_of(pool.overlay.boiling_constant))
    if step.wall:
        caption = "The thermocouples of the scan of highest heat flux, and what every scan gives."
        scans = [replace(table, fold="The scans") for table in tables_of(step.wall)]
        curves.blocks.extend([Picture("wall", plot(step.wall), caption), *scans])
    if not any(comparison.ratio for comparison in pool.comparisons):
        return [curves]
    caption = (
        "Heat flux over the reference's at the same superheat. A gain or a loss is claimed only "
        "where the 95 % simultaneous band excludes 1."
    )
    ratios = Section(
        "What the oil does to boiling",
        [Picture("boiling_ratios", figures.ratios_figure(pool), caption), ratio_table(pool)],
    )
    return [curves, ratios, _against_gamma(pool, layer)]


def _against_gamma(pool: PoolBoiling, layer: ExcessLayer) -> Section:
    section = Section("Heat flux ratio against Γ")
    fluids = [item.fluid for item in pool.curves]
    compared = {c.fluid: c for c in pool.comparisons}
    pairs = []
    for mixture in layer.mixtures:
        near = nearest_fluids(mixture.mass_fraction, list(compared))
        if len(near) > 1:
            near = [f for f in near if f.name.casefold() == layer.fluids.lubricant.name.casefold()]
        if near and (ratio := compared[near[0]].ratio):
            pairs.append((compared[near[0]], mixture.gamma, ratio.flux_range))
    if not pairs:
        section.blocks.append("No mixture has both a heat flux ratio and a Γ.")
        return section

    # Means over different ranges of heat flux could not be compared.
    ranges = np.array([flux_range for _, _, flux_range in pairs])
    common = float(ranges[:, 0].max()), float(ranges[:, 1].min())
    if common[0] >= common[1]:
        section.blocks.append("The ratios share no range of heat flux to be compared over.")
        return section
    marks, rows = [], []
    for comparison, gamma, _ in pairs:
        fluid = comparison.fluid
        ratio = heat_flux_ratio(pool.curve(fluid), pool.curve(comparison.reference), common)
        marks.append((fluids.index(fluid), str(fluid), gamma, ratio.mean))
        rows.append((str(fluid), gamma, ratio.summary()["mean"]))
    caption = (
        f"Each mixture's mean ratio from {in_kilowatts((common,))} kW/m², where all have data, "
        "against its mean Γ. Bars are 95 % intervals."
    )
    section.blocks.append(
        Picture("ratio_gamma", figures.ratio_against_gamma_figure(marks), caption)
    )
    section.blocks.append(Table(("Mixture", "Γ (kg/m²)", "Mean ratio"), rows))
    return section
