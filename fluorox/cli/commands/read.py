from typing import Annotated

import typer

import fluorox
from fluorox.cli import options
from fluorox.cli.film_options import Channel, RawSize
from fluorox.cli.options import number
from fluorox.cli.output import Drawn
from fluorox.core.errors import InputError


def command(
    file: options.File,
    metadata: Annotated[
        bool, typer.Option("--metadata", help="List the first series' settings too.")
    ] = False,
    fps: Annotated[float | None, number("--fps", "A film's true frame rate.")] = None,
    channel: Channel = None,
    raw_size: RawSize = None,
    column: options.Columns = None,
    csv: options.Csv = None,
) -> Drawn:
    """List, plot or export any spectrum, trace or film.

    The format is recognised by content, and values are given as the file holds them.

    \b
    Example:
      fluorox read samples/synthetic_matrix.txt --plot matrix.png --csv matrix.csv
    """
    from fluorox.io.films.opening import is_film

    if is_film(file):
        if csv or column:
            raise InputError(
                f"{file} is a film, and --csv and --column are for spectra and traces."
            )
        return Drawn(
            fluorox.study.summarise_film(file, fps=fps, channel=channel, raw_size_px=raw_size)
        )

    from fluorox.io.spectra_tables import spectra_csv

    found = fluorox.io.read_spectra(file, options.column_names(column))
    for flag, given in ("--fps", fps), ("--channel", channel), ("--raw-size-px", raw_size):
        if given is not None:
            raise InputError(f"{file} is no film. Leave {flag} out.")
    return Drawn(
        found, {"metadata": metadata}, files={csv: spectra_csv(found.series)} if csv else {}
    )
