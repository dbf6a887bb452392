"""Hitachi FL Solutions: `Key:` and value, in the language of the software, then the numbers."""

from fluorox.fluorescence.spectra.spectrum import Spectrum
from fluorox.io.instruments.export import Export, setting
from fluorox.io.instruments.layouts import (
    as_matrix,
    in_columns,
    matrix_axis,
    require_span,
    title_row,
)
from fluorox.io.instruments.titles import EMISSION, EXCITATION, kind_of

NAME = "Hitachi"
_CEILING = 9999  # it writes 9999.9, or 9999 at four digits


def recognises(export: Export) -> bool:
    model = export.mentions(r'[:：]"?[\t,; ]+"?[FU]-\d{4}')
    marked = export.mentions(r'^"?(Data Points|ﾃﾞｰﾀﾘｽﾄ|データリスト)"?[,;\s]*$')
    return (marked and export.mentions("[:：]")) or (model and export.mentions(r"\bROM\b"))


def read(export: Export) -> list[Spectrum]:
    block = export.block()
    metadata = export.metadata(block.header)
    if matrix_axis(block.header, block.rows[0], block.rows[1:], export):
        return as_matrix(export, block, metadata, rows_are="emission", ceiling=_CEILING)
    mode = setting(metadata, "data mode") or "intensity"
    x_title, *others = title_row(export, block)
    heads = [x_title, *(mode if kind_of(title) == "unknown" else title for title in others)]
    scans = in_columns(
        export, block, heads, metadata, name=metadata.get("Sample"), ceiling=_CEILING
    )
    if scans[0].kind in ("emission", "excitation"):
        require_span(metadata, scans[0].x, EMISSION if scans[0].kind == "emission" else EXCITATION)
    return scans
