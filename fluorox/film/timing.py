"""The frame rate of scanned cine film, from the marks that a flashing lamp left on its edge."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike

from fluorox.core.errors import InputError
from fluorox.core.notices import Notices
from fluorox.core.result import Result
from fluorox.stats.arrays import FloatArray, columns_of, refuse, require_positive
from fluorox.stats.inputs import measured
from fluorox.stats.uncertain import Uncertain, coverage_factor

_NEAREST_FRAME = 12**-0.5  # the standard uncertainty of rounding to a whole frame
_SPACING_TOLERANCE = 0.3  # of the usual spacing


@dataclass(frozen=True, eq=False, repr=False)
class FilmSpeed(Result):
    """`fps` is the mean rate over the marks. `residuals` are the marks' distances from it."""

    fps: Annotated[Uncertain, "1/s"]
    times: Annotated[FloatArray, "s"]
    residuals: Annotated[FloatArray, "frames"]
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        return {"Frame rate (1/s)": self.fps, "Marks": self.times.size}

    def _columns(self) -> dict[str, Any]:
        return {"time_s": self.times, "residual_frames": self.residuals}


def fps_from_timing_marks(
    positions: ArrayLike,
    mark_rate_Hz: float,
    *,
    frame_pitch: float = 1.0,
    position_u: float | None = None,
    mark_rate_u_Hz: float = 0.0,
) -> FilmSpeed:
    """The frame rate of cine film, from the marks that a flashing lamp left along its edge.

    Parameters
    ----------
    positions : array_like
        Where successive marks lie, in frames, or in the unit of `frame_pitch`.
    mark_rate_Hz : float
        The lamp's rate, in Hz.
    frame_pitch : float
        The length of one frame, in the unit of `positions`: 7.62 mm on 16 mm film.
    position_u : float, optional
        A position's standard uncertainty. By default, that of reading to the nearest frame. The
        marks' scatter is used instead where it is larger.
    mark_rate_u_Hz : float
        The standard uncertainty of the lamp's rate, in Hz.

    Returns
    -------
    FilmSpeed
        With `fps` in 1/s, and each mark's time (s) and residual (frames).

    Notes
    -----
    The rate is the lamp's, times the least-squares slope of the marks' frames against their
    flashes. A gap of two spacings is a missed mark. A change of speed widens the uncertainty.

    References
    ----------
    M. A. Kedzierski and M. P. Kaul, NISTIR 5144 (1993).

    Examples
    --------
    >>> from fluorox.film import fps_from_timing_marks
    >>> speed = fps_from_timing_marks([12, 72, 132, 192], mark_rate_Hz=100)
    >>> print(f"{speed.fps.value:.0f} ± {speed.fps.u:.0f} frames/s")
    6000 ± 13 frames/s
    """
    require_positive(mark_rate_Hz, "the rate of the timing marks")
    require_positive(frame_pitch, "the frame pitch")
    require_positive(position_u or 0, "the uncertainty of a position", allow_zero=True)
    frames = columns_of(positions=positions)[0] / frame_pitch
    flashes, warnings = _flash_numbers(frames)
    centred = flashes - flashes.mean()
    spread = float(np.linalg.norm(centred))
    spacing = centred @ frames / spread**2
    residuals = frames - frames.mean() - spacing * centred

    reading = _NEAREST_FRAME if position_u is None else position_u / frame_pitch
    dof = frames.size - 2
    scatter = float(np.linalg.norm(residuals)) / dof**0.5 if dof else 0.0
    u, dof_of_u = (scatter, dof) if scatter > reading else (reading, np.inf)
    frames_a_mark = measured(spacing, u / spread, "mark positions", dof=dof_of_u)
    if change := _change_of_spacing(centred, residuals, reading):
        frames_a_mark = frames_a_mark + measured(0.0, abs(change) / 12**0.5, "change of speed")
        warnings.add(
            "changing_speed",
            f"The film's speed changes by {100 * change / spacing:+.2g} % over these marks, which "
            "the uncertainty includes. Use the marks nearest to the frames that you measure.",
        )
    fps = frames_a_mark * measured(mark_rate_Hz, mark_rate_u_Hz, "mark rate")
    return FilmSpeed(fps, flashes / mark_rate_Hz, residuals, tuple(warnings))


def _flash_numbers(frames: FloatArray) -> tuple[FloatArray, Notices]:
    """Which flash made each mark: a gap of two spacings is a mark that was missed."""
    if frames.size < 2:
        raise InputError("a frame rate needs the positions of at least two timing marks.")
    refuse(~np.isfinite(frames), frames, lambda _: "a mark's position is not a number.")
    gaps = np.diff(frames)
    refuse(
        np.r_[False, gaps <= 0],
        frames,
        lambda _: "this mark is not beyond the one before. Give positions, in order, not spacings.",
    )
    usual = np.quantile(gaps, 0.5, method="lower")
    flashes = np.rint(gaps / usual)
    refuse(
        np.r_[False, (flashes < 1) | (np.abs(gaps / usual - flashes) > _SPACING_TOLERANCE)],
        np.r_[0, gaps],
        lambda gap: (
            f"this mark is {gap:g} frames after the one before, and the usual spacing is "
            f"{usual:g}. Check it, or use marks from a stretch of steady speed."
        ),
    )
    missed = int(flashes.sum()) - gaps.size
    warnings = Notices()
    if missed:
        warnings.add(
            "missed_marks", f"Marks taken as missed, from the gaps between the others: {missed}."
        )
    return np.r_[0, flashes.cumsum()], warnings


def _change_of_spacing(centred: FloatArray, residuals: FloatArray, reading: float) -> float:
    """From the first mark to the last, by a parabola; 0 unless it is significant at 99 %."""
    if centred.size < 3:
        return 0.0
    bend = centred**2 - np.polyval(np.polyfit(centred, centred**2, 1), centred)
    curvature = bend @ residuals / (bend @ bend)
    dof = centred.size - 3
    scatter = np.linalg.norm(residuals - curvature * bend) / dof**0.5 if dof else 0.0
    noise = max(coverage_factor(np.inf, 0.99) * reading, coverage_factor(dof or 1, 0.99) * scatter)
    significant = abs(curvature) * np.linalg.norm(bend) > max(noise, 1e-9)
    return float(2 * curvature * np.ptp(centred)) if significant else 0.0
