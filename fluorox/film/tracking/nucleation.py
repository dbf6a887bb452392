"""Departure diameter, frequency, waiting time and rise velocity, from the tracks of a film.

A bubble counts once, however many frames show it.
"""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from fluorox.core.notices import Notice, Notices
from fluorox.core.result import Result
from fluorox.film.statistics import DIAMETER_U_PX
from fluorox.film.tracking.rhythm import distinct, mean_of_bubbles, site_rhythm
from fluorox.film.tracking.sites import Wall, find_sites
from fluorox.stats.arrays import FloatArray, name_some
from fluorox.stats.inputs import measured
from fluorox.stats.uncertain import Uncertain, stack

_BINS = 30


@dataclass(frozen=True, eq=False)
class Histogram:
    edges: FloatArray
    counts: FloatArray


@dataclass(frozen=True, eq=False, repr=False)
class Nucleation(Result):
    """The arrays have an element a site, NaN where it gave too few bubbles to say.

    For `footprints`, a cycle ends when the dry spot vanishes, and a site's diameter is that of the
    spot at its largest. `growth_px` is each site's mean diameter at tenths of its growth time.
    Properties in SI units are None without the scale or the frame rate that they need.
    """

    footprints: bool
    scale: Annotated[Uncertain | None, "m/px"]
    fps: Annotated[Uncertain | None, "1/s"]
    wall: Wall | None
    x_px: Annotated[FloatArray, "px"]
    y_px: Annotated[FloatArray, "px"]
    cycles: np.ndarray
    diameter_px: Annotated[Uncertain, "px"]
    frequency_per_frame: Annotated[Uncertain, "1/frame"]
    waiting_frames: Annotated[Uncertain, "frame"]
    growth_frames: Annotated[Uncertain, "frame"]
    growth_px: Annotated[FloatArray, "px"]
    tracks: int
    departure_diameter_px: Annotated[Uncertain | None, "px"]
    rise_velocity_px_per_frame: Annotated[Uncertain | None, "px/frame"]
    sites_per_length_px: Annotated[Uncertain | None, "1/px"]
    site_density: Annotated[Uncertain | None, "1/m2"]
    diameters_px: Histogram
    velocities_px_per_frame: Histogram
    warnings: tuple[str, ...] = ()

    @property
    def departure_frequency_per_frame(self) -> Uncertain | None:
        """The mean over the sites."""
        known = np.flatnonzero(np.isfinite(self.frequency_per_frame.value))
        return self.frequency_per_frame[known].mean() if known.size else None

    @property
    def departure_diameter(self) -> Uncertain | None:
        """The mean over all departures, in m."""
        return self.in_si(self.departure_diameter_px, length=1)

    @property
    def departure_frequency(self) -> Uncertain | None:
        """The mean over the sites, in Hz."""
        return self.in_si(self.departure_frequency_per_frame, time=-1)

    @property
    def rise_velocity(self) -> Uncertain | None:
        """The mean over the free bubbles, along their common direction, in m/s."""
        return self.in_si(self.rise_velocity_px_per_frame, length=1, time=-1)

    def in_si(self, item: Uncertain | None, length: int = 0, time: int = 0) -> Uncertain | None:
        """A quantity in pixels and frames, to the given powers, in metres and seconds."""
        for unit, power in ((self.scale, length), (self.fps, -time)):
            if power and item is not None:
                item = None if unit is None else item * unit ** float(power)
        return item

    def display_units(self) -> tuple[str, Uncertain, str, Uncertain]:
        """The units of length and time to show, each with its number per pixel or per frame."""
        length = ("px", Uncertain(1.0)) if self.scale is None else ("mm", 1e3 * self.scale)
        return *length, *(("frame", Uncertain(1.0)) if self.fps is None else ("s", 1 / self.fps))

    def summary(self) -> dict[str, Any]:
        length, per_px, time, per_frame = self.display_units()
        rows = {
            f"departure diameter ({length})": (self.departure_diameter_px, per_px),
            f"departure frequency (1/{time})": (self.departure_frequency_per_frame, 1 / per_frame),
            f"rise velocity ({length}/{time})": (
                self.rise_velocity_px_per_frame,
                per_px / per_frame,
            ),
            f"sites per {length} of wall": (self.sites_per_length_px, 1 / per_px),
            "sites per cm²": (self.site_density, 1e-4),
        }
        known = {label: v * factor for label, (v, factor) in rows.items() if v is not None}
        return {"tracks": self.tracks, "sites": self.x_px.size, **known}

    def _columns(self) -> dict[str, Any]:
        diameter = "footprint_diameter" if self.footprints else "departure_diameter"
        columns = {
            "site": np.arange(self.x_px.size),
            "x_px": self.x_px,
            "y_px": self.y_px,
            "cycles": self.cycles,
            diameter + "{}_px": self.diameter_px,
            "frequency{}_per_frame": self.frequency_per_frame,
            "waiting_time{}_frames": self.waiting_frames,
            "growth_time{}_frames": self.growth_frames,
            diameter + "{}_m": self.in_si(self.diameter_px, length=1),
            "frequency{}_Hz": self.in_si(self.frequency_per_frame, time=-1),
            "waiting_time{}_s": self.in_si(self.waiting_frames, time=1),
            "growth_time{}_s": self.in_si(self.growth_frames, time=1),
        }
        return {name: column for name, column in columns.items() if column is not None}


def measure_nucleation(
    tracks: np.ndarray,
    box: tuple[int, int, int, int],
    *,
    last_frame: int,
    footprints: bool = False,
    wall: Wall | None = None,
    scale: Uncertain | None = None,
    fps: Uncertain | None = None,
    heater_area_m2: Uncertain | None = None,
) -> Nucleation:
    """From the rows of a `Tracker`, whose `site` it fills in. `box` is (x, y, width, height)."""
    places, tracks["site"], wall = find_sites(tracks, wall, footprints=footprints)
    if footprints:
        over = (tracks["last_frame"] < last_frame) & (tracks["merged_into"] < 0)
        end, size = np.where(over, tracks["lost_frame"] + 0.5, np.nan), tracks["grown_diameter_px"]
    else:
        end, size = tracks["departure_frame"], tracks["departure_diameter_px"]
    done = np.flatnonzero((tracks["site"] >= 0) & np.isfinite(end))
    done = done[np.argsort(end[done], kind="stable")]
    by_site = [done[tracks["site"][done] == site] for site in range(places.size)]
    by_site = [rows[distinct(tracks["seen_frame"][rows], end[rows])] for rows in by_site]
    rhythms = [site_rhythm(tracks[rows], end[rows]) for rows in by_site]
    frequency, growth = stack(r.frequency for r in rhythms), stack(r.growth for r in rhythms)

    outline = measured(0.0, DIAMETER_U_PX, "position of the outline")
    sizes = size[np.concatenate([done[:0], *by_site])]
    speeds = np.zeros(0) if footprints else _speeds(tracks)
    departure = mean_of_bubbles(sizes) + outline if sizes.size and not footprints else None
    count = measured(places.size, np.sqrt(max(places.size, 1)), "counting of sites")
    length = wall.visible(box).size if wall else 0
    return Nucleation(
        footprints=footprints,
        scale=scale,
        fps=fps,
        wall=wall,
        x_px=places.real,
        y_px=places.imag,
        cycles=np.array([rows.size for rows in by_site], int),
        diameter_px=stack(mean_of_bubbles(size[rows]) for rows in by_site) + outline,
        frequency_per_frame=frequency,
        waiting_frames=stack(rhythm.waiting for rhythm in rhythms),
        growth_frames=growth,
        growth_px=np.array([_curve(tracks[rows]) for rows in by_site]),
        tracks=tracks.size,
        departure_diameter_px=departure,
        rise_velocity_px_per_frame=mean_of_bubbles(speeds) if speeds.size else None,
        sites_per_length_px=count / length if length else None,
        site_density=None if heater_area_m2 is None else count / heater_area_m2,
        diameters_px=_histogram(sizes),
        velocities_px_per_frame=_histogram(speeds),
        warnings=_warnings(tracks, done.size, frequency, growth, [r.missed for r in rhythms]),
    )


def _speeds(tracks: np.ndarray) -> FloatArray:
    velocity = (tracks["vx_px_per_frame"] + 1j * tracks["vy_px_per_frame"]).astype(complex)
    flight = np.where(np.isfinite(velocity), tracks["points"] - tracks["attached_points"], 0)
    if not flight.any():
        return np.zeros(0)
    # Scraps of tracks would count a bubble twice, and they hold most of the wrong links.
    usual = np.sum(flight.astype(float) ** 2) / flight.sum()
    velocity = velocity[flight >= 0.3 * usual]
    return np.real(velocity * np.exp(-1j * np.angle(velocity.sum())))


def _curve(cycles: np.ndarray) -> FloatArray:
    curves = cycles["growth_px"][cycles["first_frame"] > 0].astype(float)
    seen = np.isfinite(curves).sum(axis=0)
    return np.nansum(curves, axis=0) / np.where(2 * seen > len(curves), seen, np.nan)


def _histogram(values: np.ndarray) -> Histogram:
    span = (min(values.min(), 0), 1.1 * max(values.max(), 1e-3)) if values.size else (0, 1)
    counts, edges = np.histogram(values.astype(float), _BINS, span)
    return Histogram(edges, counts.astype(float))


def _warnings(
    tracks: np.ndarray, ended: int, frequency: Uncertain, growth: Uncertain, missed: list[int]
) -> tuple[str, ...]:
    if not missed:
        text = "No nucleation site was found, so there is no departure diameter or frequency."
        return (Notice("no_sites", text),)
    notes = Notices()
    for code, sites, text in (
        (
            "site_without_frequency",
            np.isnan(frequency.value),
            "fewer than two bubbles were seen to leave; it has no frequency",
        ),
        (
            "unseen_departures",
            np.array(missed) > 0,
            "gaps in a steady beat were counted as departures that went unseen",
        ),
        (
            "unresolved_growth",
            growth.value < 2,
            "growth takes under two frames; film faster to resolve it",
        ),
    ):
        if sites.any():
            notes.add(code, f"At {name_some('site', np.flatnonzero(sites), 8)}, {text}.")
    begun = np.count_nonzero(tracks["site"] >= 0)
    if begun - len(missed) > 1.5 * ended:
        notes.add(
            "lost_at_sites",
            f"Of {begun} bubbles at the sites, only {ended} were followed until they left; the "
            "rest merged, collapsed or were lost. The frequencies may be too low.",
        )
    # Weighted by length, since scraps of tracks are many but say little.
    points = np.where(tracks["first_frame"] > 0, tracks["points"], 0)
    if (traced := points[tracks["site"] >= 0].sum() / max(points.sum(), 1)) < 0.5:
        notes.add(
            "few_traced",
            f"Only {100 * traced:.0f} % of the new bubbles were traced back to a site. The rest "
            "came from outside the view or a crowd, so the sites and frequencies are rough.",
        )
    return tuple(notes)
