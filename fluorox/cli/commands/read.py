from typing import Annotated

import typer

from fluorox.cli import options
from fluorox.cli.options import number

_SETTINGS = (
    "excitation_nm",
    "emission_nm",
    "excitation_slit_nm",
    "emission_slit_nm",
    "temperature",
)


def command(
    file: options.File,
    metadata: Annotated[
        bool, typer.Option("--metadata", help="List the first series' settings too.")
    ] = False,
    fps: Annotated[float | None, number("--fps", "A film's true frame rate.")] = None,
    column: options.Columns = None,
    csv: options.Csv = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """List, plot or export any spectrum, trace or film.

    The format is recognised by content, and values are given as the file holds them.

    \b
    Example:
      fluorox read samples/synthetic_matrix.txt --plot matrix.png --csv matrix.csv
    """
    from fluorox.core.errors import InputError
    from fluorox.io.films.opening import is_film

    if is_film(file):
        from fluorox.cli.film_reading import show_film

        if csv or column:
            raise InputError(
                f"{file} is a film, and --csv and --column are for spectra and traces."
            )
        show_film(file, fps=fps, as_json=as_json, plot=plot)
        return

    from fluorox.cli.assembled import finish
    from fluorox.io.spectra import read_spectra
    from fluorox.io.spectra_tables import spectra_csv
    from fluorox.views.records import TextTable

    found = read_spectra(file, options.column_names(column))
    if fps is not None:
        raise InputError(f"{file} is no film. Leave --fps out.")
    series = [
        {
            key: getattr(scan, key)
            for key in ("name", "kind", "x_unit", "y_unit", "x", "y", *_SETTINGS)
        }
        | {"over_range": scan.flagged.nonzero()[0], "metadata": scan.metadata}
        for scan in found.series
    ]
    first = found.series[0]
    stated = {key: getattr(first, key) for key in _SETTINGS if getattr(first, key)}
    if found.series[1:]:
        stated = {
            key: v for key, v in stated.items() if all(getattr(s, key) == v for s in found.series)
        }
    tables: list[TextTable] = [
        ((), ({"format": found.format} | stated).items()),
        (
            ("", *first.summary()),
            [(n, *s.summary().values()) for n, s in enumerate(found.series, 1)],
        ),
    ]
    if metadata:
        tables.append(((), first.metadata.items()))
    finish(
        found,
        {"format": found.format, "series": series},
        as_json=as_json,
        plot=plot,
        files={csv: spectra_csv(found.series)} if csv else {},
        tables=tables,
    )
