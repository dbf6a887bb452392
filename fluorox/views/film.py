"""Bubbles on film, and films themselves."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from fluorox.views.base import Table, document, more_rows, pairs, tables, written
from fluorox.views.records import attributes, raised, records

if TYPE_CHECKING:
    from fluorox.film.flicker.rhythms import SiteRhythms
    from fluorox.film.scoring import Score
    from fluorox.film.tracking.nucleation import Nucleation
    from fluorox.film.tracking.table import TrackedBubbles
    from fluorox.study.film.results import FilmAnalysis
    from fluorox.study.film.summary import FilmSummary
    from fluorox.study.film.teaching import Teaching

_MOST_SITES_SHOWN = 30
_STATISTICS = ("mean_diameter", "sauter_diameter", "number_density", "packed_site_density")


@document
def summary_document(film: FilmSummary) -> dict[str, Any]:
    return {
        **attributes(film, "format", "frames", "height", "width", "fps", "header_fps"),
        **attributes(film, "playback_fps", "frames_checked", "damaged_frames"),
        **attributes(film, "scale", "channels", "duration"),
        "flags": raised(fps_unknown=film.fps is None, damaged_frames=film.damaged_frames),
    }


@document
def score_document(score: Score) -> dict[str, Any]:
    counts = {"found": score.found_px.size, "labelled": score.true_px.size}
    return attributes(score, "f1", "precision", "recall", "sauter_error", "matched") | counts


@document
def teaching_document(taught: Teaching) -> dict[str, Any]:
    return {
        "model": attributes(taught.model, "name", "fingerprint"),
        **attributes(taught, "images", "labels"),
        "held_out": taught.after.true_px.size,
        "before": score_document(taught.before),
        "after": score_document(taught.after),
    }


@tables
def teaching_tables(taught: Teaching) -> list[Table]:
    rows = [
        (
            name,
            *written([s.f1, s.precision, s.recall], ".2f"),
            *written(s.sauter_error or 0, "+.0%"),
        )
        for name, s in (("built-in", taught.before), ("taught", taught.after))
    ]
    facts = {key: item for key, item in taught.summary().items() if not key.startswith("F1")}
    return [
        pairs(facts),
        Table(("on the held-out labels", "F1", "precision", "recall", "Sauter diameter"), rows),
    ]


@document
def film_document(analysis: FilmAnalysis) -> dict[str, Any]:
    from fluorox.film.detectors.notices import is_doubtful

    statistics, nucleation = analysis.statistics, analysis.nucleation
    flags = {
        "doubtful": is_doubtful(analysis),
        "no_scale": statistics.scale is None,
        "no_bubbles": not statistics.count,
    }
    detector = analysis.settings.detector
    entries = {
        "frames": statistics.frames,
        "damaged_frames": analysis.damaged_frames,
        "count": statistics.count,
        "blurred_count": statistics.blurred_count,
        "fps": None if analysis.fps is None else float(analysis.fps.value),
        "scale": statistics.scale,
        **{key: getattr(statistics, key) for n in _STATISTICS for key in (n, f"{n}_px")},
        "area_fraction": statistics.area_fraction,
        "mode": detector.mode,
        "model": detector.model and {"name": detector.model, "fingerprint": detector.fingerprint},
        "score": analysis.score and score_document(analysis.score),
        "distribution": records(
            from_px=statistics.bin_edges_px[:-1].tolist(),
            to_px=statistics.bin_edges_px[1:].tolist(),
            bubbles=statistics.distribution,
        ),
    }
    if nucleation:
        entries |= _tracked(nucleation)
        flags |= _tracking_flags(nucleation)
    if rhythms := analysis.site_rhythms:
        entries |= rhythms_document(rhythms)
        flags |= {
            "no_frame_rate": rhythms.fps is None,
            "no_rhythm": not rhythms.x_px.size or any(np.isnan(rhythms.frequency_per_frame.value)),
        }
    return entries | {"flags": raised(**flags)}


@document
def tracked_document(tracked: TrackedBubbles) -> dict[str, Any]:
    found = tracked.nucleation
    flags = raised(no_scale=found.scale is None, **_tracking_flags(found))
    return {"count": tracked.track.size, **_tracked(found), "flags": flags}


@document
def rhythms_document(rhythms: SiteRhythms) -> dict[str, Any]:
    fps, unknown = rhythms.fps, [None] * rhythms.x_px.size
    points = records(
        **{name: getattr(rhythms, name).tolist() for name in ("x_px", "y_px", "given")},
        frequency=unknown if fps is None else rhythms.frequency,
        tracked_frequency=unknown if fps is None else rhythms.tracked_per_frame * fps,
        frequency_per_frame=rhythms.frequency_per_frame,
    )
    return {"site_rhythms": points}


def _tracking_flags(found: Nucleation) -> dict[str, bool]:
    return {
        "no_frame_rate": found.fps is None,
        "no_sites": not found.x_px.size,
        "no_wall": found.wall is None,
        "no_heater_area": found.site_density is None,
        "no_departures": found.departure_diameter_px is None,
        "no_frequency": found.departure_frequency_per_frame is None,
        "no_free_bubbles": found.rise_velocity_px_per_frame is None,
        "no_sliding": found.sliding_speed_px_per_frame is None,
        "view_unknown": found.view is None,
    }


def _tracked(found: Nucleation) -> dict[str, Any]:
    diameter = "footprint_diameter" if found.footprints else "departure_diameter"
    columns = {
        "x_px": found.x_px.tolist(),
        "y_px": found.y_px.tolist(),
        "cycles": found.cycles.tolist(),
        diameter: found.in_si(found.diameter_px, length=1),
        "frequency": found.in_si(found.frequency_per_frame, time=-1),
        "waiting_time": found.in_si(found.waiting_frames, time=1),
        "growth_time": found.in_si(found.growth_frames, time=1),
        f"{diameter}_px": found.diameter_px,
        "frequency_per_frame": found.frequency_per_frame,
        "waiting_time_frames": found.waiting_frames,
        "growth_time_frames": found.growth_frames,
        "flicker_frequency": found.in_si(found.flicker_per_frame, time=-1),
        "flicker_frequency_per_frame": found.flicker_per_frame,
        "growth_curve_px": found.growth_px.tolist(),
    }
    unknown = [None] * found.x_px.size
    return {
        "tracks": found.tracks,
        "departure_diameter": found.departure_diameter,
        "departure_frequency": found.departure_frequency,
        "rise_velocity": found.rise_velocity,
        "site_density": found.site_density,
        "sites_per_length": found.in_si(found.sites_per_length_px, length=-1),
        "departure_diameter_px": found.departure_diameter_px,
        "departure_frequency_per_frame": found.departure_frequency_per_frame,
        "rise_velocity_px_per_frame": found.rise_velocity_px_per_frame,
        **attributes(found, "view", "sliding_speed", "sliding_speed_px_per_frame"),
        "site_density_px": found.site_density_px,
        "wall": vars(found.wall) if found.wall else None,
        "sites": records(**{key: unknown if c is None else c for key, c in columns.items()}),
    }


@tables
def film_tables(analysis: FilmAnalysis) -> list[Table]:
    shown = [pairs({"detector": str(analysis.settings.detector)} | analysis.summary())]
    shown += _site_tables(analysis.nucleation) if analysis.nucleation else []
    return shown + (rhythms_tables(analysis.site_rhythms) if analysis.site_rhythms else [])


@tables
def tracked_tables(tracked: TrackedBubbles) -> list[Table]:
    return [pairs(tracked.summary()), *_site_tables(tracked.nucleation)]


@tables
def rhythms_tables(rhythms: SiteRhythms) -> list[Table]:
    unit, rate = ("1/frame", 1.0) if rhythms.fps is None else ("1/s", rhythms.fps)
    columns = {f"frequency by flicker ({unit})": rhythms.frequency_per_frame * rate}
    if np.isfinite(rhythms.tracked_per_frame.value).any():
        columns["by tracking"] = rhythms.tracked_per_frame * rate
    rows = [
        (
            "given" if rhythms.given[n] else "found",
            f"{rhythms.x_px[n]:.0f}, {rhythms.y_px[n]:.0f}",
            *(column[n] for column in columns.values()),
        )
        for n in range(min(rhythms.x_px.size, _MOST_SITES_SHOWN))
    ]
    more = more_rows(rhythms.x_px.size - _MOST_SITES_SHOWN, "json")
    return [Table(("point", "x, y (px)", *columns), rows, more)] if rows else []


def _site_tables(found: Nucleation) -> list[Table]:
    if not found.x_px.size:
        return []
    length, per_px, time, per_frame = found.display_units()
    columns = {
        f"diameter ({length})": found.diameter_px * per_px,
        f"frequency (1/{time})": found.frequency_per_frame / per_frame,
    }
    if (flicker := found.flicker_per_frame) is not None and np.isfinite(flicker.value).any():
        columns["by flicker"] = flicker / per_frame
    columns[f"waiting time ({time})"] = found.waiting_frames * per_frame
    rows = [
        (
            site,
            f"{found.x_px[site]:.0f}, {found.y_px[site]:.0f}",
            found.cycles[site],
            *(column[site] for column in columns.values()),
        )
        for site in range(min(found.x_px.size, _MOST_SITES_SHOWN))
    ]
    more = more_rows(found.x_px.size - _MOST_SITES_SHOWN, "sites_csv")
    return [Table(("site", "x, y (px)", "cycles", *columns), rows, more)]
