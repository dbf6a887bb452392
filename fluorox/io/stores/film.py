"""A film's tables, written piece by piece so that their length does not matter."""

from __future__ import annotations

import io
from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from fluorox.core.errors import needs
from fluorox.core.notices import Setting
from fluorox.io.csv_output import append_rows
from fluorox.io.files import PathLike
from fluorox.io.stores.writing import UnfailingFile, plain_rows

if TYPE_CHECKING:
    import pandas as pd

FORMAT = "fluorox film results"
FORMAT_VERSION = 1
_CHUNK_ROWS = {"detections": 1024, "tracks": 128, "sites": 16}

Columns = Mapping[str, Any]


def append_csv(path: Path, columns: Columns) -> None:
    if path.exists() and (rows := plain_rows(columns[name] for name in columns)) is not None:
        with path.open("ab") as stream:
            stream.write(rows)
        return
    import pandas as pd

    append_rows(path, pd.DataFrame(columns))


class FilmStore:
    """An HDF5 file with a group for each table, and in it a dataset for each column."""

    def __init__(self, path: Path) -> None:
        import h5py

        self._disk = UnfailingFile(path)
        self._file, self._text = h5py.File(self._disk, "w"), h5py.string_dtype()

    def append(self, table: str, columns: Columns) -> None:
        if table not in self._file:
            self._file.create_group(table, track_order=True)
        group, rows = self._file[table], _CHUNK_ROWS[table]
        for name, column in columns.items():
            values = np.asarray(column)
            if values.dtype.kind == "U":
                values = values.astype(self._text)
            if name not in group:
                group.create_dataset(
                    name, (0,), values.dtype, maxshape=(None,), chunks=(rows,), rdcc_nbytes=0
                )
            dataset = group[name]
            start = len(dataset)
            dataset.resize((start + values.size,))
            dataset[start:] = values
        self._disk.check()

    def describe(self, summary: Mapping[str, Any]) -> None:
        """Add results beside the tables, laid out as in results.h5, and the format's version."""
        import h5py

        from fluorox.io.stores.hdf5 import hdf5_bytes

        with h5py.File(io.BytesIO(hdf5_bytes(summary, FORMAT, FORMAT_VERSION))) as source:
            self._file.attrs.update(source.attrs)
            source.copy(source, self._file, "summary")

    def close(self) -> None:
        with self._disk:
            self._file.close()
        self._disk.check()


def read_film_table(
    path: PathLike,
    table: Literal["detections", "tracks", "sites"] = "detections",
    rows: slice = slice(None),
) -> pd.DataFrame:
    """Read one table of a film's results, or a part of it.

    Parameters
    ----------
    path : str or Path
        The HDF5 file of ``fluorox bubbles --out``, or of `fluorox.study.bubbles_from_film`.
    table : {"detections", "tracks", "sites"}, default "detections"
        Tracks and sites are there only if the film was tracked.
    rows : slice, optional
        Only these are read from the disk. The default is all.

    Returns
    -------
    pandas.DataFrame
        With the columns of the same table as CSV. Their names carry the units.

    Examples
    --------
    >>> from fluorox.io import read_film_table
    >>> from fluorox.study import bubbles_from_film, example_folder
    >>> result = bubbles_from_film(example_folder("samples") / "bubbles.png", hdf5="bubbles.h5")
    >>> read_film_table("bubbles.h5", rows=slice(10))[["x_px", "y_px", "diameter_px"]].shape
    (10, 3)
    """
    import pandas as pd

    from fluorox.io.stores.hdf5 import opened_hdf5

    path = Path(path)
    with opened_hdf5(path, FORMAT, FORMAT_VERSION) as file:
        if table not in file:
            raise needs(
                f"{path} has no table of {table}. Tracks and sites need the film to be tracked.",
                Setting("track", True),
            )
        columns = {}
        for name, data in file[table].items():
            if data.is_virtual or data.external or data.nbytes > 4 * path.stat().st_size:
                raise ValueError(f"{data.name} claims data that the file does not hold")
            columns[name] = (data.asstr() if data.dtype.kind == "O" else data)[rows]
        return pd.DataFrame(columns)


def read_frames(path: PathLike, first: int, last: int) -> pd.DataFrame:
    """The detections of those frames and the ones between, without reading the rest."""
    from fluorox.io.stores.hdf5 import opened_hdf5

    with opened_hdf5(Path(path), FORMAT, FORMAT_VERSION) as file:
        frames = file["detections/frame"]
        rows = slice(bisect_left(frames, first), bisect_right(frames, last))
    return read_film_table(path, rows=rows)
