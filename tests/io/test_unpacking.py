"""A small zip or XML file cannot fill the memory, whichever reader it is given to."""

import io
import struct
import tracemalloc
import zipfile
from contextlib import suppress
from xml.etree.ElementTree import ParseError

import pytest

from fluorox import InputError
from fluorox.io import load_model, read_labels, read_spectra
from fluorox.io.file_kinds import kind_of_file
from fluorox.io.unpacking import parse_xml
from fluorox.study import density_from_file

SIZE = 10_000_000


def understated(member, method):
    """A zip whose one member has SIZE bytes, and says that it has 100."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method) as archive:
        archive.writestr(member, bytes(SIZE))
    return packed.getvalue().replace(struct.pack("<I", SIZE), struct.pack("<I", 100))


@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2])
@pytest.mark.parametrize(
    ("read", "member"),
    [
        (load_model, "model.json"),
        (kind_of_file, "model.json"),
        (read_labels, "1.roi"),
        (read_spectra, "ps_1.xml"),
        (density_from_file, "content.xml"),
        (density_from_file, "[Content_Types].xml"),
    ],
)
def test_a_member_that_understates_its_size_is_not_unpacked(tmp_path, read, member, method):
    (path := tmp_path / "a.zip").write_bytes(understated(member, method))
    with suppress(InputError):
        read(path)  # so that no import is counted
    tracemalloc.start()
    try:
        with suppress(InputError):
            read(path)
        assert tracemalloc.get_traced_memory()[1] < SIZE / 4
    finally:
        tracemalloc.stop()


def test_a_doctype_is_refused_and_a_mention_of_one_is_not():
    with pytest.raises(ParseError, match="DOCTYPE"):
        parse_xml('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>')
    assert parse_xml("<a><![CDATA[<!DOCTYPE html>]]></a>").text == "<!DOCTYPE html>"
