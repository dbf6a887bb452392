"""How to open a film, for every command that takes one."""

from typing import Annotated

import typer

Channel = Annotated[
    int | None,
    typer.Option("--channel", metavar="N", help="Which channel of a TIFF stack, counting from 0."),
]
RawSize = Annotated[
    tuple[int, int] | None,
    typer.Option(
        "--raw-size-px", metavar="WIDTH HEIGHT", help="The size of .raww frames with no header."
    ),
]
