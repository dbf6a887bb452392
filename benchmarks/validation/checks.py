"""Each topic's module has a TITLE, a function `checks()` that yields Checks, and DISCREPANCIES."""

from typing import Literal, NamedTuple


class Check(NamedTuple):
    what: str
    theirs: str
    ours: str  # computed now, from files that are in the project
    note: str = ""
    kind: Literal["printed", "derived", "circular", "independent"] = "printed"  # see page.md


class Discrepancy(NamedTuple):
    where: str
    reads: str  # in our scanned copy
    instead: str
