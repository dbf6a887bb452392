"""Track detections that come from anywhere: another detector, or corrected labels."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fluorox.core.errors import InputError, MissingColumn, TooFewRows, did_you_mean
from fluorox.core.result import Result
from fluorox.film.tracking.nucleation import Nucleation, measure_nucleation
from fluorox.film.tracking.tracker import Tracker
from fluorox.film.tracking.viewpoint import Viewpoint, check_view
from fluorox.film.tracking.wall import Wall
from fluorox.stats.arrays import FloatArray, IntArray, columns_of, refuse, require_positive
from fluorox.stats.uncertain import Quantity, Uncertain, as_uncertain

_NEEDED = ("frame", "x_px", "y_px", "diameter_px")
_LONGEST_GAP = 50  # frames without a detection, after which no track is open


@dataclass(frozen=True, eq=False, repr=False)
class TrackedBubbles(Result):
    """`track` and `site` (−1 for none) have an element for each row of the detections."""

    nucleation: Nucleation
    track: IntArray
    site: IntArray
    warnings: tuple[str, ...] = ()

    def summary(self) -> dict[str, Any]:
        return {"detections": self.track.size, **self.nucleation.summary()}

    def _columns(self) -> dict[str, Any]:
        return {"track": self.track, "site": self.site}


def track_bubbles(
    detections: Any,
    *,
    scale: Quantity | None = None,
    fps: Quantity | None = None,
    shape: tuple[int, int] | None = None,
    view: Viewpoint | None = None,
    wall_px: tuple[float, float, float, float] | None = None,
    heater_area_m2: Quantity | None = None,
    footprints: bool = False,
) -> TrackedBubbles:
    """Sites, departure, frequency and speed, from a table with a row a bubble in each frame.

    Parameters
    ----------
    detections : DataFrame or dict of array_like
        The columns `frame`, `x_px`, `y_px` and `diameter_px`, with rows in any order. `time_s`
        (which needs `fps`) and `touches_edge` are used if they are there.
    scale : float or Uncertain, optional
        In metres per pixel.
    fps : float or Uncertain, optional
        The frame rate, in 1/s.
    shape : tuple of int, optional
        The frames' rows and columns. Without it the view is taken to end where the detections do,
        and there is no density of sites over it.
    view : {"side", "face"}, optional
        How the heater is seen. By default it is found from the tracks.
    wall_px : tuple of float, optional
        Two points on the wall: x1, y1, x2 and y2, in pixels.
    heater_area_m2 : float or Uncertain, optional
        The area whose sites are in view, in m².
    footprints : bool
        Whether the detections are of dry spots, whose cycle ends when they vanish.

    Returns
    -------
    TrackedBubbles
        The `track` and the `site` (−1 for none) of each row, and the `nucleation`, with
        `departure_diameter` in m, `departure_frequency` in Hz and `rise_velocity` in m/s.

    Notes
    -----
    Each frame is linked to the open tracks at the least total cost. While a bubble's foot holds,
    its centre c cannot move further than its radius r grows, so it departs when |c − c₀| − r
    begins to rise. A site is a cluster of tracks followed back to no size.

    References
    ----------
    R. Jonker and A. Volgenant, Computing 38 (1987), for the assignment.

    Examples
    --------
    Every 20 frames a bubble grows to 16 px on a wall at y = 100, and rises at 4 px a frame.

    >>> import numpy as np
    >>> from fluorox.film import track_bubbles
    >>> born, age = np.mgrid[0:100:20, 1:30].reshape(2, -1)
    >>> size = 16 * np.sqrt(np.minimum(age / 10, 1))
    >>> y = 100 - size / 2 - 4 * np.maximum(age - 10, 0)
    >>> table = {"frame": born + age, "x_px": 0 * y + 50, "y_px": y, "diameter_px": size}
    >>> found = track_bubbles(table, scale=50e-6, fps=1000).nucleation
    >>> print(f"{found.departure_frequency.value:.0f} Hz, {found.departure_diameter.value:.4f} m")
    50 Hz, 0.0008 m
    """
    check_view(view, wall_px is not None, footprints)
    scale, fps = _positive(scale, "the scale"), _positive(fps, "the frame rate")
    area = _positive(heater_area_m2, "the heater's area")
    frame, x, y, diameter = _checked(detections)
    frame = (frame - frame.min()).astype(int)
    ends = int(np.max(y + diameter / 2)) + 1, int(np.max(x + diameter / 2)) + 1
    height, width = shape or ends
    require_positive((height, width), "the frames' shape")
    cut = np.min([x, y, width - 1 - x, height - 1 - y], axis=0) < diameter / 2
    if "touches_edge" in _names(detections):
        cut = np.asarray(detections["touches_edge"], bool)

    order = np.lexsort((diameter, x, y, frame))
    frames, starts = np.unique(frame[order], return_index=True)
    times = _times(detections, frames, order[starts], fps)
    tracker, labels, nothing = Tracker(), np.empty(frame.size, np.intp), np.zeros(0)
    for n, rows in enumerate(np.split(order, starts[1:])):
        for empty in range(frames[n - 1] + 1, frames[n])[:_LONGEST_GAP] if n else ():
            time = float(np.interp(empty, frames[n - 1 : n + 1], times[n - 1 : n + 1]))
            tracker.add(empty, time, nothing, nothing, nothing, nothing > 0)
        labels[rows] = tracker.add(frames[n], times[n], x[rows], y[rows], diameter[rows], cut[rows])
    tracks = np.sort(tracker.take(last=True), order="track")
    nucleation = measure_nucleation(
        tracks,
        (0, 0, width, height),
        last_frame=int(frames[-1]),
        footprints=footprints,
        view=view,
        wall=None if wall_px is None else Wall.through(wall_px, (height, width)),
        scale=scale,
        fps=fps,
        heater_area_m2=area,
        measured_area_px2=None if shape is None else float(height * width),
    )
    sites = np.full(labels.max() + 1, -1, np.intp)
    sites[tracks["track"]] = tracks["site"]
    return TrackedBubbles(nucleation, labels, sites[labels], nucleation.warnings)


def _names(table: Any) -> list[str]:
    names = getattr(getattr(table, "dtype", None), "names", None)
    if names is None and not hasattr(table, "keys"):
        raise InputError("give the detections as a DataFrame, or as a dict of columns.")
    return [str(name) for name in names or table.keys()]


def _checked(table: Any) -> list[FloatArray]:
    names = _names(table)
    for name in _NEEDED:
        if name not in names:
            raise MissingColumn(
                f"the detections have no column {name}. They need frame, x_px, y_px and "
                f"diameter_px.{did_you_mean(name, set(names) - set(_NEEDED))}"
            )
    columns = columns_of(**{name: np.asarray(table[name]) for name in _NEEDED})
    for name, column in zip(_NEEDED, columns, strict=True):
        text = f"{name} is missing or infinite. Fill it in, or drop the row."
        refuse(~np.isfinite(column), column, text.format)
    frame, diameter = columns[0], columns[3]
    refuse(frame % 1 != 0, frame, "the frame is {:g}; it must be a whole number.".format)
    require_positive(diameter, "diameter_px")
    if np.unique(frame).size < 2:
        raise TooFewRows("tracking needs detections in two frames or more.")
    return columns


def _times(table: Any, frames: IntArray, rows: IntArray, fps: Uncertain | None) -> FloatArray:
    """In frames from the first, by the time stamps if there are any."""
    if fps is None or "time_s" not in _names(table):
        return frames.astype(float)
    seconds = columns_of(time_s=np.asarray(table["time_s"]))[0][rows]
    if not np.all(np.diff(seconds) > 0):
        raise InputError("time_s must rise from each frame to the next. Mend it, or leave it out.")
    times = (seconds - seconds[0]) * float(fps.value)
    if abs((usual := np.median(np.diff(times) / np.diff(frames))) - 1) > 0.02:
        raise InputError(
            f"time_s gives {fps.value / usual:.5g} frames/s, and the frame rate is {fps.value:g}. "
            "Give that rate, or leave the column out.",
            code="conflict",
        )
    return times


def _positive(quantity: Quantity | None, what: str) -> Uncertain | None:
    if quantity is None:
        return None
    require_positive(as_uncertain(quantity).value, what)
    return as_uncertain(quantity)
