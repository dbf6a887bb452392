"""Zips and XML, opened so that a small file cannot fill the memory."""

import zipfile
from collections.abc import Collection
from xml.etree.ElementTree import Element, ParseError

from fluorox.core.errors import OverLimit

# zipfile stops these at a member's stated size. The others it unpacks whole, and then cuts.
_BOUNDED = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


class Archive(zipfile.ZipFile):
    """A zip to read. Call `require_bounded` on the members before any is unpacked."""

    def read(self, name: str | zipfile.ZipInfo, pwd: bytes | None = None) -> bytes:
        """No more than the member's stated size, at which ZipFile's own would not stop."""
        member = self.getinfo(name) if isinstance(name, str) else name
        with self.open(member, pwd=pwd) as stream:
            return stream.read(member.file_size + 1)


def require_bounded(members: Collection[zipfile.ZipInfo], limit_mb: int, advice: str) -> None:
    """Refuse members that unpack to over the limit, or as a BadZipFile those that might."""
    if any(member.compress_type not in _BOUNDED for member in members):
        raise zipfile.BadZipFile("it is not packed as an ordinary zip")
    if (size_mb := sum(member.file_size for member in members) / 1e6) > limit_mb:
        raise OverLimit(
            f"it unpacks to {size_mb:,.0f} MB, over the limit of {limit_mb} MB. {advice}"
        )


def parse_xml(text: str) -> Element:
    """Raises ParseError for any fault. None of the formats that we read has a DOCTYPE."""
    from defusedxml import DTDForbidden
    from defusedxml.ElementTree import fromstring

    try:
        return fromstring(text, forbid_dtd=True)
    except DTDForbidden:
        raise ParseError("it has a DOCTYPE, whose declarations could fill the memory") from None
