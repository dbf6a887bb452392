"""Which bubble of one frame is which of the next. Lengths are in pixels, times in frames."""

import numpy as np
import scipy  # its subpackages load when first used

from fluorox.film.tracking.assignment import assign
from fluorox.stats.arrays import FloatArray, IntArray

MOST_MISSED = 4  # frames in a row in which a bubble in plain view may go undetected
MOST_HIDDEN = 40  # the same, while it should be behind another bubble

_NEIGHBOURS = 8
# Costs are squared deviations in units of what is usual, so they act as −2 ln(likelihood).
_NO_LINK, _JOINS_FLOW, _JUMPS, _AFTER_GAP = 16.0, 2.0, 6.0, 2.0
_LEAST_SIZE_RATIO = 0.6  # or a bubble that leaves would be taken for the next one at its site

_OPEN = np.dtype(
    [
        *((name, np.intp) for name in ("track", "seen", "missed", "exposed", "host")),
        ("position", np.complex128),
        ("velocity", np.complex128),
        ("diameter", np.float64),
        ("time", np.float64),
    ]
)


class Linker:
    """Links frame after frame by optimal assignment, and holds only the tracks still open."""

    def __init__(self) -> None:
        self._open = np.zeros(0, _OPEN)
        self._count = 0
        self._flow = 0j  # the usual velocity of bubbles that move

    def link(
        self, time: float, position: np.ndarray, diameter: FloatArray
    ) -> tuple[IntArray, dict[int, int]]:
        """The track of each detection at x + iy, and the tracks that have ended.

        Each of those maps to the track that it vanished into, or to −1.
        """
        tracks, labels = self._open, np.full(position.size, -1, np.intp)
        expected = tracks["position"] + tracks["velocity"] * (time - tracks["time"])
        hosts, old, new = np.full(tracks.size, -1), labels[:0], labels[:0]
        if tracks.size and position.size:
            ranks = list(range(1, min(_NEIGHBOURS, position.size) + 1))
            distance, near = scipy.spatial.KDTree(_xy(position)).query(_xy(expected), ranks)
            old, new = assign(self._costs(time, position[near], diameter[near]), near, _NO_LINK)
            depth = (diameter[near] + tracks["diameter"][:, None] / 2) / 2 - distance
            hosts = np.where(depth.max(1) > 0, near[np.arange(tracks.size), depth.argmax(1)], -1)
            self._advance(old, time, position[new], diameter[new])
            labels[new] = tracks["track"][old]

        fresh = labels < 0
        born = np.zeros(np.count_nonzero(fresh), _OPEN)
        labels[fresh] = born["track"] = self._count + np.arange(born.size)
        born["position"], born["diameter"] = position[fresh], diameter[fresh]
        born["time"], born["seen"], born["host"] = time, 1, -1
        self._count += born.size

        tracks["missed"] += 1
        tracks["exposed"] += hosts < 0
        swallowed = (tracks["missed"] == 1) & (hosts >= 0)
        tracks["host"][swallowed] = labels[hosts[swallowed]]
        tracks["missed"][old], tracks["exposed"][old], tracks["host"][old] = 0, 0, -1
        # A track earns its patience: a lone false detection must not wait for a partner.
        over = (tracks["exposed"] > np.minimum(tracks["seen"], MOST_MISSED)) | (
            tracks["missed"] > np.minimum(2 * tracks["seen"], MOST_HIDDEN)
        )
        self._open = np.concatenate([tracks[~over], born], dtype=_OPEN)
        return labels, dict(tracks[["track", "host"]][over].tolist())

    def _costs(self, time: float, position: np.ndarray, diameter: FloatArray) -> FloatArray:
        """For each track and each detection near it, the cheapest of three explanations."""
        track = self._open[:, None]
        elapsed, size, velocity = time - track["time"], track["diameter"], track["velocity"]
        growth = diameter - size
        surprise = position - track["position"] - velocity * elapsed
        usual = 1 + 0.08 * size + 0.15 * abs(velocity) * elapsed + 0.5 * np.maximum(growth, 0)
        carries_on = (abs(surprise) / usual) ** 2

        change = (self._flow - velocity) * elapsed
        share = np.clip((surprise * change.conj()).real / (abs(change) ** 2 + 1e-9), 0, 1)
        joins = (abs(surprise - share * change) / (usual + 0.15 * abs(change))) ** 2 + _JOINS_FLOW

        settled = (track["seen"] > 3) & (abs(velocity) > 0.3 * size)
        jumps = (abs(surprise) / (2 + 0.6 * size)) ** 2 + _JUMPS
        jumps = np.where(settled | (track["missed"] > 0), np.inf, jumps)

        # Young bubbles grow fast. The logarithm forgives one badly measured outline.
        young = np.where(growth > 0, 0.6 * size * np.sqrt(elapsed) / track["seen"], 0)
        resized = 3 * np.log1p((growth / (0.7 + 0.06 * size + young)) ** 2 / 2)
        cost = np.minimum(np.minimum(carries_on, joins), jumps) + resized
        cost += _AFTER_GAP * np.log2(1 + np.minimum(track["missed"], 3))
        return np.where(diameter + 1 < _LEAST_SIZE_RATIO * size, np.inf, cost)

    def _advance(
        self, rows: IntArray, time: float, position: np.ndarray, diameter: FloatArray
    ) -> None:
        tracks = self._open
        step = (position - tracks["position"][rows]) / (time - tracks["time"][rows])
        before, seen = tracks["velocity"][rows], tracks["seen"][rows]
        tracks["velocity"][rows] = np.where(seen == 1, step, before + 0.5 * (step - before))
        steady = (seen > 3) & (abs(step - before) < 0.3 * abs(step))
        moving = steady & (abs(step) > 0.5 + abs(diameter - tracks["diameter"][rows]))
        if moving.any():
            self._flow += (0.1 if self._flow else 1) * (step[moving].mean() - self._flow)
        tracks["position"][rows], tracks["diameter"][rows] = position, diameter
        tracks["time"][rows], tracks["seen"][rows] = time, seen + 1


def _xy(position: np.ndarray) -> FloatArray:
    return np.column_stack([position.real, position.imag])
