"""Binary files that are known but not read, each with the way to get its data out."""

import re
from pathlib import Path
from typing import NamedTuple

from fluorox.core.errors import Damaged, InputError
from fluorox.io.files import naming
from fluorox.io.instruments.native import format_of
from fluorox.io.instruments.native.binary import Binary
from fluorox.io.instruments.native.compound import SIGNATURE


class _Known(NamedTuple):
    what: str
    start: bytes  # a pattern; empty for a format that only its extension tells
    suffixes: str
    way: str


_KNOWN = [
    _Known(*row)
    for row in (
        (
            "an Agilent (Varian) Cary file",
            rb".Varian ",
            "dsw bsw dkn bkn csw",
            "Save it there as CSV",
        ),
        ("a Cary Eclipse file", b"", "fbsw fdsw fbkn fdkn", "Save it in the Scan program as CSV"),
        ("an Agilent ChemStation file", b"", "sd kd uv ch", "Export it from ChemStation as CSV"),
        ("an Avantes store-to-RAM file", b"STR8", "str8", "Convert it in AvaSoft to text"),
        ("a Bruker OPUS file", b"\n\n\xfe\xfe", "", "Save it in OPUS as JCAMP-DX"),
        ("an Edinburgh Instruments file", b"", "fs fl", "Export it from Fluoracle as ASCII"),
        ("a Hitachi file", b"IIHI.TAG", "fds fd3 fdt uds", "Save it in FL or UV Solutions as text"),
        ("a Horiba LabSpec file", b"LabSpec", "l6s l6m ngs", "Save it in LabSpec as text"),
        ("a JASCO file of an unknown layout", b"", "jws jwb jrs", "Export it as text"),
        ("a MATLAB file", b"MATLAB ", "", "Write its arrays as CSV with writematrix"),
        ("an Origin or FluorEssence project", b"CPYU?A ", "opj opju ogw", "Export it as ASCII"),
        ("a binary PerkinElmer WinLab file", rb"PE .{20,40}BINARY", "sp", "Save it there as ASCII"),
        ("a PicoQuant file", b"PQ(TTTR|HISTO)", "ptu phu phd", "Export its curves as ASCII"),
        ("a Princeton Instruments file", b"", "spe", "Export it from LightField as CSV or SPC"),
        ("a PTI Felix file", b"", "gx gxz", "Export its traces from Felix as text"),
        ("a Renishaw WiRE file", b"WDF1", "", "Save it in WiRE as text or SPC"),
        ("a Shimadzu LabSolutions file", b"", "vspd fs2f fs3f ispd", "Export it there as text"),
        ("a Thermo OMNIC file", b"Spectral (Data|Exte) File", "spa spg", "Save it in OMNIC as CSV"),
        ("a WITec project", b"WIT_(PR|DA)", "", "Export the spectrum as a table"),
        (
            "neither Galactic's SPC nor UVProbe's, so perhaps a file of Shimadzu's older UVPC",
            b"",
            "spc",
            "Export it as text from the program that wrote it",
        ),
    )
]
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")
_WORKBOOK_STREAMS = {"workbook", "book", "encryptedpackage"}


def refuse_if_known(file: Binary) -> None:
    """Text and workbooks pass."""
    head, suffix = file.content[:4096], file.path.suffix[1:].casefold()
    streams = {name.casefold() for name in file.compound.names}
    if streams & _WORKBOOK_STREAMS or head.startswith(b"PK\x03\x04") or not is_binary(head):
        return
    compound = head.startswith(SIGNATURE)
    if compound and not streams:
        if suffix.startswith("xls"):  # the reader of workbooks may forgive more
            return
        raise Damaged("it is a workbook or an instrument's file that is damaged. Copy it again.")
    marked = [one for one in _KNOWN if one.start and re.match(one.start, head, re.DOTALL)]
    named = [one for one in _KNOWN if suffix in one.suffixes.split()]
    for one in marked or named:
        doubt = "is" if marked else "seems to be"
        raise InputError(
            f"it {doubt} {one.what}, which fluorox does not read. {one.way}.", code="unread_format"
        )
    if compound:
        what = "a Word document" if "worddocument" in streams else "some program's own file"
        raise InputError(
            f"it is {what}, and no workbook. Export the data from that program as text or CSV.",
            code="unread_format",
        )


def refuse_as_table(content: bytes, path: Path) -> None:
    """Where a table is wanted, an instrument's own file is named too."""
    file = Binary(content, path)
    with naming(path):
        if own := format_of(file):
            raise InputError(
                f"it holds spectra ({own.name}), and a table is wanted here. Check that it is the "
                "right file.",
                code="not_a_table",
            )
        refuse_if_known(file)


def is_binary(head: bytes) -> bool:
    """Zero bytes alone do not tell: UTF-16 has them, and so do some text exports."""
    if head.startswith((b"\xff\xfe", b"\xfe\xff")):
        return False
    return len(_CONTROL.findall(head)) > 2 + len(head) / 200 or head.count(0) > 0.8 * len(head)
