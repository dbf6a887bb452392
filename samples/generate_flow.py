"""Write the synthetic flow_rig.csv and flow_measured.csv: R410A at 4.5 °C in a tube of 8 mm.

The truth is McJimsey's correlations, times 1.10 (heat transfer) and 1.30 (friction) with oil.
"""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from fluorox.boiling.flow.prediction import predict_flow
from fluorox.boiling.flow.tube import tube_flow
from fluorox.core.ranges import collected_warnings
from fluorox.fluids import refrigerant, saturation
from fluorox.fluids.evaporation import isobar
from fluorox.fluids.oils import Oil

FLUID, TEMPERATURE, DIAMETER, LENGTH, COLD = refrigerant("R410A"), 277.65, 8e-3, 1.0, 263.15
QUALITIES = [0.12, 0.24, 0.36, 0.48, 0.6]


def predicted(mass_flux, heat_flux, quality):
    flow = tube_flow(saturation(FLUID, TEMPERATURE), mass_flux, heat_flux, DIAMETER, quality)
    return predict_flow(flow)


def rig_log(random):
    w, G, x = np.transpose(list(product([0, 0.026], [280, 520], QUALITIES)))
    x = x + random.uniform(-0.01, 0.01, x.size)
    truth, flux, oil = predicted(G, 11000, x), 11000, Oil(specific_gravity=0.95)
    friction = truth.pressure_gradient["mcjimsey"] * np.where(w, 1.3, 1)
    drop = (friction + truth.acceleration_gradient["zivi"]) * LENGTH
    pressure = FLUID.saturated("pressure", TEMPERATURE).value
    path = isobar(FLUID, pressure, w, oil)
    flow, power = G * np.pi / 4 * DIAMETER**2, flux * np.pi * DIAMETER * LENGTH
    preheat = flow * (path.enthalpy(x) - path.subcooled_enthalpy(COLD)).value - power / 2
    wall = path.temperature(x).value + flux / truth.heat_transfer["mcjimsey"] / np.where(w, 1.1, 1)
    boiling = pd.DataFrame(
        {
            "oil_fraction": w,
            "mass_flow_kg_s": flow,
            "preheater_power_W": preheat,
            "pressure_kPa": (pressure + drop / 2) / 1e3,
            "pressure_drop_kPa": drop / 1e3,
            "wall": wall,
            "outlet": path.temperature(x).value,
        }
    )
    # Two runs that stay liquid, for the energy balance.
    fast = np.array([0.026, 0.035])
    rise = power / (fast * FLUID.saturated("liquid_specific_heat", COLD + 3).value)
    liquid = pd.DataFrame(
        {"mass_flow_kg_s": fast, "pressure_kPa": pressure / 1e3, "pressure_drop_kPa": 0.5}
    ).assign(oil_fraction=0, preheater_power_W=0, wall=COLD + rise / 2 + 6, outlet=COLD + rise)
    log = pd.concat([boiling, liquid], ignore_index=True)

    def celsius(kelvin):
        return kelvin - 273.15 + random.normal(0, 0.03, len(log))

    log.insert(2, "preheater_temperature_C", celsius(COLD))
    log.insert(4, "power_W", power * random.normal(1, 0.003, len(log)))
    log["outlet_temperature_C"], wall = celsius(log.pop("outlet")), log.pop("wall")
    for place in ("top", "side", "bottom"):
        log[f"wall_temperature_{place}_C"] = celsius(wall)
    return log.round({name: 6 if name == "mass_flow_kg_s" else 3 for name in log})


def measurements(random):
    G, q, x = np.transpose(list(product([280, 430, 700], [5100, 11000], QUALITIES)))
    truth = predicted(G, q, x)
    h, friction = truth.heat_transfer["mcjimsey"], truth.pressure_gradient["mcjimsey"]
    return pd.DataFrame(
        {
            "saturation_temperature_K": TEMPERATURE,
            "mass_flux_kg_m2_s": G,
            "heat_flux_W_m2": q,
            "quality": x,
            "heat_transfer_coefficient_W_m2_K": np.round(h * random.normal(1, 0.06, x.size)),
            "frictional_pressure_gradient_Pa_m": np.round(
                friction * random.normal(1, 0.06, x.size)
            ),
        }
    )


if __name__ == "__main__":
    random = np.random.default_rng(8)
    with collected_warnings():
        tables = {"flow_rig.csv": rig_log(random), "flow_measured.csv": measurements(random)}
    for name, table in tables.items():
        text = "# Synthetic: R410A in a tube of 8 mm, heated over 1000 mm. Nothing was measured.\n"
        text += table.to_csv(index=False, lineterminator="\n")
        Path(__file__).with_name(name).write_text(text, encoding="utf-8", newline="\n")
