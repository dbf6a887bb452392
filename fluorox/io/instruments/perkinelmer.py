"""PerkinElmer ASCII, from LS fluorimeters and Lambda spectrophotometers. Its lines have no keys."""

import re
from typing import Any

from fluorox.core.errors import InputError
from fluorox.fluorescence.spectra.spectrum import Spectrum
from fluorox.io.instruments.export import Export, number_in, require_count
from fluorox.io.instruments.layouts import series

NAME = "PerkinElmer"
_GRAPH_KEYS = ("x unit", "y unit", "scale", "offset", "first x", "step", "points")
_LS_CEILING = 999.99


def recognises(export: Export) -> bool:
    return export.mentions(r'^"?PE\s[A-Z]{2}\b.*\bPEDS\b')


def read(export: Export) -> list[Spectrum]:
    lines = [line.strip().strip('",;') for line in export.lines]
    if "#GR" not in lines or "#DATA" not in lines:
        raise InputError("it has no #GR and #DATA sections. Save it as ASCII, and whole.")
    graph, data = lines.index("#GR"), lines.index("#DATA")
    metadata = dict(zip(_GRAPH_KEYS, lines[graph + 1 : data], strict=False))
    values = export.block([row for row in export.rows if row.line > data + 1]).values
    require_count(len(values), number_in(metadata.get("points")) or 0)
    x, y = values[:, 0], values[:, -1]

    fields: dict[str, Any] = {"name": export.path.stem}
    model = next((i for i in range(graph) if re.match(r"(LS|Lambda)[ -]?\d+\S*$", lines[i])), None)
    if model is not None:
        metadata["instrument"] = lines[model]
    y_title = metadata["y unit"]
    if export.mentions(r'^"?PE\sFL'):
        y_title, fields["ceiling"] = y_title or "intensity", _LS_CEILING
        if model is not None and metadata["x unit"].casefold() == "nm":
            fixed, *slits = map(number_in, lines[model + 1 : model + 4])
            side = "emission" if fixed and fixed > x.mean() else "excitation"
            fields |= {
                f"{side}_nm": fixed,
                "excitation_slit_nm": slits[0],
                "emission_slit_nm": slits[1],
            }
    return [series(x, y, metadata["x unit"], y_title, metadata, **fields)]
