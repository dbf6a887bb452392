"""JASCO Spectra Manager: keys and values, XYDATA, the numbers, and sometimes a footer."""

from fluorox.fluorescence.spectra.spectrum import Spectrum
from fluorox.io.instruments.export import Export, number_in, require_count
from fluorox.io.instruments.layouts import in_columns, matrix_axis
from fluorox.io.instruments.titles import kind_of

NAME = "JASCO"


def recognises(export: Export) -> bool:
    return export.mentions(r'^"?XUNITS\b') and export.mentions(r'^"?(XYDATA|NPOINTS)\b')


def read(export: Export) -> list[Spectrum]:
    block = export.block()
    metadata = export.metadata(block.header + block.footer)
    channels = ["YUNITS", *(f"Y{n}UNITS" for n in range(2, block.values.shape[1]))]
    y_titles = [metadata.get(key, metadata.get("YUNITS", "")) for key in channels]
    fields: dict = {"name": metadata.get("TITLE")}
    if kind_of(y_titles[0]) in ("transmittance", "reflectance"):
        fields["y_unit"] = "%"
    if matrix_axis(block.header, block.rows[0], block.rows[1:], export):
        fields["rows_are"] = "emission"
    scans = in_columns(export, block, [metadata.get("XUNITS", ""), *y_titles], metadata, **fields)
    require_count(scans[0].x.size, number_in(metadata.get("NPOINTS")))
    return scans
