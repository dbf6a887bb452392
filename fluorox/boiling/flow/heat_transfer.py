"""Heat transfer coefficients, in W/m²K, for saturated boiling in a horizontal tube."""

import numpy as np

from fluorox.boiling.flow.methods import heat_transfer_method
from fluorox.boiling.flow.tube import TubeFlow
from fluorox.boiling.pool.correlations import cooper
from fluorox.core.notices import Setting, note
from fluorox.core.ranges import check_range, warn
from fluorox.fluids.refrigerants.catalogue import MissingProperty
from fluorox.stats.arrays import FloatArray

# For copper tubes, by CoolProp's names. In stainless steel, Kandlikar has 1 for every fluid.
KANDLIKAR_FACTORS = {
    "Water": 1.00,
    "R11": 1.30,
    "R12": 1.50,
    "R22": 2.20,
    "R113": 1.30,
    "R114": 1.24,
    "R134a": 1.63,
    "R152A": 1.10,
    "Nitrogen": 4.70,
    "Neon": 3.50,
}
MCJIMSEY = {"e1": 1.925, "e2": 0.83, "s1": 1.4, "s2": 2.3e-6, "s3": 3.7, "s4": 1.07}


@heat_transfer_method
def chen(flow: TubeFlow) -> FloatArray:
    """Chen (1966), with Edelstein's fits to his charts, solved for the wall's superheat."""
    convective, nucleate = _chen_terms(flow)
    fluid, flux = flow.fluid, np.maximum(flow.heat_flux, 1e-12)
    # Clapeyron's slope, with ln p linear in 1/T, gives the vapour pressure at the wall.
    volume = 1 / fluid.vapor_density - 1 / fluid.liquid_density
    log_slope = fluid.latent_heat / (volume * fluid.pressure)
    nucleate = nucleate * fluid.pressure**0.75
    # The nucleate term is nearly proportional to the superheat, so each step solves a quadratic.
    per_kelvin, superheat = nucleate * (log_slope / fluid.temperature) ** 0.75, np.array(np.inf)
    for _ in range(100):
        coefficient = (convective + np.sqrt(convective**2 + 4 * per_kelvin * flux)) / 2
        previous, superheat = superheat, flux / coefficient
        if not np.any(np.abs(superheat - previous) > 1e-4 * superheat):
            break
        excess = np.expm1(log_slope * superheat / (fluid.temperature + superheat))
        per_kelvin = nucleate * np.exp(0.75 * np.log(excess) - 0.76 * np.log(superheat))
    return np.where(flow.quality < 1, coefficient, np.nan)


@heat_transfer_method
def shah(flow: TubeFlow) -> FloatArray:
    """Shah (1982): the larger of a convective and a nucleate multiple of the liquid's."""
    boiling, froude = flow.boiling_number, flow.liquid_froude
    check_range("Shah", "a diameter (mm)", flow.diameter * 1e3, 1.1, 27.1)
    check_range("Shah", "a mass flux (kg/m²s)", flow.mass_flux, 10, 11000)
    check_range("Shah", "a boiling number", boiling, 0.22e-4, 74.2e-4)
    n = flow.convection_number * np.where(froude < 0.04, 0.38 * froude**-0.3, 1)
    root = np.sqrt(boiling)
    nucleate = np.where(boiling > 0.3e-4, 230 * root, 1 + 46 * root)
    exponent = np.where(n > 0.1, 2.74 * n**-0.1, 2.47 * n**-0.15)
    suppressed = np.where(boiling >= 11e-4, 14.7, 15.43) * root * np.exp(exponent)
    multiple = np.maximum(1.8 * n**-0.8, np.where(n > 1, nucleate, suppressed))
    return multiple * flow.liquid_coefficient


@heat_transfer_method
def gungor_winterton(flow: TubeFlow) -> FloatArray:
    """Gungor and Winterton (1986), with their correction for stratified flow."""
    check_range("Gungor-Winterton", "a diameter (mm)", flow.diameter * 1e3, 3, 32)
    check_range("Gungor-Winterton", "a mass flux (kg/m²s)", flow.mass_flux, 12, 61518)
    enhancement = 1 + 24000 * flow.boiling_number**1.16 + 1.37 * flow.martinelli**-0.86
    suppression = 1 / (1 + 1.15e-6 * enhancement**2 * flow.liquid_reynolds**1.17)
    froude = np.where(flow.liquid_froude < 0.05, flow.liquid_froude, 1)
    convective = enhancement * froude ** (0.1 - 2 * froude) * flow.liquid_coefficient
    return convective + suppression * np.sqrt(froude) * cooper(flow.heat_flux, flow.fluid)


@heat_transfer_method
def kandlikar(flow: TubeFlow) -> FloatArray:
    """Kandlikar (1990): the larger of his convective and nucleate forms."""
    name = flow.fluid.fluid.name if flow.fluid.fluid else "this fluid"
    factor = flow.kandlikar_factor or KANDLIKAR_FACTORS.get(name)
    if factor is None:
        raise MissingProperty(
            f"Kandlikar's fluid factor is not known for {name}. Give it; it is "
            "1 for any fluid in stainless steel.",
            remedy=Setting("kandlikar_factor"),
        )
    stratified = np.minimum(25 * flow.liquid_froude, 1) ** 0.3
    convection, boiling = flow.convection_number, factor * flow.boiling_number**0.7
    convective = 1.136 * convection**-0.9 * stratified + 667.2 * boiling
    nucleate = 0.6683 * convection**-0.2 * stratified + 1058 * boiling
    return np.maximum(convective, nucleate) * flow.liquid_coefficient


@heat_transfer_method
def dengler_addoms(flow: TubeFlow) -> FloatArray:
    """Dengler and Addoms (1956), as McJimsey's Eq. 2.30. Convection only."""
    return _convective("Dengler-Addoms", 3.5 * flow.martinelli**-0.5) * flow.liquid_coefficient


@heat_transfer_method
def guerrieri_talty(flow: TubeFlow) -> FloatArray:
    """Guerrieri and Talty (1956), as McJimsey's Eq. 2.31. Convection only."""
    return _convective("Guerrieri-Talty", 3.4 * flow.martinelli**-0.45) * flow.liquid_coefficient


@heat_transfer_method
def mcjimsey(flow: TubeFlow, **constants: float) -> FloatArray:
    """McJimsey (1994), Eqs. 6.4, 6.11 and 6.12. Keywords replace the constants of MCJIMSEY.

    E = 1 + e1 X^−e2 and S = s1/(1 + s2 X^−s3 Re^s4)².
    """
    if not constants:
        check_mcjimsey_range("McJimsey", flow, "R410A", (277, 700), (0.1, 0.6))
        check_range("McJimsey", "a heat flux (W/m²)", flow.heat_flux, 5100, 11000)
    c, x_tt = MCJIMSEY | constants, flow.martinelli
    enhancement = 1 + c["e1"] * x_tt ** -c["e2"]
    suppression = c["s1"] / (1 + c["s2"] * x_tt ** -c["s3"] * flow.liquid_reynolds ** c["s4"]) ** 2
    return np.hypot(
        cooper(flow.heat_flux, flow.fluid) * suppression, flow.liquid_coefficient * enhancement
    )


def check_mcjimsey_range(
    method: str,
    flow: TubeFlow,
    fluid: str,
    mass_flux: tuple[float, float],
    quality: tuple[float, float],
) -> None:
    check_range(method, "a mass flux (kg/m²s)", flow.mass_flux, *mass_flux)
    check_range(method, "a quality", flow.quality, *quality)
    other_fluid = flow.fluid.fluid is not None and flow.fluid.fluid.name != fluid
    other_rig = (abs(flow.diameter - 8e-3) > 1e-3) | (abs(flow.fluid.temperature - 277.6) > 5)
    if other_fluid or np.any(other_rig):
        warn(
            note(
                "other_fluid", f"{method} was fitted only to {fluid}, at 4.5 °C, in a tube of 8 mm."
            )
        )


def _chen_terms(flow: TubeFlow) -> tuple[FloatArray, FloatArray]:
    """F h_l, and the factor of ΔT^0.24 Δp^0.75 in S times Forster and Zuber's coefficient."""
    enhancement = (1 + 1 / np.sqrt(flow.martinelli)) ** 1.78
    suppression = 0.9622 - 0.5822 * np.arctan(flow.liquid_reynolds * enhancement**1.25 / 6.18e4)
    liquid = (
        flow.liquid_conductivity**0.79
        * flow.liquid_specific_heat**0.45
        * flow.liquid_density**0.49
        / (np.sqrt(flow.surface_tension) * flow.liquid_viscosity**0.29)
    )
    pool = 0.00122 * liquid / (flow.fluid.latent_heat * flow.fluid.vapor_density) ** 0.24
    return enhancement * flow.liquid_coefficient, suppression * pool


def _convective(method: str, multiple: FloatArray) -> FloatArray:
    if np.any((multiple < 1) & (multiple > 0)):
        warn(
            f"{method} does not hold at so low a quality: it gives less than the liquid alone.",
            "low_quality",
        )
    return multiple
