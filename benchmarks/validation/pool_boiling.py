from scipy.optimize import brentq

from benchmarks.validation.checks import Check, Discrepancy
from fluorox.boiling.pool.correlations import fritz_diameter
from fluorox.boiling.pool.ratio import heat_flux_ratio
from fluorox.fluids.refrigerants.properties import saturation
from fluorox.io import load_lubricant
from fluorox.io.builtin import data_folder
from fluorox.study.steps.boiling import CurveOptions, boiling_from_file

TITLE = "Pool boiling (NISTIR 7051, NISTIR 5144 and the nanolubricant paper)"
DISCREPANCIES = [
    Discrepancy(
        "NISTIR 5144, Table 1",
        "a fit that gives 31.1 mm²/s for the neopentyl ester at 313.15 K",
        "the fit, though the text says 20.5",
    ),
]


def mean(pool, fluid, reference, low, high):
    ratio = heat_flux_ratio(pool.curve(fluid), pool.curve(reference), (1e3 * low, 1e3 * high))
    return f"{ratio.mean.value:.3f}"


def checks():
    folder = data_folder("calibrations")
    rows = folder / "nistir7051" / "boiling.csv"
    as_reported = boiling_from_file(rows, CurveOptions(1, {"0": 6, "2%": 7}))
    for fluid, printed, note in (
        ("0%", "0.1, 0.04", "below and above 6 K"),
        ("0.5%", "0.19", "one cubic through all rows; the report drops outliers and low rows"),
        ("1%", "0.26", "one cubic"),
        ("2%", "0.14, 0.39", "below and above 7 K"),
    ):
        ours = ", ".join(f"{piece.residual_sd:.3f}" for piece in as_reported.curve(fluid).pieces)
        yield Check(f"residual s.d. at {fluid} oil, K", printed, ours, note)

    cubics = boiling_from_file(folder / "nistir7051" / "boiling_curves.csv")
    raw = boiling_from_file(rows)
    for pool, source in ((cubics, "the report's cubics"), (raw, "its raw rows, another peak")):
        ratio = pool.comparisons[0].ratio
        note = f"from {source}; at {ratio.peak_flux / 1e3:.1f} kW/m², where it prints 12.5"
        yield Check("0.5% oil over pure: peak", "1.36", f"{ratio.peak.value:.3f}", note)
    for fluid, low, high, printed in (
        ("0.5%", 6, 21, "1.24"),
        ("0.5%", 6, 81, "0.84"),
        ("1%", 15, 82, "0.4"),
        ("2%", 6, 88, "0.34"),
    ):
        note = f"{mean(raw, fluid, 0, low, high)} from the raw rows"
        note += "; the pure cubic ends at 73 kW/m²" * (high > 73)
        what = f"{fluid} oil over pure: mean, {low} to {high} kW/m²"
        yield Check(what, printed, mean(cubics, fluid, 0, low, high), note)

    nano = boiling_from_file(folder / "nanolubricant" / "boiling_curves.csv")
    for x, plain, particles in (("0.5%", 0.86, 0.87), ("1%", 0.75, 0.89), ("2%", 0.71, 0.89)):
        ours = mean(nano, f"RL68H:{x}", 0, 30, 100)
        yield Check(
            f"{x} RL68H over pure, 30 to 100 kW/m²", str(plain), ours, "from the paper's cubics"
        )
        ours = mean(nano, f"RL68H1AlO:{x}", f"RL68H:{x}", 20, 110)
        what = f"{x} nanolubricant over RL68H, above 20 kW/m²"
        yield Check(what, str(particles), ours, "from the paper's cubics, up to 110 kW/m²")

    for name, filmed, printed in (("R12", 0.4, "58"), ("R134a", 0.5, "within 26")):
        boiling = brentq(lambda t, n=name: saturation(n, t).reduced_pressure - 0.13, 250, 320)
        diameter = 1e3 * fritz_diameter(34, saturation(name, boiling))
        note = f"{diameter:.3f} mm against {filmed} ± 0.1 mm"
        ours = f"{100 * (diameter / filmed - 1):.0f}"
        yield Check(f"Fritz over the filmed diameter, {name}, %", printed, ours, note)
    viscosity = load_lubricant("Icematic-SW100").kinematic_viscosity(313.15).value
    yield Check(
        "proprietary ester at 313.15 K, mm²/s",
        "100",
        f"{1e6 * viscosity:.1f}",
        "from the fit of its Table 1",
    )
