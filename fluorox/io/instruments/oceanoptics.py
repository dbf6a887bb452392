"""Ocean Optics OOIBase32, SpectraSuite, Jaz and OceanView: `Key: value`, a >>>>> line, numbers."""

import re

from fluorox.core.errors import Damaged
from fluorox.fluorescence.spectra.spectrum import Kind, Spectrum
from fluorox.io.instruments.export import Export, damage, number_in, require_count, setting
from fluorox.io.instruments.layouts import series, title_row
from fluorox.io.instruments.titles import kind_of

NAME = "Ocean Optics"
_FULL_SCALE = 65_535


def recognises(export: Export) -> bool:
    return export.mentions(r'^"?>>>>>.*<<<<<|\A(OOIBase32|SpectraSuite|Jaz)\b.* File\s*$')


def read(export: Export) -> list[Spectrum]:
    marks = [row.line for row in export.rows if row.cells[0].startswith(">>>>>")]
    if not marks:
        raise Damaged("it has no >>>>>Begin line, so it is cut short. Export it again.")
    end = marks[1] if marks[1:] else len(export.lines) + 1
    # Irradiance files go on with the lamp's calibration.
    block = export.block([row for row in export.rows if marks[0] < row.line < end])
    metadata = export.metadata([row for row in export.rows if row.line < marks[0]])
    require_count(
        len(block.values), number_in(setting(metadata, r"^(n(?!r)\S*|anzahl) .*p.{1,2}xel"))
    )
    for row in block.header + block.footer:
        if any(map(str.isdigit, "".join(row.cells))):
            raise damage(row)
    heads = title_row(export, block)
    x, y = block.values[:, 0], block.values[:, heads.index("P") if "P" in heads else -1]

    # What y is shows only in the names that the software gives its files.
    hints = (export.path.suffix, export.head[0])
    kinds = (kind_of(re.sub(r"(?<=[a-z])(?=[A-Z])|\.", " ", hint)) for hint in hints)
    kind: Kind | None = next((kind for kind in kinds if kind != "unknown"), None)
    if kind is None and "R" in heads and block.values[:, heads.index("R")].any():
        kind = "transmittance"
        export.warnings.note(
            "kind_assumed", "the ratio to the reference is taken as a transmittance, in percent."
        )
    referenced = re.match(
        "yes|true|oui|s[ií]|ja", setting(metadata, "r[eé]f[eé]ren.*pr[eé]s") or "", re.IGNORECASE
    )
    kind = kind or ("unknown" if referenced else "counts")
    fields: dict = {"name": export.path.stem, "kind": kind}
    if kind in ("transmittance", "reflectance"):
        fields["y_unit"] = "%"
    if kind == "counts":
        fields["ceiling"] = _FULL_SCALE
    axis = setting(metadata, "XAxis") or "wavelengths"
    if not axis.casefold().startswith(("wavel", "wellenl", "long")):
        fields["x_unit"] = axis
    return [series(x, y, "nm", "", metadata, **fields)]
