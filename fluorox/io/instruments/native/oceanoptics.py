"""Ocean Optics SpectraSuite (.ProcSpec): a zip of XML, with a certificate for each step taken."""

import io
import re
from xml.etree.ElementTree import Element, ParseError

import numpy as np

from fluorox.core.errors import InputError
from fluorox.fluorescence.spectra.spectrum import Spectrum
from fluorox.io.instruments.export import number_in
from fluorox.io.instruments.layouts import series
from fluorox.io.instruments.native.binary import Binary, damaged, reads
from fluorox.io.instruments.titles import kind_of
from fluorox.io.unpacking import Archive, parse_xml, require_bounded

UNPACKED_LIMIT_MB = 20
_MEMBER = re.compile(r"(.*/)?ps_[^/]*\.xml")
# SpectraSuite writes characters that XML forbids, among its number formats.
_FORBIDDEN = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]|&#\w{1,8};")
_STEP = re.compile(r"([^\[]+)(?:\[([1-9]\d{0,5})\])?")
_SETTINGS = (
    "spectrometerSerialNumber",
    "integrationTime",
    "scansToAverage",
    "boxcarWidth",
    "correctForElectricalDark",
    "correctForNonLinearity",
    "userName",
)


def _recognises(file: Binary) -> bool:
    marks = (b"OOISignatures.xml", b"OOIVersion.txt")
    return file.content.startswith(b"PK\x03\x04") and (
        file.content[30:33] == b"ps_" or any(mark in file.content[-2000:] for mark in marks)
    )


@reads("Ocean Optics ProcSpec", _recognises)
def read(file: Binary) -> list[Spectrum]:
    documents = _documents(file.content)
    if not documents:
        raise damaged("it holds no spectrum")
    return [_spectrum(file, _parsed(document)) for document in documents]


def _documents(content: bytes) -> list[bytes]:
    try:
        with Archive(io.BytesIO(content)) as archive:
            members = [one for one in archive.infolist() if _MEMBER.fullmatch(one.filename)]
            require_bounded(members, UNPACKED_LIMIT_MB, "Export it as text.")
            return [archive.read(member) for member in members]
    except InputError:
        raise
    except Exception:  # damage surfaces as any error of zipfile or zlib
        raise damaged("its archive cannot be unpacked") from None


def _parsed(document: bytes) -> Element:
    text = _FORBIDDEN.sub("", document.removeprefix(b"\xef\xbb\xbf").decode("latin-1"))
    try:
        return parse_xml(text)
    except (ParseError, ValueError) as error:
        raise damaged(f"its XML cannot be read ({error})") from None


def _spectrum(file: Binary, root: Element) -> Spectrum:
    steps = root.findall("certificates/*[processedPixels]") or root.findall(".//*[processedPixels]")
    source = root.find(".//*[pixelValues]")
    if source is None:
        raise damaged("it holds no spectrum")
    last = steps[-1] if steps else source
    x = _numbers(root, last.find("processedWavelengths"), source.find("channelWavelengths"))
    y = _numbers(root, last.find("processedPixels"), source.find("pixelValues"))
    if len(x) != len(y):
        raise damaged("it has not as many values as wavelengths")
    metadata = {key: text for key in _SETTINGS if (text := source.findtext(key))}
    x_title, y_title = _unit(last, "xUnits", "Wavelength"), _unit(last, "yUnits", "Counts")
    kind = "counts" if "Counts" in y_title else kind_of(y_title.replace("Intensity", ""))
    fields: dict = {"kind": kind, "y_unit": "%" * (kind in ("transmittance", "reflectance"))}
    if x_title != "Wavelength":
        fields["x_unit"] = x_title.casefold()
    if kind == "counts":
        fields["ceiling"] = number_in(source.findtext("spectrometerMaximumIntensity")) or np.inf
    if any(flag.text == "true" for flag in root.iter("saturated")):
        file.warnings.add(
            "saturated",
            "the detector was saturated. Measure again with a shorter integration time.",
        )
    return series(np.array(x), np.array(y), "nm", "", metadata, name=file.path.stem, **fields)


def _unit(step: Element, axis: str, otherwise: str) -> str:
    units = step.find(axis)
    named = "" if units is None else units.get("class", "")
    return named.rpartition(".")[2].removesuffix("Descriptor") or otherwise


def _numbers(root: Element, *choices: Element | None) -> list[float]:
    """Of the first element that is there. A list that occurs twice is a path to its first place."""
    element = next((choice for choice in choices if choice is not None), None)
    if element is not None and (reference := element.get("reference")):
        parents = {child: parent for parent in root.iter() for child in parent}
        for step in map(_STEP.fullmatch, reference.split("/")):
            if element is None or step is None:
                element = None
            elif step[1] == "..":
                element = parents.get(element)
            else:
                alike = [child for child in element if child.tag == step[1]]
                element = next(iter(alike[int(step[2] or 1) - 1 :]), None)
    if element is None:
        raise damaged("its wavelengths or its values are missing")
    try:
        return [float(number.text or "") for number in element]
    except ValueError:
        raise damaged("it has words among its numbers") from None
