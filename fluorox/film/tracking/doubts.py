"""What the user should know about the sites that tracking found."""

import numpy as np

from fluorox.core.notices import Notices, Setting
from fluorox.film.tracking.lives import Lives
from fluorox.film.tracking.sites import Sites
from fluorox.stats.arrays import BoolArray, IntArray, name_some
from fluorox.stats.uncertain import Uncertain

_BY_FLICKER = Setting("find_rhythms", True)


def of_view(sites: Sites, lives: Lives, *, given: bool) -> Notices:
    said, wall = Notices(), sites.wall
    if sites.view is None and lives.travels.any():
        said.add(
            "view_unknown",
            "The film does not show whether the heater is seen from the side or face on, so the "
            "velocity may be of rising or of sliding. Say which: side or face.",
            Setting("view"),
        )
    elif sites.view and not given and not (wall and wall.given):
        seen = "face on" if sites.view == "face" else "from the side"
        said.note("view_found", f"The heater was taken to be seen {seen}.", Setting("view"))
    if wall and not sites.level:
        text = "No edge shows the wall, so it was taken as square to the way that bubbles leave."
        said.note("wall_from_bubbles", text, Setting("wall_px"))
    share = lives.points[sites.mirrored].sum() / max(lives.points.sum(), 1)
    if wall and not wall.given and share > 0.03:
        said.add(
            "mirror_images",
            f"{100 * share:.0f} % of the detections lie behind the wall, as mirror images do. "
            "Tracking leaves them out, but the count and the mean sizes have them. Give the wall.",
            Setting("wall_px"),
        )
    return said


def of_cycles(
    sites: Sites,
    lives: Lives,
    followers: BoolArray,
    cycles: IntArray,
    frequency: Uncertain,
    growth: Uncertain,
    missed: list[int],
) -> Notices:
    said = Notices()
    if not missed:
        text = "No nucleation site was found, so there is no departure diameter or frequency."
        said.add("no_sites", text, _BY_FLICKER)
        return said
    for code, where, text in (
        (
            "site_without_frequency",
            np.isnan(frequency.value),
            "fewer than two bubbles were seen to leave; it has no frequency",
        ),
        (
            "unseen_departures",
            np.array(missed) > 0,
            "gaps in a steady beat were counted as departures that went unseen",
        ),
        (
            "unresolved_growth",
            growth.value < 2,
            "growth takes under two frames, or the bubbles slide as they grow, so its time is "
            "not resolved",
        ),
    ):
        if where.any():
            said.add(code, f"At {name_some('site', np.flatnonzero(where), 8)}, {text}.")
    if sites.lifting.any():
        said.add(
            "no_whole_life",
            "No bubble was followed from its birth until it was well away. The departure diameter "
            "is that of a bubble which was lifting off, and is rough. Film for longer.",
        )
        return said
    if sites.view == "face" and np.median(cycles) < 3:
        said.add(
            "short_film",
            "Most sites gave under three bubbles, so slower ones were probably missed, and the "
            "density of sites is too low. Film for longer.",
        )
    if followers.any():
        text = f"Small bubbles that merged or vanished at their sites: {followers.sum()}."
        said.note("merged_at_sites", text + " They are not counted as departures.")
    ended = int(cycles.sum())
    begun = np.count_nonzero((sites.labels >= 0) & ~followers)
    if begun - len(missed) > 1.5 * ended:
        said.add(
            "lost_at_sites",
            f"Of {begun} bubbles at the sites, only {ended} were followed until they left; the "
            "rest merged, collapsed or were lost. The frequencies may be too low.",
            _BY_FLICKER,
        )
    # Weighted by length, since scraps of tracks are many but say little.
    points = np.where(lives.new & ~lives.resumed & ~sites.mirrored, lives.points, 0)
    if (traced := points[sites.labels >= 0].sum() / max(points.sum(), 1)) < 0.5:
        said.add(
            "few_traced",
            f"Only {100 * traced:.0f} % of the new bubbles were traced back to a site. The rest "
            "came from outside the view or a crowd, so sites may be missing, and the frequencies "
            "are rough.",
            _BY_FLICKER,
        )
    return said
