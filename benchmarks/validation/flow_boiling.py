"""McJimsey's dissertation. It lists no raw data, so its own equations and tables are the check."""

import numpy as np

from benchmarks.validation.checks import Check, Discrepancy
from fluorox.boiling.flow.prediction import predict_flow
from fluorox.boiling.flow.reduction import reduce_flow
from fluorox.boiling.flow.rig import Rig, RigReadings, limits
from fluorox.boiling.flow.tube import tube_flow
from fluorox.fluids import refrigerant, saturation

TITLE = "Flow boiling in a tube (McJimsey, 1994)"
DISCREPANCIES = [
    Discrepancy("McJimsey, Eq. 2.8", "the liquid's density", "the two-phase density"),
    Discrepancy("McJimsey, Eq. 2.39", "1.15 × 10⁶", "1.15 × 10⁻⁶"),
    Discrepancy("McJimsey, Eqs. 5.7 and 5.8", "φ_lo and G", "φ_l² and G (1 − x)"),
    Discrepancy("McJimsey, Eq. 6.5", "M^−0.55", "M^−0.5"),
    Discrepancy("McJimsey, Eq. 6.7", "Re", "Re^1.17"),
    Discrepancy(
        "McJimsey, Table A.5, R22", "470, 510, 367", "Eq. A.15, which gives about 600, 720, 678"
    ),
]
TABLE_8_1 = {
    "liquid_viscosity": 202e-6,
    "surface_tension": 8.51e-3,
    "liquid_conductivity": 0.108,
    "latent_heat": 214e3,
    "pressure": 942e3,
    "liquid_density": 1177,
    "vapor_density": 35.0,
    "liquid_specific_heat": 1660,
}
# Eqs. 6.3 to 6.12 at qualities of 0.1 to 0.6, worked independently of fluorox, by heat flux.
WORKED = {5100: [3195, 3261, 3082, 3261, 3623, 3960], 11000: [4810, 4480, 3518, 3298, 3624, 3960]}
QUALITIES = np.linspace(0.1, 0.6, 6)


def his_tube(mass_flux, heat_flux, quality=QUALITIES):
    fluid = saturation("R410A", 277.65, **TABLE_8_1)
    return predict_flow(tube_flow(fluid, mass_flux, heat_flux, 8e-3, quality))


def table_a5_bias():
    """Bias limits of the coefficient, from those of Tables A.1 and A.3."""
    length = 0.070 / (np.pi * 8e-3)
    bias = {"temperature_K": 0.1, "pressure_kPa": 3, "power_W": "0.5%", "length_mm": "1.57%"}
    readings = RigReadings(
        mass_flow_kg_s=0.038,
        preheater_temperature_K=273.65,
        preheater_power_W=2000,
        power_W=[357, 497, 770],
        pressure_Pa=refrigerant("R22").saturated("pressure", 276.65).value,
        wall_temperature_K=[277.95, 278.05, 278.45],
    )
    return limits(reduce_flow("R22", Rig(8e-3, length, bias), readings).heat_transfer)[0]


def listed(values):
    return ", ".join(f"{value:.0f}" for value in values)


def checks():
    for flux, worked in WORKED.items():
        yield Check(
            f"McJimsey's h at 277 kg/m²s, {flux} W/m², quality 0.1 to 0.6 (W/m²K)",
            listed(worked),
            listed(his_tube(277, flux).heat_transfer["mcjimsey"]),
            "his Eqs. 6.3 to 6.12, with Table 8.1",
            "derived",
        )
    yield Check(
        "Bias limit of h, R22 (W/m²K)",
        "470, 510, 367",
        listed(table_a5_bias()),
        "no agreement: his Eq. A.15 does not give his Table A.5",
    )
    grid = his_tube([[277], [434], [520], [700]], 7100)
    for name, printed in {"friedel": "16", "lockhart_martinelli": "73"}.items():
        ratio = grid.pressure_gradient[name] / grid.pressure_gradient["mcjimsey"]
        note = (
            "McJimsey's is from his data, ours from his fit, whose form we chose by these figures"
        )
        yield Check(
            f"Mean deviation of {name} (%)",
            printed,
            f"{100 * abs(ratio - 1).mean():.0f}",
            note,
            "circular",
        )
    quality = np.linspace(0.05, 0.5, 46)
    slug = his_tube([[277], [434], [520]], 7100, quality).flow_pattern["baker"] == "slug"
    ends = ", ".join(f"{quality[row].max():.2f}" for row in slug)
    yield Check(
        "Baker: last slug flow at 277, 434, 520 kg/m²s (quality)", "0.25; elsewhere 0.20", ends
    )
