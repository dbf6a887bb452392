"""What each track says of where its bubble came from. Points are x + iy, in pixels."""

import numpy as np
import scipy

from fluorox.film.tracking.wall import Wall, along, middle
from fluorox.stats.arrays import BoolArray

_LONGEST_BREAK, _NEIGHBOURS = 20, 6  # frames, and lost tracks that are tried


class Lives:
    """Arrays with an element for each row of a `Tracker`.

    `lean` is how the centre leaves the foot as a bubble grows, in radii: 1 for a sphere seen from
    the side, and 0 for a dome or from above. `origin` is the track followed back to no size.
    """

    def __init__(self, tracks: np.ndarray, footprints: bool) -> None:
        self.first, self.grown, self.last = (
            (tracks[f"{n}_x_px"] + 1j * tracks[f"{n}_y_px"]).astype(complex)
            for n in ("first", "grown", "last")
        )
        self.start, self.attached = tracks["first_diameter_px"], tracks["attached_points"]
        self.size = np.fmax(tracks["grown_diameter_px"], tracks["departure_diameter_px"])
        self.typical, self.points = tracks["median_diameter_px"], tracks["points"]
        self.gain = tracks["grown_diameter_px"] - self.start
        self.swell = tracks["last_diameter_px"] - self.start
        self.grew = (self.attached >= 2) & (self.gain > 0.5) & (self.size > 1.2 * self.start + 0.5)
        self.grew_clearly = self.grew & (self.attached >= 6) & (self.size > 1.5 * self.start + 2)
        self.grew_clearly &= not footprints
        self.seen_for = tracks["lost_frame"] - tracks["seen_frame"]
        self.new = tracks["first_frame"] > 0
        self.appears = self.new | (self.attached >= 3)
        self.left = np.isfinite(tracks["departure_frame"]) | footprints
        self.velocity = np.nan_to_num(tracks["vx_px_per_frame"] + 1j * tracks["vy_px_per_frame"])
        self.flight = np.nan_to_num(
            self.velocity * (tracks["lost_frame"] - tracks["departure_frame"])
        ) * (not footprints)
        self.flew = self.appears & (abs(self.flight) > self.size + 5)
        self.resumed = _resumed(tracks, self.first, self.last, self.velocity)

        # Noise can seem to grow, but it does not fly away. So bubbles that flew set the standard.
        self.travels = abs(self.flight) > 0.7 * self.size
        self.travels &= self.points > np.minimum(0.4 * self.seen_for, 40)  # not scraps, joined up
        weights = self.points * self.typical * (self.travels | ~self.travels.any())
        self.usual_size = weighted_quantile(self.typical, weights)
        self.usual_speed = weighted_quantile(abs(self.velocity), weights)
        self.onward = complex(np.sum(self.flight * self.typical**2 * self.points * self.travels))
        self.lean, self.backward = None, np.zeros(tracks.size, bool)
        if not footprints:
            self.lean, self.backward = self._lean()
        self.origin = self.first - (self.lean or 0) * self.start / 2

    @property
    def young(self) -> BoolArray:
        """Small and slow among the rest, as near a site whose bubbles slide from the start."""
        small, onward = self.start < 0.6 * self.usual_size, np.exp(1j * np.angle(self.onward))
        path = along(self.last - self.first, onward)
        slow = (path > 0.5 * self.start) & (path < 0.5 * self.usual_speed * self.seen_for)
        return ~self.resumed & small & slow

    @property
    def seeded(self) -> BoolArray:
        """Young, and born in view."""
        return self.young & self.new & self.travels

    def behind(self, wall: Wall) -> BoolArray:
        """Mirror images, which are where no bubble can be."""
        return wall.height(self.last) < -0.25 * self.typical - 1

    def _lean(self) -> tuple[complex | None, BoolArray]:
        """The usual lean, if known; and the tracks that grow the other way, as in a mirror."""
        leans = 2 * (self.grown - self.first) / np.maximum(self.gain, 0.5)
        sure = self.flew if self.flew.any() or self.travels.any() else self.appears
        rising = sure & self.grew & ~self.resumed
        backward = np.zeros(leans.size, bool)
        # Beside other bubbles in flight, one or two that grew may be mirror images or strays.
        least = 2 if np.count_nonzero(self.travels & ~self.flew) > 1 else 0
        if np.count_nonzero(rising) <= max(least, 0.15 * np.count_nonzero(sure & ~self.resumed)):
            return None, backward
        bulk = self.points * self.typical * (sure & ~self.resumed)
        # A poor first outline also looks like growth, though not like much.
        plain = rising & (self.size > 1.5 * self.start)
        if np.count_nonzero(rising) <= 2 and bulk @ plain < 0.15 * bulk.sum():
            return None, backward
        axis = np.sqrt(middle(leans[rising] ** 2))
        if abs(axis) > 0.4:
            # The liquid is on the side where bubbles are seen for longer.
            axis *= np.sign(np.sign(along(leans[rising], axis)) @ self.points[rising]) or 1
            backward = self.grew & (along(leans, axis) < -0.3 * abs(axis) ** 2)
            backward &= along(self.last - self.first, axis) < 0
        lean = middle(leans[rising & ~backward if np.any(rising & ~backward) else rising])
        return lean / max(abs(lean), 1), backward


def weighted_quantile(values: np.ndarray, weights: np.ndarray, share: float = 0.5) -> float:
    if not np.any(weights):
        return np.nan
    order = np.argsort(values)
    totals = np.cumsum(weights[order], dtype=float)
    return float(values[order][np.searchsorted(totals, share * totals[-1])])


def _resumed(
    tracks: np.ndarray, first: np.ndarray, last: np.ndarray, velocity: np.ndarray
) -> BoolArray:
    """Tracks that begin where a lost bubble of their size should be, as beyond a speck of dirt."""
    lost = np.flatnonzero(velocity)
    if not lost.size:
        return np.zeros(tracks.size, bool)
    pace, size = np.median(abs(velocity[lost])) / 2, tracks["median_diameter_px"]
    ends = np.c_[last.real, last.imag, pace * tracks["lost_frame"]][lost]
    starts = np.c_[first.real, first.imag, pace * tracks["seen_frame"]]
    ranks = list(range(1, min(_NEIGHBOURS, lost.size) + 1))
    before = lost[scipy.spatial.KDTree(ends).query(starts, ranks)[1]]
    gap = tracks["seen_frame"][:, None] - tracks["lost_frame"][before]
    path = velocity[before] * gap
    fits = abs(last[before] + path - first[:, None]) < 0.6 * size[before] + 0.2 * abs(path)
    alike = abs(np.log(size[before] / size[:, None])) < 0.35
    alike &= before != np.arange(tracks.size)[:, None]
    return np.any(fits & alike & (gap > -3) & (gap < _LONGEST_BREAK), axis=1)
