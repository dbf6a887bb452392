"""The units that a column may be in, and their factors to SI."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache


@dataclass(frozen=True, eq=False)
class Dimension:
    """`units` maps a spelling to its factor to SI, or to (factor, offset).

    An entry "" is what a column without a unit means. Where that is only likely, `usual` names the
    unit instead, and the reader says that it took it. `any_unit` keeps values as they are written.
    """

    units: Mapping[str, float | tuple[float, float]]
    usual: str | None = None
    any_unit: bool = False

    def conversion(self, unit: str) -> tuple[float, float] | None:
        found = self._by_key.get(unit_key(unit))
        return (found, 0.0) if isinstance(found, int | float) else found

    @cached_property
    def _by_key(self) -> dict[str, float | tuple[float, float]]:
        return {unit_key(name): factor for name, factor in self.units.items()}


def words_of(text: str) -> list[str]:
    """Lower-case words, without accents and punctuation. % is a word."""
    return list(_words(text))


@lru_cache(maxsize=65_536)
def _words(text: str) -> tuple[str, ...]:
    text = unicodedata.normalize("NFKD", text.replace("º", "°")).casefold().replace("μ", "u")
    bare = "".join(c for c in text if not unicodedata.combining(c))
    return tuple(re.findall(r"[^\W_]+|[%‰]", bare))


def unit_key(unit: str) -> str:
    """What `kg/m³`, `kg_m3`, `kg per m^3` and `kg m-3` have in common."""
    words = [word for word in _words(unit) if word != "per"]
    return "".join(words[1:] if words[1:] and words[0] == "in" else words)  # alone, it is inches


_ONE_UNIT = (
    r"(?:[kMmcdµμun]?(?:m|g|s|W|Pa|V|A|J|L|l|Hz|mol|bar|M)|[°º]\s?[CFK]|[KCF℃Åh%‰1]|Abs|OD|T\*100"
    r"|(?i:deg\.? ?[CFK]|kelvin|celsius|sec|seconds?|min|minutes?|hr|psi[ag]?|lbm?|in|ft|btu"
    r"|pp[mbt]|a\.? ?u\.?|arb\.?(?: ?u(?:nits?|\.)?)?|counts?(?:/s(?:ec)?)?|cts|k?cps"
    r"|[ra]\.?f\.?u\.?|arbitrary units|volts?|percent|fraction|px|microamps"
    r"|(?:wt|mass|gew)[ .-]*%|h+:mm(?::ss)?|mm:ss))(?:\^?-?[123]|⁻?[¹²³])?"
)
_UNIT = re.compile(rf"/?{_ONE_UNIT}(?:[ /·*(]{{1,3}}{_ONE_UNIT}\)?){{0,4}}")


def looks_like_unit(text: str) -> bool:
    """Whether text is a unit of any kind, which tells a row of units from a row of names."""
    return text != "1" and bool(_UNIT.fullmatch(text))


_CELSIUS, _FAHRENHEIT = (
    ("C", "degC", "Celsius", "oC", "degrees C", "Grad C"),
    ("F", "degF", "Fahrenheit", "degrees F"),
)
_KELVIN = dict.fromkeys(("K", "kelvin", "degK"), 1.0)
_PERCENT = dict.fromkeys(
    ("%", "percent", "pct", "wt%", "mass%", "% w/w", "% by mass", "% wt", "Gew.-%", "Ma.-%"), 0.01
) | {"‰": 0.001}

TEXT = Dimension({"": 1})
ARBITRARY = Dimension(
    {"": 1, "a.u.": 1, "counts": 1, "cps": 1, "rfu": 1, "%": 1, "V": 1, "mV": 1, "arb. units": 1},
    any_unit=True,
)
NUMBER = Dimension({"": 1, "1": 1})
FRACTION = Dimension({"": 1, "1": 1, "kg/kg": 1, "g/g": 1, "fraction": 1, **_PERCENT, "ppm": 1e-6})
TEMPERATURE = Dimension(
    _KELVIN
    | dict.fromkeys(_CELSIUS, (1.0, 273.15))
    | dict.fromkeys(_FAHRENHEIT, (5 / 9, 459.67 * 5 / 9))
)
TEMPERATURE_DIFFERENCE = Dimension(
    _KELVIN | dict.fromkeys(_CELSIUS, 1.0) | dict.fromkeys(_FAHRENHEIT, 5 / 9), usual="K"
)
PER_KELVIN = Dimension(
    dict.fromkeys(("/K", "1/K", "K-1", "/C", "1/C"), 1.0) | {"%/K": 0.01}, usual="/K"
)
MASS = Dimension({"kg": 1, "g": 1e-3, "grams": 1e-3, "mg": 1e-6, "lb": 0.45359237})
DENSITY = Dimension({"kg/m3": 1, "g/L": 1, "g/mL": 1e3, "g/cm3": 1e3, "g/cc": 1e3, "kg/L": 1e3})
TIME = Dimension(
    dict.fromkeys(("s", "sec", "secs", "second", "seconds", "秒"), 1.0)
    | dict.fromkeys(("min", "mins", "minute", "minutes", "分"), 60.0)
    | dict.fromkeys(("h", "hr", "hours"), 3600.0)
    | {"ms": 1e-3, "msec": 1e-3, "µs": 1e-6}
)
WAVELENGTH = Dimension(  # wavelengths stay in nm
    {"nm": 1, "nanometers": 1, "nanometres": 1, "µm": 1e3, "micrometers": 1e3, "Å": 0.1}, usual="nm"
)
LENGTH = Dimension(
    {"m": 1, "cm": 1e-2, "mm": 1e-3, "µm": 1e-6} | dict.fromkeys(("in", "inch", "inches"), 0.0254)
)
HEAT_FLUX = Dimension(
    {"W/m2": 1, "kW/m2": 1e3, "MW/m2": 1e6, "W/cm2": 1e4, "W/mm2": 1e6}
    | dict.fromkeys(("Btu/h ft2", "Btu/hr ft2"), 3.154591)
)
