"""The frequencies that brightness gives at a film's points, and how they compare with tracking."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from fluorox.core.notices import Notice, Notices, Setting
from fluorox.core.result import Result
from fluorox.film.flicker.spectrum import LEAST_CYCLES, PADDING, Spectra, fundamental
from fluorox.stats.arrays import BoolArray, FloatArray, name_some
from fluorox.stats.inputs import measured
from fluorox.stats.uncertain import Uncertain

_FEW_CYCLES = 5
_NEAR_NYQUIST = 1 / 3  # cycles a frame: what is twice as fast as this looks the same
_AGREEMENT = 0.05


@dataclass(frozen=True, eq=False, repr=False)
class SiteRhythms(Result):
    """An element a point: the `given` ones in their order, and then those that were found.

    A frequency is NaN where the brightness does not repeat. `tracked_per_frame` is that of the
    tracked site there, if any. `spectra` has a row a point, from 0 to half a cycle a frame.
    """

    x_px: Annotated[FloatArray, "px"]
    y_px: Annotated[FloatArray, "px"]
    given: BoolArray
    frequency_per_frame: Annotated[Uncertain, "1/frame"]
    tracked_per_frame: Annotated[Uncertain, "1/frame"]
    fps: Annotated[Uncertain | None, "1/s"]
    spectra: FloatArray
    warnings: tuple[str, ...] = ()

    @property
    def frequency(self) -> Uncertain | None:
        """In Hz; None without a frame rate."""
        return None if self.fps is None else self.frequency_per_frame * self.fps

    def summary(self) -> dict[str, Any]:
        known = np.isfinite(self.frequency_per_frame.value)
        return {"points that flicker periodically": f"{known.sum()} of {known.size}"}

    def _columns(self) -> dict[str, Any]:
        columns = {"x_px": self.x_px, "y_px": self.y_px, "given": self.given}
        in_hertz = {} if self.fps is None else {"frequency{}_Hz": self.frequency}
        return columns | {"frequency{}_per_frame": self.frequency_per_frame} | in_hertz


def frequencies(spectra: Spectra) -> tuple[Uncertain, FloatArray]:
    """Each point's, in cycles a frame; and the power that they come from."""
    power = spectra.finish()
    beats = [fundamental(row, spectra.length, spectra.pieces) or (np.nan, 0) for row in power]
    values, u = np.reshape(beats, (-1, 2)).T
    return measured(values, u, "width of the spectral line", dof=8), power


def doubts(frequency: FloatArray, power: FloatArray, span: int, names: list[str]) -> Notices:
    """What the user should know about the frequencies at the points of these names."""
    said, silent = Notices(), np.isnan(frequency)
    slow = power.argmax(axis=1) < LEAST_CYCLES * PADDING
    slow &= power.max(axis=1) > 100 * np.median(power, axis=1)
    for code, points, text in (
        (
            "short_film",
            (frequency * span < _FEW_CYCLES) | (silent & (slow | (span < 10 * LEAST_CYCLES))),
            f"the film is too short: it shows under {_FEW_CYCLES} cycles, so a frequency is rough "
            "or missing. Film for longer",
        ),
        (
            "near_nyquist",
            frequency > _NEAR_NYQUIST,
            "a cycle takes under three frames. That is near the Nyquist limit, where a faster "
            "site looks the same. Film faster",
        ),
        (
            "no_rhythm",
            silent & ~slow,
            "the brightness does not repeat, so there is no frequency. Check that the point is "
            "on a site, and that the film shows five cycles or more",
        ),
    ):
        if points.any():
            said.add(code, f"At {name_some('point', np.array(names)[points], 6)}, {text}.")
    return said


def disagreement(flicker: Uncertain, tracked: Uncertain, names: list[str]) -> list[Notice]:
    """A warning where both methods answer, and differ by more than their uncertainty."""
    difference = flicker - tracked
    apart = abs(difference.value) > np.fmax(difference.U95, _AGREEMENT * tracked.value)
    if not apart.any():
        return []
    ratios = flicker.value / tracked.value
    named = [f"{names[n]} ({ratios[n]:.2f} times)" for n in np.flatnonzero(apart)]
    text = (
        f"The frequency of the flicker disagrees with that from tracking at "
        f"{name_some('site', named, 6)}. Bubbles may merge or be missed there, or the film may be "
        "too slow. Look at the clip."
    )
    return [Notice("rhythms_disagree", text, Setting("clip"))]
