"""Avantes AvaSoft: a few settings, a row of names, a row of [units], then the channels."""

import re

from fluorox.core.errors import InputError
from fluorox.fluorescence.spectra.spectrum import Spectrum
from fluorox.io.instruments.export import Export
from fluorox.io.instruments.layouts import series, title_row
from fluorox.io.instruments.titles import kind_of

NAME = "Avantes"
_RAW = re.compile(r"dark|ref(erence)?\.?$|sample", re.IGNORECASE)


def recognises(export: Export) -> bool:
    return export.mentions(r"Data measured with spectrometer") or (
        export.mentions(r"^Wave +;") and export.mentions(r"^\[nm\]")
    )


def read(export: Export) -> list[Spectrum]:
    block = export.block()
    names, units = title_row(export, block, 2), title_row(export, block)
    if not units[0].startswith("[") or len(names) < 2:
        raise InputError("it has no rows of names and [units] above its numbers. Export it again.")
    metadata = export.metadata(block.header[:-2])
    heads = [f"{name} {unit}" for name, unit in zip(names, units, strict=True)]
    channels = range(1, len(names))
    results = [i for i in channels if not _RAW.match(names[i])]
    results = [i for i in results if kind_of(heads[i]) != "unknown"] or results
    results = results or [i for i in channels if names[i].casefold() == "sample"] or [*channels]
    x = block.values[:, 0]
    return [
        series(
            x,
            block.values[:, i],
            heads[0],
            heads[i],
            metadata,
            name=f"{export.path.stem} {names[i]}",
        )
        for i in results
    ]
