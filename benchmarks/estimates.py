"""The estimates of surface tension and transport properties, on fluids for which CoolProp has them.

Run as `python -m benchmarks.estimates`.
"""

import numpy as np
from CoolProp.CoolProp import PropsSI, get_global_param_string

from fluorox.fluids import refrigerant
from fluorox.fluids.refrigerants import estimates
from fluorox.fluids.refrigerants.coolprop import PROPERTIES

BLENDS = ("R404A", "R407C", "R410A", "R507A")  # CoolProp has fits to each one's own data
REFERENCES = ("R12", "R134a")  # which the viscosities' method reproduces by construction


def pure_fluids() -> list[str]:
    names = get_global_param_string("FluidsList").split(",")
    return sorted(name for name in names if name not in (*BLENDS, *REFERENCES))


def errors(names: list[str] | tuple[str, ...], quantity: str) -> np.ndarray:
    """ln(estimate / CoolProp), a row for each fluid that has both, over the whole range."""
    key, quality = PROPERTIES[quantity]
    rows = []
    for fluid in map(refrigerant, names):
        critical = fluid.critical_temperature
        temperature = critical * np.linspace(0.501, 0.949, 10)
        try:
            known = PropsSI(key, "T", temperature, "Q", quality, fluid.coolprop_name)
        except ValueError:
            continue
        known[~np.isfinite(known) | (temperature < fluid.lowest_temperature)] = np.nan
        estimated = estimates.estimate(fluid.coolprop_name, critical, quantity, temperature)
        if np.isfinite(estimated / known).any():
            rows.append(np.log(estimated / known))
    return np.array(rows)


def main() -> None:
    print("| property | stated u | pure fluids | r.m.s. error | within 2u | blends: r.m.s. error |")
    for quantity, method in estimates.METHODS.items():
        pure, blends = (errors(names, quantity) for names in (pure_fluids(), BLENDS))
        held = np.mean(np.abs(pure[np.isfinite(pure)]) < 2 * method.relative_u)
        rms = [np.sqrt(np.nanmean(found**2)) for found in (pure, blends)]
        print(
            f"| {quantity} | {method.relative_u:.0%} | {len(pure)} | {rms[0]:.1%} | {held:.0%} "
            f"| {rms[1]:.1%} |"
        )


if __name__ == "__main__":
    main()
