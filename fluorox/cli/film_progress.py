"""How far a long job has come: a bar in a terminal, and now and then a line in a log."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from fluorox.cli.terminal import say

_FIRST_LINE_S, _BETWEEN_LINES_S = 2, 30


@contextlib.contextmanager
def film_progress(unit: str = "frames") -> Iterator[Callable[..., None]]:
    console = Console(stderr=True)
    bar = Progress(BarColumn(24), TextColumn("{task.description}"), console=console, transient=True)
    task = bar.add_task("")
    began, skipped, announced = time.monotonic(), 0, False
    next_line = began + _FIRST_LINE_S

    def show(done: int, total: int, earlier: bool = False) -> None:
        nonlocal began, skipped, announced, next_line
        now = time.monotonic()
        if earlier:
            began, skipped = now, done
            return
        if skipped and not announced:
            say(f"Resuming: {skipped} of {total} frames were done by an earlier run.", sys.stderr)
            announced = True
        if total == 1:
            return
        rate = (done - skipped) / max(now - began, 1e-3)
        left = timedelta(seconds=round((total - done) / rate))
        text = f"{done}/{total} {unit} ({done / total:.0%}), {rate:.1f} {unit}/s, {left} left"
        if console.is_terminal:
            bar.update(task, description=text, completed=done, total=total)
            bar.start()
        elif now >= next_line or done == total:
            say(text, sys.stderr)
            next_line = now + _BETWEEN_LINES_S

    try:
        yield show
    except KeyboardInterrupt:
        say(
            "Interrupted." + " Repeat the command to go on from here." * (unit == "frames"),
            sys.stderr,
        )
        raise
    finally:
        if console.is_terminal:
            bar.stop()
