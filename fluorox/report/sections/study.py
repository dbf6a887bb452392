"""What a study's report says, section by section, with the answer first."""

from dataclasses import replace

import numpy as np

from fluorox.core.notices import Level, as_notice, with_remedy
from fluorox.excess.surface_density import ExcessLayer
from fluorox.fluorescence.quench import Quench
from fluorox.fluorescence.quench_log import QuenchLog
from fluorox.report.figures.excess import budget_figure
from fluorox.report.pages import Notes, Picture, Section
from fluorox.report.plotting import plot
from fluorox.report.sections.boiling import boiling_sections
from fluorox.report.sections.film import film_sections
from fluorox.report.style import percent_oil
from fluorox.stats.arrays import in_words
from fluorox.study.campaign.results import StudyResult
from fluorox.views import Table, tables_of
from fluorox.views.boiling import verdict
from fluorox.views.display import shown
from fluorox.views.excess import mixture_table, reading_table
from fluorox.views.read_as import read_tables
from fluorox.views.spelling import campaign_key

_MOST_ROWS = 1000
_MOST_BUDGETS = 7
_MOST_FILES = 30


def study_sections(study: StudyResult) -> list[Section]:
    layer = study.excess.layer
    sections = [
        _answer(study),
        _notices(study, "warning"),
        _calibration(study),
        _readings(layer),
        _dimensionless(study),
        _budget(layer),
        *(boiling_sections(study.boiling, layer) if study.boiling else ()),
        *film_sections(study.films),
        _notices(study, "note"),
        _steps(study),
        _provenance(study),
    ]
    return [section for section in sections if section.blocks]


def _answer(study: StudyResult) -> Section:
    layer, fit = study.excess.layer, study.excess.dimensionless
    section = Section("Result")
    section.blocks.append(
        "Excess surface density Γ, the extra lubricant per area of boiling wall, for "
        f"{layer.fluids}, "
        f"from {len(layer.gamma)} readings. Each ± is a 95 % interval."
    )
    if layer.mixtures:
        section.blocks.append(mixture_table(layer))
        section.blocks.append(_which_to_quote(layer))
    if fit:
        section.blocks.append(
            f"The dimensionless Γ (NISTIR 7051, Eq. {fit.equation}) is {shown(fit.constant)}."
        )
    if study.boiling and (verdicts := list(map(verdict, study.boiling.pool.comparisons))):
        section.blocks.extend(
            ["What the oil does to the heat flux at equal superheat:", Notes(verdicts)]
        )
    section.blocks.append(
        f"Flagged readings: {np.count_nonzero(layer.flag_bits)}. "
        f"Not counted in the uncertainty: {in_words(layer.not_counted)}."
    )
    return section


def _which_to_quote(layer: ExcessLayer) -> str:
    thick = [percent_oil(m.mass_fraction) for m in layer.mixtures if m.quote_exact]
    if thick:
        return (
            f"Quote the exact Γ for {in_words(thick)}: Eq. 3 assumes a thin layer, and its bias "
            "there exceeds the interval. Use Eq. 3's Γ only to compare with NISTIR 7051."
        )
    if all(m.gamma_exact and np.isfinite(m.gamma_exact.value) for m in layer.mixtures):
        return "Eq. 3 and the exact balance agree within each interval, so either may be quoted."
    return "Not every mixture has an exact mean, so the bias of Eq. 3 is not known for all."


def _notices(study: StudyResult, level: Level) -> Section:
    notices = [notice for notice in map(as_notice, study.warnings) if notice.level == level]
    texts = [with_remedy(notice, notice.remedy, campaign_key) for notice in notices]
    return Section(f"{level.title()}s", [Notes(texts, urgent=level == "warning")] if texts else [])


def _calibration(study: StudyResult) -> Section:
    caption = (
        "Intensity against lubricant concentration, F = A (1 − 10^(−k c)), above the residuals."
    )
    return Section(
        "Calibration",
        [Picture("calibration", plot(study.calibration), caption), *tables_of(study.calibration)],
    )


def _readings(layer: ExcessLayer) -> Section:
    section = Section("Γ for each mixture")
    caption = (
        "Γ by NISTIR 7051, Eq. 3. A mean's interval holds the scatter of its readings or days, "
        "and the errors "
        "that they share, such as the calibration's."
    )
    section.blocks.append(Picture("gamma", plot(layer), caption))
    both = np.isfinite(layer.gamma_exact.value) & (layer.gamma.value != 0)
    if both.any():
        ratio = layer.gamma_exact.value[both] / layer.gamma.value[both]
        section.blocks.append(
            "The exact two-layer balance, which does not assume a thin layer, gives "
            f"{ratio.min():.3f} to {ratio.max():.3f} times these values."
        )
    fold = "Every reading" if len(layer.gamma) <= _MOST_ROWS else "The first of those in excess.csv"
    section.blocks.append(replace(reading_table(layer, _MOST_ROWS), fold=fold))
    return section


def _dimensionless(study: StudyResult) -> Section:
    section = Section("Dimensionless Γ")
    if fit := study.excess.dimensionless:
        caption = (
            "Γ against the group (ρ_L − c) x^m T σ P_r^n / ((1 − x) ρ_L h_fg ΔT). "
            "The dimensionless Γ is the inverse of the line's slope."
        )
        section.blocks.extend([Picture("dimensionless", plot(fit), caption), *tables_of(fit)])
    return section


def _budget(layer: ExcessLayer) -> Section:
    section = Section("Uncertainty budget")
    mixtures = [m for m in layer.mixtures[:_MOST_BUDGETS] if m.gamma.u > 0]
    if mixtures:
        rows = []
        for mixture in mixtures:
            gamma = mixture.gamma
            name, u = next(iter(gamma.budget().items()))
            largest = f"{name} ({100 * (u / gamma.u) ** 2:.0f} % of the variance)"
            rows.append(
                (percent_oil(mixture.mass_fraction), f"{gamma.u:.2g}", f"{gamma.dof:.0f}", largest)
            )
        caption = (
            "What each input adds to the uncertainty of each mixture's mean. They add in squares."
        )
        section.blocks.append(
            Table(("Mixture", "u (kg/m²)", "Degrees of freedom", "What matters most"), rows)
        )
        section.blocks.append(Picture("budget", budget_figure(layer), caption))
    return section


def _steps(study: StudyResult) -> Section:
    section = Section("Supporting measurements")
    for name, step, caption in (
        ("density", study.density, "The lubricant's density."),
        ("beta", study.beta, "The temperature coefficient β of the fluorescence."),
        (
            "absorption",
            study.absorption,
            "The absorption spectrum. The figures below are for the sample itself; Γ "
            "scales them to each reading.",
        ),
    ):
        if step:
            section.blocks.extend([Picture(name, plot(step), caption), *tables_of(step)])
    if traces := study.excess.traces:
        caption = f"The first quench trace, {traces[0].file}."
        sharing = [t.quench for t in traces if t.file == traces[0].file]
        rows = [
            (t.row + 1, t.file, t.quench.model, t.quench.intensity, t.quench.mean_intensity)
            for t in traces
        ]
        section.blocks.append(
            Picture("quench", plot(_as_log(sharing) if sharing[1:] else sharing[0]), caption)
        )
        section.blocks.append(
            Table(("Row", "Trace", "Model", "At the quench", "Mean"), rows, fold="Every trace")
        )
    return section


def _as_log(quenches: list[Quench]) -> QuenchLog:
    time = np.concatenate([quench.time for quench in quenches])
    trace, order = np.concatenate([quench.trace for quench in quenches]), np.argsort(time)
    return QuenchLog(time[order], trace[order], tuple(quenches), ())


def _provenance(study: StudyResult) -> Section:
    supplied = ", ".join(one.label for one in study.excess.layer.fluids.refrigerant.supplied)
    own = f", and as supplied: {supplied}" if supplied else ""
    text = (
        "Method: M. A. Kedzierski, NISTIR 7051 (2003). Uncertainty: JCGM 100 (the GUM), "
        "to first order, "
        f"with correlations. Refrigerant properties: CoolProp {study.coolprop_version}{own}. "
        "results.h5 holds the settings and each file's full SHA-256."
    )
    files = Table(
        ("File", "SHA-256 begins"),
        [(file.name, file.sha256[:16]) for file in study.inputs[:_MOST_ROWS]],
        fold="" if len(study.inputs) <= _MOST_FILES else f"The {len(study.inputs)} input files",
    )
    oil = study.excess.layer.fluids.lubricant
    if oil.source:
        text += f" What was not measured here is from the record of {oil.name}: {oil.source}"
    return Section("Method and inputs", [text, files, *read_tables(study)])
