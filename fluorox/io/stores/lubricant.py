"""Lubricant records: small TOML files, built in or the user's own."""

import json
from pathlib import Path

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat

from fluorox.core.errors import InputError, did_you_mean
from fluorox.fluids.density import OIL_DENSITY, DensityLine
from fluorox.fluids.lubricants import Absorbance, DensityParabola, Lubricant, SurfaceTension
from fluorox.fluids.mixtures import FluidPair
from fluorox.fluids.nanolubricants import Particles
from fluorox.fluids.refrigerants.catalogue import Refrigerant, refrigerant
from fluorox.fluids.refrigerants.supplied import Properties
from fluorox.fluids.viscosity import OIL_VISCOSITY, ViscosityCurve
from fluorox.fluorescence.absorption import ABSORBANCE
from fluorox.fluorescence.temperature import BETA
from fluorox.io.builtin import data_folder
from fluorox.io.files import PathLike
from fluorox.io.toml_files import Settings, read_toml
from fluorox.stats.inputs import correlated, fingerprint, measured
from fluorox.stats.uncertain import Uncertain, stack

FORMAT_VERSION = 1


class _Density(Settings):
    intercept_kg_m3: float = Field(gt=300, lt=5000)
    slope_kg_m3_K: float = Field(gt=-10, lt=10)
    curvature_kg_m3_K2: float = Field(0, gt=-0.1, lt=0.1)
    u_kg_m3: NonNegativeFloat = 0  # at pivot_K, where it is independent of the slope's
    slope_u_kg_m3_K: NonNegativeFloat = 0
    pivot_K: float = 293.15
    dof: PositiveFloat | None = None
    range_K: tuple[PositiveFloat, PositiveFloat] | None = None


class _Fluorescence(Settings):
    beta_per_K: float
    beta_u_per_K: NonNegativeFloat = 0


class _Absorption(Settings):
    absorbance: float
    absorbance_u: NonNegativeFloat = 0
    mass_fraction: float = Field(gt=0, le=1)
    temperature_K: float = Field(gt=150)
    path_mm: PositiveFloat
    wavelength_nm: PositiveFloat


class _Viscosity(Settings):
    kinematic_mm2_s: float = Field(gt=0.1, lt=5e5)
    kinematic_u_mm2_s: NonNegativeFloat = 0
    temperature_K: float = Field(gt=150)
    activation_K: float | None = Field(None, gt=0, lt=20_000)
    activation_u_K: NonNegativeFloat = 0
    dof: PositiveFloat | None = None
    range_K: tuple[PositiveFloat, PositiveFloat] | None = None


class _SurfaceTension(Settings):
    value_N_m: float = Field(gt=0, lt=1)
    u_N_m: NonNegativeFloat = 0
    temperature_K: float = Field(gt=150)


class _Particles(Settings):
    material: str
    mass_fraction: float = Field(gt=0, lt=1)
    volume_fraction: float | None = Field(None, gt=0, lt=1)
    diameter_nm: PositiveFloat | None = None


class _Record(Settings):
    format_version: int = FORMAT_VERSION
    name: str
    source: str = ""
    density: _Density | None = None
    fluorescence: _Fluorescence | None = None
    absorption: _Absorption | None = None
    viscosity: _Viscosity | None = None
    surface_tension: _SurfaceTension | None = None
    particles: _Particles | None = None


def built_in_lubricants() -> dict[str, Path]:
    records = sorted((data_folder("calibrations") / "lubricants").glob("*.toml"))
    return {path.stem: path for path in records}


def lubricant_path(name: PathLike, folder: Path = Path()) -> Path:
    """The record for a built-in name, or for a path that is relative to `folder`."""
    built_in = built_in_lubricants()
    for stem, path in built_in.items():
        if stem.casefold() == str(name).strip().casefold():
            return path
    if (folder / name).is_file() or Path(name).suffix.casefold() == ".toml":
        return folder / name
    raise InputError(
        f"the lubricant {str(name)!r} is not built in.{did_you_mean(str(name), built_in)} "
        f"Use {', '.join(built_in)} or a TOML file, which `fluorox density` can write."
    )


def load_lubricant(name: PathLike | Lubricant) -> Lubricant:
    """Get a built-in lubricant, or read your own from its TOML record.

    Parameters
    ----------
    name : str, Path or Lubricant
        ``DE589``, ``RL68H``, ``RL68H1AlO``, ``Icematic-SW100``, ``Emkarate-213b``, or a file. A
        lubricant comes back as it is.

    Returns
    -------
    Lubricant
        Its ``source`` says where the figures come from.

    Examples
    --------
    NISTIR 7051 gives DE589 a density of 1205.8 − 0.779018 T:

    >>> from fluorox.io import load_lubricant
    >>> print(f"{load_lubricant('DE589').density(280).value:.1f} kg/m³")
    987.7 kg/m³
    """
    if isinstance(name, Lubricant):
        return name
    record = read_toml(lubricant_path(name), _Record, FORMAT_VERSION)

    def recorded(value: float, u: float, what: str) -> Uncertain:
        return measured(value, u, what, identity=fingerprint(record.name + what, value, u))

    beta = absorbance = parabola = tension = particles = None
    if dye := record.fluorescence:
        beta = recorded(dye.beta_per_K, dye.beta_u_per_K, BETA)
    if cell := record.absorption:
        value = recorded(cell.absorbance, cell.absorbance_u, ABSORBANCE)
        absorbance = Absorbance(
            value, cell.mass_fraction, cell.temperature_K, cell.path_mm / 1e3, cell.wavelength_nm
        )
    line = _density_line(record.density) if record.density else None
    if line and record.density and record.density.curvature_kg_m3_K2:
        parabola = DensityParabola(line, record.density.curvature_kg_m3_K2)
        line = None
    viscosity = _viscosity_curve(record.viscosity) if record.viscosity else None
    if surface := record.surface_tension:
        value = recorded(surface.value_N_m, surface.u_N_m, "lubricant surface tension")
        tension = SurfaceTension(value, surface.temperature_K)
    if solid := record.particles:
        diameter = solid.diameter_nm and solid.diameter_nm / 1e9
        particles = Particles(solid.material, solid.mass_fraction, solid.volume_fraction, diameter)
    return Lubricant(
        record.name, line, beta, absorbance, record.source, parabola, viscosity, tension, particles
    )


def load_fluids(
    refrigerant_name: str | Refrigerant,
    lubricant: PathLike | Lubricant,
    properties: Properties | None = None,
    properties_file: PathLike | None = None,
) -> FluidPair:
    """Get a refrigerant and a lubricant, as a pair.

    Parameters
    ----------
    refrigerant_name : str or Refrigerant
        As `fluorox.fluids.refrigerant` takes it.
    lubricant : str, Path or Lubricant
        As `load_lubricant` takes it.
    properties : dict, optional
        The refrigerant's, in SI units, as `fluorox.fluids.refrigerant` takes them.
    properties_file : str or Path, optional
        A table of such properties against temperature.

    Returns
    -------
    FluidPair
        For calibrations and for Γ.

    Examples
    --------
    >>> from fluorox.io import load_fluids
    >>> print(load_fluids("r-134a", "DE589"))
    R134a/DE589
    """
    oil = load_lubricant(lubricant)
    if properties_file is not None:
        from fluorox.io.tables.properties import read_properties

        properties = read_properties(properties_file, properties)
    return FluidPair(refrigerant(refrigerant_name, properties), oil)


def lubricant_toml(name: str, line: DensityLine) -> bytes:
    """The record of a lubricant of which only the density is known."""
    covariance = stack([line.intercept, line.slope]).covariance()
    pivot = -covariance[0, 1] / covariance[1, 1] if covariance[1, 1] else 293.15
    numbers = {
        "intercept_kg_m3": line.intercept.value,
        "slope_kg_m3_K": line.slope.value,
        "u_kg_m3": line.at(pivot).u,
        "slope_u_kg_m3_K": line.slope.u,
        "pivot_K": pivot,
        "dof": np.min([line.at(pivot).dof, line.slope.dof, 1e6]),
    }
    lines = [
        f"format_version = {FORMAT_VERSION}",
        f"name = {json.dumps(name, ensure_ascii=False)}",
        "",
        "[density]  # intercept + slope * T, with T in K; u_kg_m3 holds at pivot_K",
        *(f"{key} = {float(value):.10g}" for key, value in numbers.items()),
        *(
            [f"range_K = {[round(t, 3) for t in line.temperature_range]}"]
            if line.temperature_range
            else []
        ),
        "",
        "# Excess surface density also needs the temperature coefficient, from `fluorox beta`:",
        "# [fluorescence]",
        "# beta_per_K =",
        "# beta_u_per_K =",
    ]
    return "".join(f"{text}\n" for text in lines).encode()


def viscosity_toml(curve: ViscosityCurve) -> str:
    """The [viscosity] table of a record, for a fitted curve."""
    assert curve.activation and curve.temperature_range
    numbers = {
        "kinematic_mm2_s": curve.reference.value * 1e6,
        "kinematic_u_mm2_s": curve.reference.u * 1e6,
        "temperature_K": curve.reference_temperature,
        "activation_K": curve.activation.value,
        "activation_u_K": curve.activation.u,
        "dof": np.minimum(curve.activation.dof, 1e6),
    }
    lines = [f"{key} = {value:.8g}" for key, value in numbers.items()]
    span = f"range_K = {[round(t, 3) for t in curve.temperature_range]}"
    return "\n".join(["[viscosity]", *lines, span, ""])


def _viscosity_curve(record: _Viscosity) -> ViscosityCurve:
    reference, activation = correlated(
        [record.kinematic_mm2_s, record.activation_K or 0],
        np.diag([record.kinematic_u_mm2_s, record.activation_u_K]) ** 2,
        OIL_VISCOSITY,
        dof=record.dof or float("inf"),
    )
    slope = activation if record.activation_K else None
    return ViscosityCurve(reference / 1e6, record.temperature_K, slope, record.range_K)


def _density_line(record: _Density) -> DensityLine:
    at_pivot, slope = correlated(
        [record.intercept_kg_m3 + record.slope_kg_m3_K * record.pivot_K, record.slope_kg_m3_K],
        [[record.u_kg_m3**2, 0], [0, record.slope_u_kg_m3_K**2]],
        OIL_DENSITY,
        dof=record.dof or float("inf"),
    )
    return DensityLine(at_pivot - slope * record.pivot_K, slope, record.range_K)
