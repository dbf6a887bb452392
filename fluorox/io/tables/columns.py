"""What a column is called. `choosing` says how a header is matched with these names."""

from dataclasses import dataclass, replace

from fluorox.io.tables import units
from fluorox.io.tables.choosing import matching
from fluorox.io.tables.units import Dimension


@dataclass(frozen=True, eq=False)
class Column:
    """`name` is the documented header, with its unit. `spellings` go without one, best first."""

    name: str
    dimension: Dimension
    spellings: tuple[str, ...]
    open_ended: bool = False  # its spellings are equals, and may come with any other words
    measured: bool = False  # what a step fits, so it is never a count of the rows
    at_wavelength: bool = False  # its header may say where it was read
    with_unit: tuple[str, ...] = ()  # spellings that hold only beside a unit that fits
    vague: tuple[str, ...] = ()  # and those that hold only if no other column could be it
    telling_units: tuple[str, ...] = ()  # likewise, whatever the name
    beside: frozenset[str] = frozenset()  # words that leave its meaning as it is

    def match(self, header: str) -> matching.Match | None:
        """If the header is one of its names, with nothing but a unit."""
        found = matching.match(self, header)
        plain = found and not found.others and found.replicate is None
        return (
            found if found and plain and found.rank < len(self.spellings + self.with_unit) else None
        )


def spelled(text: str) -> tuple[str, ...]:
    return tuple(spelling.strip() for spelling in text.split(","))


_OIL = frozenset(spelled("oil, lubricant, lube, liquid, poe, pag, pve, ol"))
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
        "Fluoreszenz, Fluoreszenzintensität, intensité, intensidad, 蛍光強度, 強度, "
        "RFU, AFU, CPS, cts, FI, FL, fluor, fluo, PL, photoluminescence, luminescence, reading, "
        "response, count rate, counts per second, relative fluorescence units, fluorescence units, "
        "fluorescencia, Messsignal, 荧光强度"
    ),
    open_ended=True,
    measured=True,
    at_wavelength=True,
    with_unit=spelled("emission, em, PMT, detector"),
    vague=spelled(
        "value, mean, average, avg, measurement, measured, result, raw data, Messwert, "
        "PMT, peak area, peak height"
    ),
    telling_units=("RFU", "rfu", "cps", "CPS", "counts", "a.u."),
    beside=frozenset(
        spelled(
            "fluorescence, fluor, fl, pl, intensity, int, signal, emission, em, peak, relative, "
            "rel, normalized, normalised, norm, integrated, detector, pmt, photon, dye, i, f"
        )
    ),
)
INTENSITY_SD = Column(
    "intensity_sd",
    units.ARBITRARY,
    spelled(
        "intensity sd, intensity u, intensity std, sd intensity, F sd, sd, std, stdev, "
        "intensity stdev, std dev, standard deviation, Intensität sd, Standardabweichung, "
        "intensity std dev, intensity standard deviation, I sd, RFU sd, signal sd, fluorescence sd"
    ),
)
CONCENTRATION = Column(
    "concentration",
    Dimension(dict.fromkeys(("", *_MOLAR, *_BY_MASS), 1.0), any_unit=True),
    spelled("concentration, conc, c, Konzentration, concentración, 濃度, concn, Konz, 浓度"),
    open_ended=True,
    telling_units=(*_MOLAR[1:-1], *_BY_MASS[1:], "uM", "ug/L", "ug/mL"),
    beside=_OIL
    | {
        "dye",
        "standard",
        "standards",
        "std",
        "known",
        "diluted",
        "cuvette",
        "analyte",
        "molar",
        "mass",
    },
)
MASS_FRACTION = Column(
    "mass_fraction",
    units.FRACTION,
    spelled(
        "mass fraction, lubricant mass fraction, oil mass fraction, oil fraction, x, xb, w, oil, "
        "lubricant fraction, mass frac, Massenanteil, Massenbruch, Ölmassenanteil, Ölanteil, "
        "fraction massique, 質量分率, weight fraction, wt fraction, wt frac, oil mass frac, OMF"
    ),
    open_ended=True,
    with_unit=spelled(
        "wt, w/w, m/m, mass, weight, Gew, Ma, Massen, lubricant, lube, POE, PAG, PVE, Öl, OCR, "
        "Ölgehalt, huile, aceite"
    ),
    beside=_OIL
    | frozenset(
        spelled(
            "wt, w, m, mass, weight, gew, fraction, content, concentration, conc, c, bulk, b, x"
        )
    ),
)
TEMPERATURE = Column(
    "temperature_K",
    units.TEMPERATURE,
    spelled("temperature, temp, T, Temperatur, temperatura, 温度"),
    open_ended=True,
    beside=_OIL | {"bath", "cell", "cuvette", "jar", "solution", "fluid", "t"},
)
TEMPERATURE_C = replace(TEMPERATURE, name="temperature_C")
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
    "lubricant_mass_kg",
    units.MASS,
    spelled("lubricant mass, oil mass, m oil, m L, Ölmasse, mass of oil, mass of lubricant"),
    with_unit=spelled("oil, lubricant"),
)
REFRIGERANT_MASS = Column(
    "refrigerant_mass_kg",
    units.MASS,
    spelled("refrigerant mass, m ref, m r, Kältemittelmasse, mass of refrigerant"),
    with_unit=spelled("refrigerant"),
)
VAPOR_QUALITY = Column(
    "vapor_quality", units.FRACTION, spelled("vapor quality, vapour quality, quality")
)
DENSITY = Column(
    "density_kg_m3",
    units.DENSITY,
    spelled("density, rho, ρ, Dichte, masse volumique, densidad, 密度"),
    open_ended=True,
    measured=True,
    beside=_OIL,
)
MASS = Column(
    "mass_g",
    units.MASS,
    spelled("mass, m, weight, Masse, masa, 質量"),
    open_ended=True,
    measured=True,
)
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
    at_wavelength=True,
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
HEAT_FLUX = Column(
    "heat_flux_W_m2", units.HEAT_FLUX, spelled("heat flux, wall heat flux, flux, q"), measured=True
)
