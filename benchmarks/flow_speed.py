"""The flow correlations on 100,000 points against ht.vectorized and fluids.vectorized."""

import fluids.vectorized
import ht.vectorized
import numpy as np

from benchmarks.timing import best_time
from fluorox.boiling.flow import heat_transfer, patterns, pressure_gradient
from fluorox.boiling.flow.tube import tube_flow
from fluorox.core.ranges import collected_warnings
from fluorox.fluids import saturation

POINTS, DIAMETER = 100_000, 8e-3


def main():
    random = np.random.default_rng(0)
    G, q, x = (random.uniform(*span, POINTS) for span in ((100, 800), (3e3, 3e4), (0.02, 0.95)))
    fluid = saturation("R134a", 278.15)
    m = G * np.pi / 4 * DIAMETER**2
    densities = {"rhol": float(fluid.liquid_density), "rhog": float(fluid.vapor_density)}
    viscosities = {"mul": float(fluid.liquid_viscosity), "mug": float(fluid.vapor_viscosity)}
    shared = {"m": m, "x": x, "D": DIAMETER, **densities, **viscosities}
    sigma = float(fluid.surface_tension)

    def ours(method):
        return method(tube_flow(fluid, G, q, DIAMETER, x))

    # ht is handed the wall's superheat and vapour pressure, which fluorox has to solve for.
    superheat = q / ours(heat_transfer.chen)
    thermal = {
        "kl": float(fluid.liquid_conductivity),
        "Cpl": float(fluid.liquid_specific_heat),
        "Hvap": float(fluid.latent_heat),
        "Te": superheat,
        "dPsat": saturation("R134a", 278.15 + superheat).pressure - fluid.pressure,
    }
    theirs = {
        heat_transfer.chen: lambda: ht.vectorized.Chen_Edelstein(**shared, **thermal, sigma=sigma),
        pressure_gradient.lockhart_martinelli: lambda: fluids.vectorized.Lockhart_Martinelli(
            **shared
        ),
        pressure_gradient.friedel: lambda: fluids.vectorized.Friedel(**shared, sigma=sigma),
        pressure_gradient.void_fraction: lambda: fluids.vectorized.Zivi(x, **densities),
        patterns.taitel_dukler: lambda: fluids.vectorized.Taitel_Dukler_regime(**shared, angle=0),
    }
    print("method               fluorox (ms)  theirs (ms)  ratio  largest difference")
    for method, work in theirs.items():
        found, expected = ours(method), work()
        if method is patterns.taitel_dukler:
            agree = np.char.find(expected[0], found) >= 0
            difference = f"{(~agree).sum()} points"
        else:
            difference = f"{np.max(np.abs(found / expected - 1)):.1e}"
        fast, slow = best_time(lambda method=method: ours(method), 10), best_time(work, 2)
        print(
            f"{method.__name__:20} {1e3 * fast:12.1f} {1e3 * slow:12.0f} "
            f"{slow / fast:6.1f}  {difference}"
        )


if __name__ == "__main__":
    with collected_warnings():
        main()
