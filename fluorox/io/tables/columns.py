"""What a column is called, and how its header gives its unit."""

import re
import unicodedata
from dataclasses import dataclass

from fluorox.io.tables import units
from fluorox.io.tables.units import Dimension, words_of

_BRACKETED = re.compile(r"(.+?)(?:[(\[（［](.*)[)\]）］]|/(.*))\s*")


@dataclass(frozen=True, eq=False)
class Column:
    """`name` is the documented header, with its unit. `spellings` go without one, best first."""

    name: str
    dimension: Dimension
    spellings: tuple[str, ...]

    def match(self, header: str) -> tuple[int, str] | None:
        """If the header names this column: the spelling's rank, and the unit as it is written."""
        bracketed = _BRACKETED.fullmatch(unicodedata.normalize("NFC", header))
        stem, stated = (
            (bracketed[1], (bracketed[2] or bracketed[3] or "").strip()) if bracketed else ("", "")
        )
        convert = self.dimension.conversion
        for rank, spelling in enumerate(self.spellings):
            wanted = "".join(words_of(spelling))
            if stem and "".join(words_of(stem)) == wanted:
                return rank, stated
            unit = _after(wanted, header)
            if unit is not None and (not unit or convert(unit)):
                return rank, unit
            # The unit is given twice, as in temperature_C (°C).
            unit = _after(wanted, stem)
            if unit and convert(unit) and convert(unit) == convert(stated):
                return rank, stated
        return None

    def unit_in(self, header: str) -> str:
        """The unit that a header of any name gives for this column; empty if it gives none."""
        if match := self.match(header):
            return match[1]
        bracketed = _BRACKETED.fullmatch(header)
        if bracketed and bracketed[2] is not None:
            return bracketed[2].strip()
        words = words_of(header)
        endings = (" ".join(words[start:]) for start in range(1, len(words)))
        # The last word of "Probe C" or "Channel 1" is no unit, and that of "probe_C" is.
        named = re.search(r"\s[A-Za-z]$|[\s_]\d+$", header)
        return "" if named else next(filter(self.dimension.conversion, endings), "")


def _after(wanted: str, header: str) -> str | None:
    """The rest of a header whose first words spell `wanted`."""
    words, start = words_of(header), ""
    for count, word in enumerate(words, 1):
        start += word
        if len(start) >= len(wanted):
            return " ".join(words[count:]) if start == wanted else None
    return None


def spelled(text: str) -> tuple[str, ...]:
    return tuple(spelling.strip() for spelling in text.split(","))


_MOLAR = ("M", "mM", "µM", "nM", "mol/L", "mmol/L", "µmol/L", "ppm", "ppb", "%")
_BY_MASS = ("kg/m3", "g/L", "mg/L", "µg/L", "mg/mL", "µg/mL", "ng/mL")

RUN = Column(
    "run",
    units.TEXT,
    spelled("run, trial, cuvette, run no, run number, run id, series, Versuch, Messreihe"),
)
INTENSITY = Column(
    "intensity",
    units.ARBITRARY,
    spelled(
        "intensity, fluorescence intensity, fluorescence, signal, F, Fm, Int, I, counts, "
        "fluorescent intensity, emission intensity, measured intensity, Intensität, Intensitaet, "
        "Fluoreszenz, Fluoreszenzintensität, intensité, intensidad, 蛍光強度, 強度"
    ),
)
INTENSITY_SD = Column(
    "intensity_sd",
    units.ARBITRARY,
    spelled(
        "intensity sd, intensity u, intensity std, sd intensity, F sd, sd, std, stdev, "
        "intensity stdev, std dev, standard deviation, Intensität sd, Standardabweichung"
    ),
)
CONCENTRATION = Column(
    "concentration",
    Dimension(dict.fromkeys(("", *_MOLAR, *_BY_MASS), 1.0), any_unit=True),
    spelled("concentration, conc, c, Konzentration, concentración, 濃度"),
)
MASS_FRACTION = Column(
    "mass_fraction",
    units.FRACTION,
    spelled(
        "mass fraction, lubricant mass fraction, oil mass fraction, oil fraction, x, xb, w, oil, "
        "lubricant fraction, mass frac, Massenanteil, Massenbruch, Ölmassenanteil, Ölanteil, "
        "fraction massique, 質量分率"
    ),
)
TEMPERATURE = Column(
    "temperature_K",
    units.TEMPERATURE,
    spelled("temperature, temp, T, Temperatur, temperatura, 温度"),
)
SATURATION_TEMPERATURE = Column(
    "saturation_temperature_K",
    units.TEMPERATURE,
    spelled(
        "saturation temperature, bulk temperature, sat temp, Tsat, Ts, Tb, "
        "saturation temp, sat temperature, bulk temp, Sättigungstemperatur, 飽和温度, "
        "temperature, temp, T, Temperatur"
    ),
)
SUPERHEAT = Column(
    "superheat_K",
    units.TEMPERATURE_DIFFERENCE,
    spelled(
        "superheat, wall superheat, ΔT, ΔTs, dT, delta T, Überhitzung, Wandüberhitzung, 過熱度"
    ),
)
LUBRICANT_MASS = Column(
    "lubricant_mass_kg", units.MASS, spelled("lubricant mass, oil mass, m oil, m L, Ölmasse")
)
REFRIGERANT_MASS = Column(
    "refrigerant_mass_kg", units.MASS, spelled("refrigerant mass, m ref, m r, Kältemittelmasse")
)
VAPOR_QUALITY = Column(
    "vapor_quality", units.FRACTION, spelled("vapor quality, vapour quality, quality")
)
DENSITY = Column(
    "density_kg_m3",
    units.DENSITY,
    spelled("density, rho, ρ, Dichte, masse volumique, densidad, 密度"),
)
MASS = Column("mass_g", units.MASS, spelled("mass, m, weight, Masse, masa, 質量"))
TIME = Column(
    "time_s",
    units.TIME,
    spelled(
        "elapsed time, elapsed, time, t, Zeit, temps, tiempo, 時間, "
        "timestamp, date time, clock time, clock, time of day, Uhrzeit, 時刻"
    ),
)
WAVELENGTH = Column(
    "wavelength_nm",
    units.WAVELENGTH,
    spelled(
        "wavelength, lambda, λ, wl, wave, nm, Wellenlänge, Wellenlaenge, "
        "longueur d'onde, longitud de onda, 波長"
    ),
)
ABSORBANCE = Column(
    "absorbance",
    Dimension({"": 1, "AU": 1, "OD": 1, "Abs": 1}),
    spelled("absorbance, abs, A, OD, optical density, Absorbanz, Extinktion, absorbancia, 吸光度"),
)
TRANSMITTANCE = Column(
    "transmittance", units.ARBITRARY, spelled("transmittance, transmission, %T, T%, percent T")
)
EXCITATION = Column("excitation_nm", units.WAVELENGTH, spelled("excitation, excitation wavelength"))
EMISSION = Column("emission_nm", units.WAVELENGTH, spelled("emission, emission wavelength"))
REFERENCE = Column("reference", units.TEXT, spelled("reference"))
BETA = Column("beta_per_K", units.PER_KELVIN, spelled("beta, β"))
BETA_U = Column("beta_u_per_K", units.PER_KELVIN, spelled("beta u, beta sd, u beta, u, sd"))
BETA_RELATIVE_SD = Column(
    "relative_sd_percent", units.FRACTION, spelled("relative sd, relative u, rsd")
)
T_VALUE = Column("t_value", units.NUMBER, spelled("t value"))
TRACE = Column("trace", units.TEXT, spelled("trace, trace file, quench trace"))
SPECTRUM = Column(
    "spectrum", units.TEXT, spelled("spectrum, spectrum file, file, file name, Spektrum, Datei")
)
SCAN = Column("scan", units.TEXT, spelled("scan, scan name"))
QUENCH_TIME = Column("quench_time_s", units.TIME, spelled("quench time"))
HEAT_FLUX = Column("heat_flux_W_m2", units.HEAT_FLUX, spelled("heat flux, wall heat flux, flux, q"))
