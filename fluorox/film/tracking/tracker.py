"""The life of each bubble: birth, growth, departure and rise. In pixels and frames."""

import struct

import numpy as np
import scipy

from fluorox.film.tracking.linking import Linker
from fluorox.stats.arrays import BoolArray, FloatArray, IntArray

GROWTH_STAGES = np.arange(1, 11) / 10  # fractions of the growth time at which a curve is kept
LEAST_POINTS = 3
# A long track is thinned out in its middle, and sooner in a crowd.
_MOST_POINTS, _MOST_IN_A_CROWD, _POINTS_IN_ALL = 4096, 128, 1_300_000
_POINT = struct.Struct("=6f")  # frame and time since the first, x, y, diameter, and whether cut
_SPIKE = 0.3  # of the diameter: a brief jump in size or place that no bubble makes
_TURN = 0.6  # radians

TRACK = np.dtype(
    [
        *((name, np.int64) for name in ("track", "first_frame", "last_frame", "merged_into")),
        *((name, np.int32) for name in ("points", "attached_points", "site")),
        *((name, np.float64) for name in ("birth_frame", "seen_frame", "departure_frame")),
        ("lost_frame", np.float64),
        *((name, np.float32) for name in ("first_x_px", "first_y_px", "first_diameter_px")),
        *((name, np.float32) for name in ("grown_x_px", "grown_y_px", "grown_diameter_px")),
        ("departure_diameter_px", np.float32),
        *((name, np.float32) for name in ("vx_px_per_frame", "vy_px_per_frame")),
        *((name, np.float32) for name in ("last_x_px", "last_y_px", "last_diameter_px")),
        ("median_diameter_px", np.float32),
        *((name, np.float32) for name in ("leaving_vx_px_per_frame", "leaving_vy_px_per_frame")),
        ("growth_px", np.float32, GROWTH_STAGES.shape),
    ]
)


class Tracker:
    """Give it the frames in order. Tracks leave as rows of `TRACK`, so memory does not grow."""

    def __init__(self) -> None:
        self._linker = Linker()
        self._open: dict[int, tuple[int, float, bytearray]] = {}
        self._ended: list[np.ndarray] = []

    def add(
        self,
        frame: int,
        time: float,
        x: FloatArray,
        y: FloatArray,
        diameter: FloatArray,
        touches_edge: BoolArray,
    ) -> IntArray:
        """The track of each detection. `time` is in frames, and skips where the camera did."""
        labels, ended = self._linker.link(time, x + 1j * y, np.asarray(diameter, float))
        rows = np.column_stack([x, y, diameter, touches_edge]).tolist()
        most = int(np.clip(_POINTS_IN_ALL // (len(self._open) + 1), _MOST_IN_A_CROWD, _MOST_POINTS))
        for label, row in zip(labels.tolist(), rows, strict=True):
            first, start, points = self._open.setdefault(label, (frame, time, bytearray()))
            points += _POINT.pack(frame - first, time - start, *row)
            if len(points) > most * _POINT.size:
                points[:] = np.delete(
                    _unpacked(points), np.s_[most // 3 : -most // 8 : 2], 0
                ).tobytes()
        self._end(ended)
        return labels

    def take(self, *, last: bool = False) -> np.ndarray:
        """The tracks that ended since the previous call; with `last`, the open ones too."""
        if last:
            self._end(dict.fromkeys(self._open, -1))
        ended, self._ended = self._ended, []
        return np.array(ended, TRACK)

    def _end(self, hosts: dict[int, int]) -> None:
        for label, host in hosts.items():
            first, start, points = self._open.pop(label)
            if len(points) >= LEAST_POINTS * _POINT.size:
                rows = _unpacked(points) + np.array([first, start, 0, 0, 0, 0], float)
                self._ended.append(_describe(label, host, rows))


def _unpacked(points: bytearray) -> np.ndarray:
    return np.frombuffer(bytes(points), np.float32).reshape(-1, 6)


def _describe(label: int, host: int, points: FloatArray) -> np.ndarray:
    frame, time, x, y, diameter, cut = _without_false_start(_without_spikes(points)).T
    position = x + 1j * y
    departure = _departure(time, position, diameter)
    attached = int(np.count_nonzero(~(time > departure)))
    birth = _birth(time[:attached], diameter[:attached])
    fullest = attached - 1 if attached < time.size else int(np.argmax(_smooth(diameter)))

    size, velocity, leaving = np.nan, complex(np.nan, np.nan), complex(np.nan, np.nan)
    if attached < time.size:
        free = np.arange(attached, time.size)
        whole = free[cut[free] == 0]
        # One that runs along the frame's edge still shows its speed.
        timed = whole if whole.size >= max(LEAST_POINTS, free.size / 2) else free
        free = whole if whole.size >= LEAST_POINTS else free
        travelled = abs(position[free] - position[free[0]])
        near = max(LEAST_POINTS, np.count_nonzero(travelled < 2.5 * np.median(diameter[free])))
        size = _size_at(departure, time[free[:near]], diameter[free[:near]])
        velocity, leaving = _velocities(time[timed], position[timed], size)

    end = time[-1] if np.isnan(departure) else departure
    growth = np.interp(birth + GROWTH_STAGES * (end - birth), time, diameter, left=np.nan)
    return np.array(
        (
            *(label, frame[0], frame[-1], host, time.size, attached, -1),
            *(birth, time[0], departure, time[-1]),
            *(x[0], y[0], diameter[0], x[fullest], y[fullest], diameter[fullest]),
            *(size, velocity.real, velocity.imag),
            *(x[-1], y[-1], np.median(diameter[-3:]), np.median(diameter)),
            *(leaving.real, leaving.imag, growth),
        ),
        TRACK,
    )


def _without_spikes(points: FloatArray) -> FloatArray:
    """A running median leaves steady growth and motion alone, and shows a stray outline."""
    if len(points) < 7:
        return points
    usual = scipy.ndimage.median_filter(points[:, 2:5], (5, 1), mode="nearest")
    spike = np.any(abs(points[:, 2:5] - usual) > 1 + _SPIKE * usual[:, 2:], axis=1)
    return points[~spike] if 3 * spike.sum() < spike.size else points


def _without_false_start(points: FloatArray) -> FloatArray:
    """A growing bubble starts at its smallest, and in its place. Before that, it was another."""
    smallest = int(np.argmin(points[: min(3, len(points) - 2), 4]))
    if np.median(points[:, 4]) <= 1.3 * points[smallest, 4]:
        return points
    for start in range(smallest, min(smallest + 7, len(points) - 6)):
        time, x, y, diameter = points[start:, 1:5].T
        if not _departure(time, x + 1j * y, diameter) < time[3]:
            return points[start:]
    return points[smallest:]


def _size_at(moment: float, time: FloatArray, diameter: FloatArray) -> float:
    """The median; but a bubble that goes on growing as it slides is followed back to `moment`.

    One that swallows another soon after it leaves is sized before that.
    """
    if before := _before_merging(diameter):
        return float(np.median(diameter[:before]))
    third = time.size // 3
    if third >= 2:
        first, second, last = (np.median(diameter[n * third :][:third]) for n in range(3))
        if min(second - first, last - second) > 0.025 * second:
            rate = (last - first) / np.median(time[2 * third : 3 * third] - time[:third])
            return float(max(first - rate * (np.median(time[:third]) - moment), 0.8 * first))
    return float(np.median(diameter))


def _before_merging(diameter: FloatArray) -> int:
    """How many points come before a step up from one steady size to another; 0 if none does."""
    counts = np.arange(2, diameter.size - 2)
    if not counts.size:
        return 0
    sums = np.cumsum(diameter - diameter.mean())[counts - 1]
    count = int(counts[np.argmin(sums / np.sqrt(counts * (diameter.size - counts)))])
    early, late = np.median(diameter[:count]), np.median(diameter[count:])
    scatter = np.mean(abs(np.r_[diameter[:count] - early, diameter[count:] - late]))
    sudden = diameter[count : count + 2].max() - diameter[count - 2 : count].mean()
    step = late - early
    return count * bool(max(4 * scatter, 0.015 * late) < step < min(1.4 * sudden, 0.21 * late))


def _velocities(time: FloatArray, position: np.ndarray, size: float) -> tuple[complex, complex]:
    """In free flight, and on leaving the site. They differ if it slides and then lifts off."""
    path = position - position[0]
    gone = abs(path)
    start = max(LEAST_POINTS, int(np.argmax(gone > 0.7 * size)) + 1)
    leaving = path[:start][-1] / max(time[:start][-1] - time[0], 1e-9)
    # It takes a diameter or two to reach its speed.
    settled = int(np.argmax(gone > min(1.5 * size, gone[-1] / 3))) * (time.size >= 12)
    whole = _velocity(time[settled:], position[settled:], size)
    whole = whole if np.isfinite(whole) else _velocity(time, position, size)
    if gone[-1] > 2 * size and abs(np.angle(leaving * np.conj(path[-1]))) > _TURN:
        corner = int(np.argmax(abs(np.imag(path * np.conj(path[-1])))))
        if np.isfinite(late := _velocity(time[corner:], position[corner:], size)):
            return late, leaving
    return whole, leaving


def _departure(time: FloatArray, position: np.ndarray, diameter: FloatArray) -> float:
    """When the centre began to outrun the radius, which it cannot do while the foot holds."""
    slip = _smooth(abs(position - position[0]) - diameter / 2)
    slip -= np.minimum.accumulate(slip)
    gone = np.flatnonzero(slip <= np.maximum(2, 0.15 * diameter))[-1] + 1
    if gone == time.size or slip[-1] < 0.4 * diameter[-1]:
        return np.nan
    # Follow the flight back to where the slip was nil.
    later = min(max(gone + 2, np.argmax(slip > 2 * slip[gone])), time.size - 1)
    earlier = min(gone, later - 1)
    speed = (slip[later] - slip[earlier]) / (time[later] - time[earlier])
    moment = time[gone] - slip[gone] / speed if speed > 0 else time[gone - 1]
    return float(max(moment, time[0]))


def _birth(time: FloatArray, diameter: FloatArray) -> float:
    """Back from the first sightings to no size, as D² grows evenly when heat limits it."""
    last = min(time.size - 1, max(3, time.size // 4))
    rise = diameter[last] ** 2 - diameter[0] ** 2
    if rise <= 0.2 * diameter[0] ** 2:
        return float(time[0] - 0.5)
    return float(time[0] - diameter[0] ** 2 / rise * (time[last] - time[0]))


def _velocity(time: FloatArray, position: np.ndarray, diameter: float) -> complex:
    """A median over long strides, which neither a slow start nor a zigzag disturbs."""
    stride = max(1, time.size // 3)
    if time.size < LEAST_POINTS:
        return complex(np.nan, np.nan)
    strides = (position[stride:] - position[:-stride]) / (time[stride:] - time[:-stride])
    velocity = complex(*np.median([strides.real, strides.imag], axis=1))
    # Unrelated detections that were linked by chance go nowhere in particular.
    erratic = np.median(abs(np.diff(position) / np.diff(time) - velocity))
    steady = erratic < 0.5 + abs(velocity) * min(0.7, time.size / 20)
    moves = abs(velocity) * (time[-1] - time[0]) > diameter / 2
    return velocity if steady and moves else complex(np.nan, np.nan)


def _smooth(values: FloatArray) -> FloatArray:
    return scipy.ndimage.median_filter(values, 3, mode="nearest")
