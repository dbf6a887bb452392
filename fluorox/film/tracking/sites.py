"""Where bubbles are born, and the wall that those places lie on. Points are x + iy, in pixels."""

from dataclasses import dataclass

import numpy as np
import scipy

from fluorox.film.tracking.lives import Lives, weighted_quantile
from fluorox.film.tracking.viewpoint import Viewpoint, guess_view, inside
from fluorox.film.tracking.wall import Wall, along, edge_near, line_through, middle
from fluorox.stats.arrays import BoolArray, IntArray

_TRAIN = 4  # usual diameters, within which a site's young bubbles follow one another
_BUSY = 6  # young bubbles that are first seen in one place


@dataclass(frozen=True, eq=False)
class Sites:
    """`labels` is each track's site, or −1. `mirrored` tracks are behind the wall.

    A `lifting` track stands in for a site's departures, in a film too short for a whole life.
    `level` says whether more than the bubbles' own direction set that of the wall.
    """

    places: np.ndarray
    labels: IntArray
    wall: Wall | None
    view: Viewpoint | None
    mirrored: BoolArray
    lifting: BoolArray
    level: bool = True


@dataclass(frozen=True)
class _Cluster:
    place: complex
    members: IntArray
    size: float
    grows: bool
    flights: int  # bubbles that were followed well away from it
    under_plume: bool = False


def find_sites(
    lives: Lives,
    box: tuple[int, int, int, int],
    wall: Wall | None = None,
    *,
    view: Viewpoint | None = None,
    footprints: bool = False,
    picture: np.ndarray | None = None,
) -> Sites:
    """A site is where bubbles grow while they stay put, or where they keep appearing."""
    leans = lives.lean is not None and abs(lives.lean) > 0.4
    direction = wall.normal if wall else (lives.lean if leans else lives.onward) or -1j
    normal, level = direction / abs(direction), True
    wanted = (lives.grew | (lives.appears & lives.left)) & ~lives.backward
    if wall is not None:
        wanted &= wall.height(lives.origin) < lives.size + 3
    clusters = _clusters(lives, np.flatnonzero(wanted), normal, footprints)

    if footprints or wall:
        view = "face" if footprints else "side"
    if not footprints:
        clusters = _unshadowed(clusters, normal)
        proven = [c for c in clusters if c.flights >= 2 and c.grows]
        proven = proven or [c for c in clusters if c.flights >= 2 and _interior(c, lives, box)]
        view = view or guess_view(lives, _weighted(proven), normal, box, picture)
        if view == "face":
            clusters = _on_the_face(clusters, lives, normal, box)
        else:
            clusters = _with_plumes(clusters, lives, normal)
            clusters, wall, level = _on_the_wall(clusters, lives, normal, wall, picture)
            if clusters and not any(c.grows and c.flights >= 2 for c in clusters):
                view = "side"

    sideways = abs(normal.imag) >= abs(normal.real)
    clusters.sort(key=lambda cluster: cluster.place.real if sideways else cluster.place.imag)
    labels, lifting = np.full(wanted.size, -1, np.intp), np.zeros(wanted.size, bool)
    for label, cluster in enumerate(clusters):
        labels[cluster.members], lifting[cluster.members] = label, cluster.under_plume
    mirrored = lives.behind(wall) if wall and not footprints else np.zeros(wanted.size, bool)
    labels[mirrored] = -1
    places = np.array([cluster.place for cluster in clusters], complex)
    return Sites(places, labels, wall, view, mirrored, lifting & ~mirrored, level)


def _clusters(lives: Lives, rows: IntArray, normal: complex, footprints: bool) -> list[_Cluster]:
    if not rows.size:
        return []
    flew, grew, origin = lives.flew, lives.grew, lives.origin
    reach = max(3.0, 0.35 * float(np.median(lives.size[flew if flew.any() else rows])))
    clusters = []
    for group in _groups(origin[rows], reach):
        members = rows[group]
        best = members[flew[members]] if flew[members].any() else members
        if not footprints and lives.resumed[best].mean() > 0.5:
            continue
        growers = best[grew[best]]
        repeated = growers.size > 1 and lives.attached[growers].sum() > 5
        grows = 3 * growers.size >= best.size and (repeated or lives.grew_clearly[growers].any())
        place = middle(origin[growers if grows else best])
        aside = abs(along(origin[best] - place, 1j * normal))
        tight = footprints or np.quantile(aside, 0.7) < max(1.0, 0.25 * reach)
        if grows or (tight and best.size >= 3):
            typical = float(np.median(lives.size[best]))
            clusters.append(_Cluster(place, members, typical, grows, int(flew[members].sum())))
    return clusters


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


def _weighted(clusters: list[_Cluster]) -> np.ndarray:
    """Their places, each repeated by its bubbles, so that a stray pair counts for little."""
    return np.array([c.place for c in clusters for _ in range(np.clip(c.flights, 1, 6))], complex)


def _interior(cluster: _Cluster, lives: Lives, box: tuple[int, int, int, int]) -> bool:
    """A train from a site out of view enters at one place too, but that is at the edge."""
    reach = cluster.size + 2 * lives.usual_speed
    onward = lives.velocity[cluster.members].sum() or lives.onward
    ends = cluster.place - np.array([0, reach]) * np.exp(1j * np.angle(onward))
    return bool(inside(ends, box, 0.3 * cluster.size if onward else reach).all())


def _on_the_face(
    clusters: list[_Cluster], lives: Lives, normal: complex, box: tuple[int, int, int, int]
) -> list[_Cluster]:
    """With no line to hold a site to, it must have let a bubble go."""
    heads = _heads_of_trains(lives, normal)
    near = 1.5 * lives.usual_size
    clusters = [c for c in clusters if c.grows or all(abs(c.place - h.place) > near for h in heads)]
    clusters += heads

    def is_site(cluster: _Cluster) -> bool:
        if cluster.grows and lives.grew_clearly[cluster.members].any():
            return cluster.flights > 0
        return cluster.flights >= 2 and _interior(cluster, lives, box)

    return _unshadowed(list(filter(is_site, clusters)), normal)


def _heads_of_trains(lives: Lives, normal: complex) -> list[_Cluster]:
    """A bubble that slides from the start is first seen somewhere past its site.

    So the site is at the head of a lane of young ones, whether or not the film shows their births.
    """
    size, onward = lives.usual_size, np.exp(1j * np.angle(lives.onward or normal))
    rows = np.flatnonzero(lives.young & ~lives.grew_clearly)
    starts, heads = lives.first[rows] / onward, []
    free = np.ones(rows.size, bool)
    busy = np.zeros(rows.size, bool)  # such places come first, so that no stray hides them
    for group in _groups(starts, 0.6 * size):
        busy[group] = group.size >= _BUSY
    for first in np.lexsort((starts.real, ~busy)):
        if not free[first]:
            continue
        offset = (starts - starts[first]) / size
        lane = (offset.real >= 0) & (abs(offset.imag) < 0.3 + 0.1 * offset.real)
        train = free & lane & (offset.real < _TRAIN)
        free &= ~(lane & (offset.real < 2 * _TRAIN))
        if np.count_nonzero(train) >= 2:
            head = np.quantile(offset.real[train], 0.2, method="lower")
            born = train & (abs(offset.real - head) < 1)
            own, place = rows[born], middle(starts[born]) * onward
            typical = float(np.median(lives.size[own]))
            heads.append(_Cluster(place, own[lives.new[own]], typical, False, int(train.sum())))
    # In a long film a few scraps of tracks share a lane by chance.
    most = max((head.flights for head in heads), default=0)
    return [head for head in heads if head.flights > 0.15 * most]


def _with_plumes(clusters: list[_Cluster], lives: Lives, normal: complex) -> list[_Cluster]:
    """Where no bubble was followed from birth to flight, a site is under a plume of free ones.

    Large bubbles merge and wobble there, so no one track is trusted to show it.
    """
    size = lives.usual_size
    usual_life = weighted_quantile(lives.points, lives.points * lives.typical * lives.travels)
    followed = lives.flew & (lives.points > 0.5 * usual_life)  # and no scraps that chance linked
    for cluster in clusters:
        enough = 1 if cluster.grows and cluster.size > 0.5 * size else 2
        if cluster.flights >= 3 or np.count_nonzero(followed[cluster.members]) >= enough:
            return clusters
    free = lives.travels & (lives.typical > 0.5 * size) & (along(lives.flight, normal) > 0)
    held = ~free & (lives.typical > 0.4 * size) & (lives.points >= 5)
    feet = (lives.grown - normal * (lives.start + lives.gain) / 2) / normal
    rise = along(lives.last - lives.first, normal)
    weights = lives.points * lives.typical**2
    for row in sorted(np.flatnonzero(free), key=lambda row: feet[row].real):
        below = (feet[row] - feet).real
        lane = held & (below > 0) & (abs((feet[row] - feet).imag) < 0.5 * size + 0.1 * below)
        if not np.any(
            lane & ((lives.swell > 0.2 * lives.start) | lives.grew | (rise > 0.2 * size))
        ):
            continue
        # Some have lifted off, so the wall is under the lower ones.
        lowest = weighted_quantile(feet.real, weights * lane, 0.25)
        foot = complex(lowest, weighted_quantile(feet.imag, weights * lane))
        lifting = lane & (abs(feet - foot) < size)
        lifting &= (rise > 0.15 * lives.typical) | lives.grew
        lifting &= lives.typical > 0.6 * lives.typical[row]
        seen = int(np.argmax(weights * lifting)) if lifting.any() else row
        clusters = [c for c in clusters if abs((c.place / normal - foot).imag) > size]
        clusters.append(_Cluster(foot * normal, np.array([seen]), size, True, 1, True))
        held &= abs((feet - foot).imag) > size
    return clusters


def _on_the_wall(
    clusters: list[_Cluster],
    lives: Lives,
    normal: complex,
    wall: Wall | None,
    picture: np.ndarray | None,
) -> tuple[list[_Cluster], Wall | None, bool]:
    """Away from the wall's line only repeated growth makes a site, as on a heater seen aslant."""
    proven = [c for c in clusters if c.flights >= 2 or c.under_plume]
    if not (proven := proven or [c for c in clusters if c.grows]):
        return [], wall, True
    founders = [c for c in proven if c.grows]
    if not founders:
        lowest = min(along(c.place, normal) for c in proven)
        founders = [c for c in proven if along(c.place, normal) < lowest + c.size]
    size = float(np.median([c.size for c in founders]))
    places = _weighted(founders)
    line, level = (wall, True) if wall else line_through(places, normal, size)
    if not level and lives.onward:  # bubbles that slide off lean that way too
        other, level = line_through(places, lives.onward / abs(lives.onward), size)
        line = other if level else line
    if not wall and picture is not None and (len(founders) < 3 or not level):
        edge = edge_near(line, picture, size)
        if edge and np.all(abs(edge.height(places)) < size):
            line, level = edge, True
    straight = wall or np.mean(abs(line.height(places)) < size) > 0.7

    def belongs(cluster: _Cluster) -> bool:
        height = abs(line.height(np.array(cluster.place))) / max(size, cluster.size)
        if cluster.flights < 2:
            return bool(cluster.grows and cluster.size > 0.4 * size and (wall or height < 0.3))
        elsewhere = cluster.grows and cluster.flights >= (3 if straight else 2)
        # Dirt in a site's train breaks each track at one place, and they seem to grow there.
        aside = abs(
            along(places[abs(line.height(places)) < 0.7 * size] - cluster.place, 1j * line.normal)
        )
        return bool(
            wall or height < 0.75 or (elsewhere and not (straight and np.any(aside < size)))
        )

    kept = list(filter(belongs, clusters))
    if (wall or straight) and not any(cluster.grows for cluster in kept):
        # Of bubbles that drift into view anywhere, a few will do so at one place by chance.
        arrivals = np.count_nonzero(lives.flew & (abs(line.height(lives.origin)) < lives.size))
        if sum(cluster.flights for cluster in kept) < 0.6 * arrivals:
            kept = []
    return kept, wall or (line if straight and kept else None), level
