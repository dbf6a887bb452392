"""What a study's report says about its films."""

from typing import Any

from fluorox.report.pages import Picture, Section
from fluorox.report.plotting import plot
from fluorox.report.style import percent_oil
from fluorox.stats.arrays import in_words
from fluorox.study.campaign.films import FilmComparison, MixtureFilm
from fluorox.views import Table, tables_of

_HEADER = (
    "Mixture",
    "Γ (kg/m²)",
    "Mean diameter (mm)",
    "Departure diameter (mm)",
    "Fritz diameter (mm)",
    "Model radius (mm)",
    "Bubbles per cm²",
)


def film_sections(comparison: FilmComparison | None) -> list[Section]:
    if comparison is None or not comparison.films:
        return []
    films = comparison.films
    angles = in_words(dict.fromkeys(f"{film.contact_angle_deg:g}°" for film in films))
    section = Section(
        "Bubbles on film",
        [
            "The mean diameter is of all bubbles in view, and the departure diameter of those that "
            "were tracked as they left the wall. Fritz's diameter is for the pure refrigerant, at "
            f"a contact angle of {angles}. The excess-layer model (NISTIR 7051, Eq. J.1) gives a "
            "radius, as an order of magnitude; the figure doubles it.",
            Table(_HEADER, [_row(film) for film in films]),
        ],
    )
    if used := [f"{film.file}: {film.detector}" for film in films if film.detector]:
        section.blocks.append(f"Detectors used. {'; '.join(used)}.")
    if spots := [film.file for film in films if film.footprints]:
        section.blocks.append(
            f"In {in_words(spots)}, the sizes are of dry spots, which are smaller than bubbles."
        )
    if any(film.gamma for film in films):
        caption = (
            "Bubble size and count against Γ, with 95 % intervals. Pure refrigerant has Γ = 0."
        )
        section.blocks.append(Picture("films", plot(comparison), caption))
    for number, film in enumerate(films, 1):
        if found := film.nucleation:
            caption = (
                f"{percent_oil(film.mass_fraction)}, {film.file}: each site's growth curve and "
                "frequency, and the bubbles' sizes and speeds."
            )
            section.blocks.extend(
                [Picture(f"film-{number}", plot(found), caption), *tables_of(found)]
            )
        if rhythms := film.site_rhythms:
            caption = f"{film.file}: the spectrum of the brightness at each point."
            section.blocks.extend(
                [Picture(f"rhythms-{number}", plot(rhythms), caption), *tables_of(rhythms)]
            )
    return [section]


def _row(film: MixtureFilm) -> list[Any]:
    statistics, radius = film.statistics, film.model_radius
    return [
        percent_oil(film.mass_fraction),
        film.gamma if film.mass_fraction else 0,
        statistics.mean_diameter and 1e3 * statistics.mean_diameter,
        film.departure_diameter and 1e3 * film.departure_diameter,
        f"{1e3 * film.fritz_diameter:.3g}" if film.fritz_diameter > 0 else None,
        radius and f"{1e3 * radius.value:.2g}",
        statistics.number_density and statistics.number_density / 1e4,
    ]
