"""Departure diameter, frequency, waiting time and rise velocity, from the tracks of a film.

A bubble counts once, however many frames show it.
"""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from fluorox.core.result import Result
from fluorox.film.statistics import DIAMETER_U_PX
from fluorox.film.tracking.doubts import of_cycles, of_view
from fluorox.film.tracking.lives import Lives
from fluorox.film.tracking.rhythm import distinct, mean_of_bubbles, site_rhythm
from fluorox.film.tracking.sites import Sites, find_sites
from fluorox.film.tracking.viewpoint import Viewpoint
from fluorox.film.tracking.wall import Wall, along
from fluorox.stats.arrays import BoolArray, FloatArray
from fluorox.stats.inputs import measured
from fluorox.stats.uncertain import Uncertain, stack

_BINS = 30
_FOLLOWER = 0.65  # of a site's usual diameter


@dataclass(frozen=True, eq=False)
class Histogram:
    edges: FloatArray
    counts: FloatArray


@dataclass(frozen=True, eq=False, repr=False)
class Nucleation(Result):
    """The arrays have an element a site, NaN where it gave too few bubbles to say.

    For `footprints`, a cycle ends when the dry spot vanishes, and a site's diameter is that of the
    spot at its largest. `growth_px` is each site's mean diameter at tenths of its growth time.
    `view` is "side", "face", or None where the film does not show which. `flicker_per_frame` is
    each site's frequency by its brightness alone, where the frames were at hand.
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
    view: Viewpoint | None = None
    sliding_speed_px_per_frame: Annotated[Uncertain | None, "px/frame"] = None
    site_density_px: Annotated[Uncertain | None, "1/px2"] = None
    flicker_per_frame: Annotated[Uncertain | None, "1/frame"] = None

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

    @property
    def sliding_speed(self) -> Uncertain | None:
        """The mean over the bubbles that slide along the heater, in m/s."""
        return self.in_si(self.sliding_speed_px_per_frame, length=1, time=-1)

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
        rise = None if self.view == "face" else self.rise_velocity_px_per_frame
        rows = {
            f"departure diameter ({length})": (self.departure_diameter_px, per_px),
            f"departure frequency (1/{time})": (self.departure_frequency_per_frame, 1 / per_frame),
            f"rise velocity ({length}/{time})": (rise, per_px / per_frame),
            f"sliding speed ({length}/{time})": (
                self.sliding_speed_px_per_frame,
                per_px / per_frame,
            ),
            f"sites per {length} of wall": (self.sites_per_length_px, 1 / per_px),
            "sites per cm²": (self.site_density, 1e-4),
            "sites per Mpx": (self.site_density_px if self.site_density is None else None, 1e6),
        }
        known = {label: v * factor for label, (v, factor) in rows.items() if v is not None}
        view = {"side": "from the side", "face": "face on", None: "unknown"}[self.view]
        return {"view of the heater": view, "tracks": self.tracks, "sites": self.x_px.size, **known}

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
            "flicker_frequency{}_per_frame": self.flicker_per_frame,
            "flicker_frequency{}_Hz": self.in_si(self.flicker_per_frame, time=-1),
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
    view: Viewpoint | None = None,
    measured_area_px2: float | None = None,
    picture: np.ndarray | None = None,
    outline_u: float = 0.0,
) -> Nucleation:
    """From the rows of a `Tracker`, whose `site` it fills in. `box` is (x, y, width, height).

    A `picture` of the view helps to find the wall. `outline_u` is the detector's relative
    uncertainty in size, where it is more than that of an edge.
    """
    lives = Lives(tracks, footprints)
    sites = find_sites(lives, box, wall, view=view, footprints=footprints, picture=picture)
    places, tracks["site"], wall = sites.places, sites.labels, sites.wall
    if footprints:
        over = (tracks["last_frame"] < last_frame) & (tracks["merged_into"] < 0)
        end, size = np.where(over, tracks["lost_frame"] + 0.5, np.nan), tracks["grown_diameter_px"]
    else:
        end = np.where(sites.lifting, np.nan, tracks["departure_frame"])
        size = tracks["departure_diameter_px"]
        size = np.where(sites.lifting, np.fmax(lives.typical, size), size)
    followers = _followers(lives, sites)
    done = np.flatnonzero((sites.labels >= 0) & np.isfinite(end) & ~followers)
    done = done[np.argsort(end[done], kind="stable")]
    by_site = [done[sites.labels[done] == site] for site in range(places.size)]
    by_site = [rows[distinct(tracks["seen_frame"][rows], end[rows])] for rows in by_site]
    rhythms = [site_rhythm(tracks[rows], end[rows]) for rows in by_site]
    frequency, growth = stack(r.frequency for r in rhythms), stack(r.growth for r in rhythms)
    lifting = np.flatnonzero(sites.lifting)
    sized = [np.r_[rows, lifting[sites.labels[lifting] == n]] for n, rows in enumerate(by_site)]

    outline = measured(0.0, DIAMETER_U_PX, "position of the outline")
    estimate = measured(1.0, outline_u, "sizes without a clear edge") if outline_u else 1.0
    sizes = size[np.concatenate([done[:0], *sized])]
    speeds = np.zeros(0) if footprints else _speeds(tracks[~sites.mirrored], wall)
    slides = speeds if sites.view == "face" else _slides(tracks, lives, sites)
    departure = None if footprints or not sizes.size else mean_of_bubbles(sizes)
    count = measured(places.size, np.sqrt(max(places.size, 1)), "counting of sites")
    length = wall.visible(box).size if wall else 0
    in_view = count / measured_area_px2 if measured_area_px2 and sites.view == "face" else None
    if heater_area_m2 is not None:
        density = count / heater_area_m2
    else:
        density = None if in_view is None or scale is None else in_view / scale**2
    missed = [rhythm.missed for rhythm in rhythms]
    cycles = np.array([rows.size for rows in by_site], int)
    said = of_cycles(sites, lives, followers, cycles, frequency, growth, missed)
    said += of_view(sites, lives, given=view is not None or footprints)
    return Nucleation(
        footprints=footprints,
        scale=scale,
        fps=fps,
        wall=wall,
        x_px=places.real,
        y_px=places.imag,
        cycles=cycles,
        diameter_px=stack(mean_of_bubbles(size[rows]) for rows in sized) * estimate + outline,
        frequency_per_frame=frequency,
        waiting_frames=stack(rhythm.waiting for rhythm in rhythms),
        growth_frames=growth,
        growth_px=np.array([_curve(tracks[rows]) for rows in by_site]),
        tracks=tracks.size,
        departure_diameter_px=None if departure is None else departure * estimate + outline,
        rise_velocity_px_per_frame=mean_of_bubbles(speeds) if speeds.size else None,
        sites_per_length_px=count / length if length else None,
        site_density=density,
        diameters_px=_histogram(sizes),
        velocities_px_per_frame=_histogram(speeds),
        warnings=tuple(said),
        view=sites.view,
        sliding_speed_px_per_frame=mean_of_bubbles(slides) if slides.size else None,
        site_density_px=in_view,
    )


def _followers(lives: Lives, sites: Sites) -> BoolArray:
    """Small bubbles that never got away from their site: the one before swallowed them."""
    usual = np.zeros(sites.places.size + 1)
    for site in range(sites.places.size):
        if (flown := lives.size[lives.flew & (sites.labels == site)]).size:
            usual[site] = np.median(flown)
    return ~lives.flew & (lives.size < _FOLLOWER * usual[sites.labels])


def _slides(tracks: np.ndarray, lives: Lives, sites: Sites) -> FloatArray:
    """In a side view, the speeds along the wall of the bubbles that leave their sites that way."""
    if sites.wall is None:
        return np.zeros(0)
    own = tracks[lives.flew & (sites.labels >= 0)]
    leaving = own["leaving_vx_px_per_frame"] + 1j * own["leaving_vy_px_per_frame"]
    sideways = abs(along(leaving, 1j * sites.wall.normal))
    sliding = abs(along(leaving, sites.wall.normal)) < 0.35 * sideways
    return sideways[sliding] if 4 * sliding.sum() > sliding.size else np.zeros(0)


def _speeds(tracks: np.ndarray, wall: Wall | None) -> FloatArray:
    velocity = (tracks["vx_px_per_frame"] + 1j * tracks["vy_px_per_frame"]).astype(complex)
    flight = np.where(np.isfinite(velocity), tracks["points"] - tracks["attached_points"], 0)
    if not flight.any():
        return np.zeros(0)
    # Scraps of tracks would count a bubble twice, and they hold most of the wrong links.
    usual = np.sum(flight.astype(float) ** 2) / flight.sum()
    velocity = velocity[flight >= 0.3 * usual]
    # Where most bubbles rise, one that was seen only as it slid says nothing of that.
    if wall and np.mean(rising := abs(along(velocity, wall.normal)) > 0.2 * abs(velocity)) > 0.6:
        velocity = velocity[rising]
    return np.real(velocity * np.exp(-1j * np.angle(velocity.sum())))


def _curve(cycles: np.ndarray) -> FloatArray:
    curves = cycles["growth_px"][cycles["first_frame"] > 0].astype(float)
    seen = np.isfinite(curves).sum(axis=0)
    return np.nansum(curves, axis=0) / np.where(2 * seen > len(curves), seen, np.nan)


def _histogram(values: np.ndarray) -> Histogram:
    span = (min(values.min(), 0), 1.1 * max(values.max(), 1e-3)) if values.size else (0, 1)
    counts, edges = np.histogram(values.astype(float), _BINS, span)
    return Histogram(edges, counts.astype(float))
