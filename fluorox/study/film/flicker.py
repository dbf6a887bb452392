"""Read the brightness at a film's sites, in a pass of its own that needs no detections."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import scipy

from fluorox.core.errors import InputError
from fluorox.core.notices import Notices, Setting
from fluorox.film.bubbles import DetectionSettings
from fluorox.film.detection import measured_part
from fluorox.film.flicker.rhythms import SiteRhythms, disagreement, doubts, frequencies
from fluorox.film.flicker.sources import flicker_sources
from fluorox.film.flicker.spectrum import Spectra
from fluorox.film.tracking.nucleation import Nucleation
from fluorox.io.films.opening import DamagedFrame, Film
from fluorox.stats.arrays import FloatArray, name_some
from fluorox.stats.uncertain import Uncertain, stack
from fluorox.study.film.results import FilmAnalysis, FilmOptions

_PATCH_PX = 3  # a point is watched through three by three patches of this side
_CHECKED_FRAMES = 2048  # for the check of tracking, which nobody asked to wait for
_MAP_STEPS, _MAP_CELLS, _MOST_FRAMES_A_STEP = 400, 25_000, 10
_POINTS_AT_ONCE = 200


def checked_points(film: Film, options: FilmOptions) -> np.ndarray:
    """The given points, as x + iy."""
    try:
        x, y = np.array(options.site_px or np.zeros((0, 2)), float).reshape(-1, 2).T
    except (TypeError, ValueError):
        raise InputError("give each site as two numbers, x and y, in pixels.") from None
    inside = (abs(x - film.width / 2) <= film.width / 2 + 0.5) & (
        abs(y - film.height / 2) <= film.height / 2 + 0.5
    )
    if not inside.all():
        raise InputError(
            f"the site at {_names((x + 1j * y)[~inside])[0]} is outside the frame of "
            f"{film.width} × {film.height} pixels. Give x and y from the top left corner.",
            code="site_outside",
            remedy=Setting("site_px"),
        )
    return x + 1j * y


def with_rhythms(
    analysis: FilmAnalysis, film: Film, options: FilmOptions, clock: FloatArray | None
) -> FilmAnalysis:
    """With the rhythms that were asked for, and with tracking checked against the flicker."""
    frames, said = _Frames(film, clock), Notices()
    nucleation, rhythms = analysis.nucleation, None
    if nucleation and nucleation.x_px.size:
        flicker = frames.frequencies_at(_watched(nucleation), _CHECKED_FRAMES)[0]
        nucleation = replace(nucleation, flicker_per_frame=flicker)
        names = [str(site) for site in range(nucleation.x_px.size)]
        said += disagreement(flicker, nucleation.frequency_per_frame, names)
    given = checked_points(film, options)
    if given.size or options.find_rhythms:
        found = frames.sources(analysis.settings) if options.find_rhythms else given[:0]
        points = np.r_[given, found]
        frequency, power = frames.frequencies_at(points, len(film))
        is_given = np.arange(points.size) < given.size
        kept = np.flatnonzero(is_given | np.isfinite(frequency.value))
        points, frequency, power = points[kept], frequency[kept], power[kept]
        tracked, names = _tracked_at(points, nucleation), _names(points)
        own = doubts(frequency.value, power, frames.span(len(film)), names)
        if not any(getattr(notice, "code", "") == "rhythms_disagree" for notice in said):
            own += disagreement(frequency, tracked, names)
        if options.find_rhythms:
            own += _of_found(points[given.size :], analysis.settings, film)
        if analysis.fps is None and not nucleation:
            text = "The frame rate is unknown, so frequencies are in cycles a frame. Give it."
            own.add("no_frame_rate", text, Setting("fps"))
        x, y, rate = points.real, points.imag, analysis.fps
        rhythms = SiteRhythms(x, y, is_given[kept], frequency, tracked, rate, power, tuple(own))
        said += own
    warnings = (*analysis.warnings, *said)
    return replace(analysis, nucleation=nucleation, site_rhythms=rhythms, warnings=warnings)


def _names(points: np.ndarray) -> list[str]:
    return [f"({point.real:.0f}, {point.imag:.0f})" for point in points]


def _watched(found: Nucleation) -> np.ndarray:
    """A little off the wall, where each bubble passes and a mirror image does not."""
    lift = 0.25 * np.nan_to_num(found.diameter_px.value) * (found.wall.normal if found.wall else 0)
    return found.x_px + 1j * found.y_px + lift


def _tracked_at(points: np.ndarray, found: Nucleation | None) -> Uncertain:
    if not found or not found.x_px.size:
        return Uncertain(np.full(points.size, np.nan))
    diameters = abs(points[:, None] - _watched(found)) / np.fmax(found.diameter_px.value, 4)
    return stack(
        found.frequency_per_frame[row.argmin()] if row.min() < 0.8 else np.nan for row in diameters
    )


def _of_found(points: np.ndarray, settings: DetectionSettings, film: Film) -> Notices:
    said = Notices()
    left, top, width, height = settings.roi or (0, 0, film.width, film.height)
    x, y = points.real - left, points.imag - top
    at_edge = np.min([x, y, width - x, height - y], axis=0) < 0.04 * max(width, height)
    if not points.size:
        text = "No site flickers periodically. The film may be too short, or the sites irregular."
        said.add("no_rhythm", text, Setting("site_px"))
    elif at_edge.any():
        said.add(
            "rhythm_at_edge",
            f"The flicker at {name_some('point', _names(points[at_edge]), 6)} begins at the edge "
            "of the view, so its site may lie outside.",
        )
    return said


class _Frames:
    """A film's readable frames, each with its time and the brightness of its lamp."""

    def __init__(self, film: Film, clock: FloatArray | None) -> None:
        self._film, self._clock = film, clock

    def span(self, frames: int) -> int:
        return round(self._time(min(frames, len(self._film)) - 1)) + 1

    def frequencies_at(self, points: np.ndarray, frames: int) -> tuple[Uncertain, FloatArray]:
        groups = np.array_split(points, max(-(-points.size // _POINTS_AT_ONCE), 1))
        found, power = zip(*(self._of_group(group, frames) for group in groups), strict=True)
        return stack(found), np.concatenate(power)

    def sources(self, settings: DetectionSettings) -> np.ndarray:
        """Quick sites show in the first frames, and slow ones in the means of several frames."""
        window, allowed = measured_part((self._film.height, self._film.width), settings)
        height, width = (part.stop - part.start for part in window)
        cell = max(2, int(np.ceil((height * width / _MAP_CELLS) ** 0.5)))
        cell = min(cell, height, width)
        span, places = self.span(len(self._film)), list[complex]()
        taken = np.zeros((height // cell, width // cell), bool)
        for step in sorted({1, min(-(-span // _MAP_STEPS), _MOST_FRAMES_A_STEP)}):
            series = self._coarse(window, cell, step, min(span // step, _MAP_STEPS))
            if allowed is not None:
                series[_cell_means(allowed, cell) < 0.5] = 1
            series[taken] = 1
            for source in flicker_sources(series)[0]:
                # What is quick in the means has been folded down from the frames' own rate.
                if step == 1 or source.frequency / step < 8 / _MAP_STEPS:
                    places.append(source.place * cell + (cell - 1) / 2 * (1 + 1j))
                    taken |= scipy.ndimage.maximum_filter(source.region, 5)
        return np.sort(np.array(places, complex) + window[1].start + 1j * window[0].start)

    def _of_group(self, points: np.ndarray, frames: int) -> tuple[Uncertain, FloatArray]:
        offsets = np.arange(3 * _PATCH_PX) - 3 * _PATCH_PX // 2
        rows, columns = (
            (np.rint(part).astype(int)[:, None] + offsets).clip(0, size - 1)
            for part, size in ((points.imag, self._film.height), (points.real, self._film.width))
        )
        spectra = Spectra(points.size, 9, self.span(frames))
        for time, image, lamp in self._read(frames if points.size else 0):
            pixels = image[rows[:, :, None], columns[:, None, :]]
            patches = pixels.reshape(-1, 3, _PATCH_PX, 3, _PATCH_PX).mean(axis=(2, 4))
            spectra.add(time, patches.reshape(-1, 9) / lamp)
        return frequencies(spectra)

    def _coarse(self, window: tuple[slice, slice], cell: int, step: int, steps: int) -> np.ndarray:
        shape = tuple((part.stop - part.start) // cell for part in window)
        series, level = np.full((*shape, steps), np.nan, np.float16), 0.0
        total, count, current = np.zeros(shape), 0, -1
        for time, image, lamp in self._read(step * steps):
            if (slot := round(time) // step) >= steps:
                break
            if slot != current:
                total, count, current = np.zeros(shape), 0, slot
            total, count = total + _cell_means(image[window], cell) / lamp, count + 1
            level = level or float(abs(total).max())
            series[..., slot] = (total / count / (level or 1)).clip(-1e4, 1e4)
        return series

    def _read(self, frames: int) -> Iterator[tuple[float, np.ndarray, float]]:
        film, first = self._film, None
        sparse = slice(None, None, max(1, int((film.height * film.width / 1000) ** 0.5)))
        for frame in range(min(frames, len(film))):
            with contextlib.suppress(DamagedFrame):
                if (image := film[frame]).shape != (film.height, film.width):
                    continue
                sample = image[sparse, sparse].astype(np.float32).ravel()
                first = sample if first is None else first
                # A lamp on the mains flickers too, but everywhere at once.
                lit = first > 0.2 * first.mean()
                lamp = float(np.median(sample[lit] / first[lit])) if lit.mean() > 0.5 else 1.0
                yield self._time(frame), image, lamp if lamp > 0 else 1.0

    def _time(self, frame: int) -> float:
        return frame if self._clock is None else float(self._clock[frame] - self._clock[0])


def _cell_means(image: np.ndarray, cell: int) -> FloatArray:
    rows, columns = (size // cell for size in image.shape)
    strips = image[: rows * cell, : columns * cell].reshape(rows, cell, -1).sum(1, np.float32)
    return strips.reshape(rows, columns, cell).mean(axis=2)
