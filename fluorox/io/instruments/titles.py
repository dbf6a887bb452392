"""What titles and settings mean, in the languages that instruments write them."""

import re
from collections.abc import Mapping
from typing import Any

from fluorox.fluorescence.spectra.spectrum import Kind
from fluorox.io.instruments.export import number_in, setting

EXCITATION = r"(?<![a-z])ex(?![a-z])|excit|anreg|励起|激发"
EMISSION = r"(?<![a-z])em(?![a-z])|[eé]misi?s?i[oó]n|蛍光|発光|发射"

_X_UNITS = {
    "1/cm": r"1/cm|cm\^?[-⁻][1¹]|wavenumber",
    "nm": r"\bnm\b|nanomet",
    "µm": r"\b[µμu]m\b|micromet",
    "Å": r"\bå\b|angstr",
    "ms": r"\bms(ec)?\b|millisec",
    "µs": r"\b[µμu]s(ec)?\b",
    "ns": r"\bns(ec)?\b",
    "min": r"\bmin(s|utes?)?\b",
    "h": r"\b(h|hr|hours?)\b",
    "s": r"\b(s|secs?|seconds?)\b|秒",
}
_KINDS: dict[Kind, str] = {
    "absorbance": r"\babs\b|absorb[ae]n|^a$|^au$|\bod\b|optical density|extinktion|吸光",
    "transmittance": r"transm|% ?t\b|\bt ?%|\bpercent t\b|^t$|透過|透过",
    "reflectance": r"refle[ckx]|réflect|% ?r\b|\br ?%|反射",
    "emission": r"intens|\bint\b|fluores|emission|irrad|\bcps\b|強度|强度",
    "counts": r"counts|scope",
}
_WAVELENGTH = r"(wave ?length|wl|wellenl\w+|波長|波长|longueur d.onde)"
_SLIT = r".*(slit|band ?width|bandpass|spalt|バンド幅|スリット|ｽﾘｯﾄ|狭缝)"


def x_unit_of(title: str) -> str:
    """The unit that an axis' title states; empty if it states none."""
    title = title.replace("_", " ")
    return next(
        (u for u, pattern in _X_UNITS.items() if re.search(pattern, title, re.IGNORECASE)), ""
    )


def kind_of(title: str) -> Kind:
    title = title.replace("_", " ").strip()
    found = (kind for kind, pattern in _KINDS.items() if re.search(pattern, title, re.IGNORECASE))
    return next(found, "unknown")


def y_unit_of(title: str) -> str:
    if re.search(r"%|percent|\*100", title, re.IGNORECASE):
        return "%"
    bracketed = re.search(r"[(\[](.*)[)\]]", title)
    return bracketed[1] if bracketed else ""


def conditions(metadata: Mapping[str, str]) -> dict[str, Any]:
    """The fixed wavelengths, the slits and the temperature, as fields of a Spectrum."""
    found: dict[str, Any] = {}
    for side, word in (("excitation", EXCITATION), ("emission", EMISSION)):
        fixed = rf"^\[?({word})\w*[ .]*{_WAVELENGTH}? ?([(\[]nm[)\]])?\]?$"
        found[f"{side}_nm"] = number_in(setting(metadata, fixed))
        found[f"{side}_slit_nm"] = number_in(setting(metadata, rf"({word}){_SLIT}"))
    for key, text in metadata.items():
        value = number_in(text)
        if value is not None and re.match(
            r"\W*((sample|cell|cuvette|block) )?temp|温度", key, re.IGNORECASE
        ):
            if re.search(r"(?<![A-Za-z])C\b|℃", f"{key} {text}"):
                found.setdefault("temperature", value + 273.15)
            elif re.search(r"(?<![A-Za-z])K\b", f"{key} {text}"):
                found.setdefault("temperature", value)
    return {name: value for name, value in found.items() if value}
