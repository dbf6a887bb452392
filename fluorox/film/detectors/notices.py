"""All that a detector can say of an image. Workers pass these on by their text."""

from typing import Any

from fluorox.core.notices import Notice, Setting, note

DOUBTFUL = "doubtful"
CROWDED_SHARE = 0.4
_TEACH = "Look at the overlay. If it is wrong, label a few hundred bubbles and teach a model."

WEAK = Notice(
    DOUBTFUL,
    f"Many detections are weak, so the count and the sizes are doubtful. {_TEACH}",
    Setting("model"),
)
UNEXPLAINED = Notice(
    DOUBTFUL,
    f"Much of what looks like bubbles is unexplained, so the result is doubtful. {_TEACH}",
    Setting("model"),
)
NOT_BACKLIT = Notice(
    DOUBTFUL,
    "The outlines found are not the bubbles that the learned detector sees, so the result is "
    "doubtful. The light may not come from behind; try the automatic mode.",
    Setting("mode", "auto"),
)
NOT_FOOTPRINTS = Notice(
    DOUBTFUL,
    "This does not look like bright dry spots on an even wet ground, so the result is doubtful. "
    "For bubbles, use the automatic mode; for a patterned heater, give a background image.",
    [Setting("mode", "auto"), Setting("background")],
)
CROWDED = Notice(
    "crowded",
    f"Bubbles cover more than {100 * CROWDED_SHARE:.0f} % of the image, so some are hidden: the "
    "count is too low, and the sizes may be too high.",
)
SPECKS = Notice(
    "specks",
    "Specks without an outline (visible = 0) were counted as bubbles. Their sizes are near the "
    "resolution, and so only rough, and dirt looks the same. Magnify more, or give a background "
    "image.",
    Setting("background"),
)
CUT_FOOTPRINTS = Notice(
    "cut_footprints",
    "Over a third of the dry area is in footprints that the edge cuts. They cannot be sized, so "
    "the Sauter diameter may be too low.",
)
NO_CLEAR_EDGES = note(
    "no_clear_edges",
    "Most bubbles show no clear dark outline, so their sizes are the network's estimates. The "
    "uncertainty allows for that.",
)
BY_TEXT = {str(item): item for item in list(globals().values()) if isinstance(item, Notice)}


def is_doubtful(result: Any) -> bool:
    return any(getattr(notice, "code", None) == DOUBTFUL for notice in result.warnings)
