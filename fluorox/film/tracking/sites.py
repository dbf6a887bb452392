"""Where bubbles are born, and the wall that those places lie on. Points are x + iy, in pixels."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
import scipy

from fluorox.core.errors import InputError
from fluorox.stats.arrays import FloatArray, IntArray


@dataclass(frozen=True)
class Wall:
    """A straight wall through a point, with the unit normal that points into the liquid."""

    x_px: Annotated[float, "px"]
    y_px: Annotated[float, "px"]
    normal_x: float
    normal_y: float
    given: bool = False

    @classmethod
    def through(cls, ends: tuple[float, float, float, float], shape: tuple[int, int]) -> Self:
        """From (x1, y1, x2, y2). The liquid is on the side that has more of the frame."""
        first, second = complex(*ends[:2]), complex(*ends[2:])
        if first == second or not np.isfinite(ends).all():
            raise InputError("the wall needs two different points: x1, y1, x2 and y2, in pixels.")
        normal = 1j * (second - first) / abs(second - first)
        middle = _along(complex(shape[1] - 1, shape[0] - 1) / 2 - first, normal)
        if abs(middle) > (abs(normal.real) * shape[1] + abs(normal.imag) * shape[0]) * 0.55:
            raise InputError(
                f"the wall through {ends} misses the frame of {shape[1]} × {shape[0]} pixels. "
                "Give x1, y1, x2 and y2 from the top left corner."
            )
        normal *= 1 if middle >= 0 else -1
        return cls(first.real, first.imag, normal.real, normal.imag, given=True)

    @property
    def normal(self) -> complex:
        return complex(self.normal_x, self.normal_y)

    def height(self, points: np.ndarray) -> FloatArray:
        """Distance into the liquid."""
        return _along(points - complex(self.x_px, self.y_px), self.normal)

    def visible(self, box: tuple[int, int, int, int]) -> np.ndarray:
        """Points a pixel apart along the wall, within (x, y, width, height)."""
        left, top, width, height = box
        middle = complex(left + (width - 1) / 2, top + (height - 1) / 2)
        steps = np.arange(-width - height, width + height) + 0.25
        points = -self.height(np.array(middle)) * self.normal + 1j * self.normal * steps
        # A wall at the frame's edge may have been placed just outside it.
        margin = 0.1 * max(width, height)
        inside = (abs(points.real) < width / 2 + margin * abs(self.normal_x)) & (
            abs(points.imag) < height / 2 + margin * abs(self.normal_y)
        )
        return middle + points[inside]


@dataclass(frozen=True)
class _Cluster:
    place: complex
    members: IntArray
    size: float
    grows: bool
    flights: int  # bubbles that were followed well away from it


def find_sites(
    tracks: np.ndarray, wall: Wall | None = None, *, footprints: bool = False
) -> tuple[np.ndarray, IntArray, Wall | None]:
    """The places of the sites, each track's site (or −1), and the wall if it is given or found.

    A site is where bubbles grow while they stay put. If they appear full-grown instead, it is
    where they keep appearing, at the upstream end of the view.
    """
    labels = np.full(tracks.size, -1, np.intp)
    first, grown = (tracks[f"{n}_x_px"] + 1j * tracks[f"{n}_y_px"] for n in ("first", "grown"))
    start, attached = tracks["first_diameter_px"], tracks["attached_points"]
    size = np.fmax(tracks["grown_diameter_px"], tracks["departure_diameter_px"])
    gain = tracks["grown_diameter_px"] - start
    grew = (attached >= 2) & (gain > 0.5) & (size > 1.2 * start + 0.5)
    grew_clearly = grew & (attached >= 6) & (size > 1.5 * start + 2) & (not footprints)
    appears = (tracks["first_frame"] > 0) | (attached >= 3)
    velocity = tracks["vx_px_per_frame"] + 1j * tracks["vy_px_per_frame"]
    flight = np.nan_to_num(velocity * (tracks["lost_frame"] - tracks["departure_frame"]))
    flew = appears & (abs(flight) > size + 5) & (not footprints)
    rows = np.flatnonzero(grew | (appears & (np.isfinite(tracks["departure_frame"]) | footprints)))
    if not rows.size:
        return first[:0], labels, wall

    # Noise can seem to grow, but it does not fly away. So bubbles that flew set the standard.
    sure = np.flatnonzero(flew) if flew.any() else rows
    reach = max(3.0, 0.35 * float(np.median(size[sure])))
    rising = sure[grew[sure]]
    lean = 0j  # the centre leaves the foot by all of the radius for a sphere, by none for a dome
    if rising.size > 0.15 * sure.size and not footprints:
        lean = _middle(2 * (grown - first)[rising] / gain[rising])
        lean /= max(abs(lean), 1)
    direction = wall.normal if wall else complex(lean if abs(lean) > 0.4 else flight.sum()) or -1j
    normal, origin = direction / abs(direction), first - lean * start / 2
    if wall is not None:
        rows = rows[wall.height(origin[rows]) < size[rows] + 3]

    clusters = []
    for group in _groups(origin[rows], reach):
        members = rows[group]
        best = members[flew[members]] if flew[members].any() else members
        growers = best[grew[best]]
        repeated = growers.size > 1 and attached[growers].sum() > 5
        grows = 3 * growers.size >= best.size and (repeated or grew_clearly[growers].any())
        place, typical = _middle(origin[growers if grows else best]), float(np.median(size[best]))
        aside = abs(_along(origin[best] - place, 1j * normal))
        tight = footprints or np.quantile(aside, 0.7) < max(1.0, 0.25 * reach)
        if grows or (tight and best.size >= 3):
            clusters.append(_Cluster(place, members, typical, grows, int(flew[members].sum())))

    if not footprints:
        clusters, wall = _on_the_wall(_unshadowed(clusters, normal), normal, wall)
    if wall and not any(cluster.grows for cluster in clusters):
        # Of bubbles that drift into view anywhere, a few will do so at one place by chance.
        arrivals = np.count_nonzero(flew & (abs(wall.height(origin)) < size))
        if sum(cluster.flights for cluster in clusters) < 0.6 * arrivals:
            clusters, wall = [], wall if wall.given else None
    sideways = abs(normal.imag) >= abs(normal.real)
    clusters.sort(key=lambda cluster: cluster.place.real if sideways else cluster.place.imag)
    for label, cluster in enumerate(clusters):
        labels[cluster.members] = label
    return np.array([cluster.place for cluster in clusters], complex), labels, wall


def _groups(points: np.ndarray, reach: float) -> list[IntArray]:
    """Discs of radius `reach`, the most crowded first. Unlike linkage, they cannot chain."""
    if not points.size:
        return []
    cells, cell, counts = np.unique(
        np.round(3 * points / reach), return_inverse=True, return_counts=True
    )
    xy = np.column_stack([cells.real, cells.imag])
    neighbours = scipy.spatial.KDTree(xy).query_ball_point(xy, 3.0)
    crowd = np.array([counts[near].sum() for near in neighbours])
    owner = np.full(cells.size, -1)
    for rank, seed in enumerate(np.lexsort((-counts, -crowd))):
        if owner[seed] < 0:
            near = np.array(neighbours[seed])
            owner[near[owner[near] < 0]] = rank
    order = np.argsort(owner[cell], kind="stable")
    return np.split(order, np.flatnonzero(np.diff(owner[cell][order])) + 1)


def _unshadowed(clusters: list[_Cluster], normal: complex) -> list[_Cluster]:
    """Without the false sites that broken tracks leave in and just above a true site's bubble."""
    kept: list[_Cluster] = []
    for cluster in sorted(clusters, key=lambda c: -(1 + 2 * c.grows) * (c.flights + 0.5)):
        offsets = ((cluster.place - site.place) / normal / site.size for site in kept)
        if not any(abs(offset.imag) < 0.5 and abs(offset.real) < 1.5 for offset in offsets):
            kept.append(cluster)
    return kept


def _on_the_wall(
    clusters: list[_Cluster], normal: complex, wall: Wall | None
) -> tuple[list[_Cluster], Wall | None]:
    """Away from the wall's line only repeated growth makes a site, as on a heater seen aslant."""
    proven = [c for c in clusters if c.flights >= 2] or [c for c in clusters if c.grows]
    if not proven:
        return [], wall
    founders = [c for c in proven if c.grows]
    if not founders:
        lowest = min(_along(c.place, normal) for c in proven)
        founders = [c for c in proven if _along(c.place, normal) < lowest + c.size]
    size = float(np.median([c.size for c in founders]))
    places = np.array([c.place for c in founders])
    line = wall or _line(places, normal, 3 * size)
    straight = wall or np.mean(abs(line.height(places)) < size) > 0.7

    def belongs(cluster: _Cluster) -> bool:
        height = abs(line.height(np.array(cluster.place))) / max(size, cluster.size)
        if cluster.flights < 2:
            return bool(cluster.grows and cluster.size > 0.4 * size and (wall or height < 0.3))
        elsewhere = cluster.grows and cluster.flights >= (3 if straight else 2)
        return bool(wall or height < 0.75 or elsewhere)

    kept = list(filter(belongs, clusters))
    return kept, wall or (line if straight and kept else None)


def _line(places: np.ndarray, normal: complex, least_span: float) -> Wall:
    """Theil and Sen's line, which strays do not tilt; square to `normal` for close places."""
    spans = (places[:, None] - places).ravel() / (1j * normal)
    spans = spans[spans.real > least_span]
    if spans.size and abs(tilt := np.median(np.angle(spans))) < 0.5:
        normal *= complex(np.exp(1j * tilt))
    middle = _middle(places / normal) * normal
    return Wall(middle.real, middle.imag, normal.real, normal.imag)


def _along(vectors: np.ndarray | complex, direction: complex) -> FloatArray:
    return np.real(vectors * direction.conjugate())


def _middle(points: np.ndarray) -> complex:
    return complex(np.median(points.real), np.median(points.imag))
