"""Text for a terminal. Users' text stays text: no markup is read, and no control code gets out."""

import sys
from typing import TextIO


def say(text: str = "", stream: TextIO | None = None) -> None:
    from fluorox.views.display import printable

    print(printable(text), file=stream or sys.stdout, flush=True)
