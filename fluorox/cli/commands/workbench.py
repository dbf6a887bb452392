import sys
from pathlib import Path
from typing import Annotated

import typer

from fluorox.cli.terminal import say


def command(
    folder: Annotated[Path, typer.Argument(metavar="[FOLDER]", show_default=False)] = Path(),
    port: Annotated[
        int, typer.Option(metavar="P", min=0, max=65535, help="0 picks a free one.")
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
) -> None:
    """Look at films, correct and teach, calibrate and run a study, in the browser.

    It works in FOLDER, or else here, and only this computer can reach it. Stop it with Ctrl-C.

    \b
    Example:
      fluorox workbench samples
    """
    import threading
    import webbrowser

    from fluorox.workbench.server import Server

    with Server(folder, port) as server:
        print(f"The workbench is at {server.url}", flush=True)
        say(f"It works in {folder.resolve()}. Stop it with Ctrl-C.", sys.stderr)
        if not no_browser:
            # A browser in the terminal would not return until it is closed.
            threading.Thread(target=webbrowser.open, args=[server.url], daemon=True).start()
        server.run()
