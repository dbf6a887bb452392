import pandas as pd

from benchmarks.validation.checks import Check, Discrepancy
from fluorox.excess import predict_excess
from fluorox.fluorescence import absorption_ratio, calibrate_mixture
from fluorox.io import load_fluids
from fluorox.study import beta_from_file, density_from_file, example_folder, excess_from_file

TITLE = "The excess layer (NISTIR 7051)"
DISCREPANCIES = [
    Discrepancy("NISTIR 7051, after Eq. 3", "β = 0.01 /K", "−0.01 /K, as in Appendix G"),
    Discrepancy(
        "NISTIR 7051, after Eq. 3", "I_oe/I_ob = 0.95 at 0.5 % oil", "0.996, as in Appendix H"
    ),
    Discrepancy(
        "NISTIR 7051, after Eq. 3",
        "temperature changes Γ by up to 2 %",
        "up to 5 %, with the layer at half the superheat",
    ),
    Discrepancy(
        "NISTIR 7051, Eq. H.5", "absorbance 1.43", "0.126, solved backwards from its result"
    ),
    Discrepancy("NISTIR 7051, Appendix J", "n = 0.8, p = 1", "n = 1, p = 0.8, as Eq. J.7 has them"),
    Discrepancy(
        "NISTIR 7051, Appendix D",
        "the reference is a 50/50 jar",
        "pure oil, which reads 100 in Table D.1",
    ),
    Discrepancy(
        "NISTIR 7051, abstract",
        "a layer of about 40 µm",
        "the readings of Table 7, whose means are 16 to 565 µm",
    ),
]


def checks():
    folder, fluids = example_folder(), load_fluids("R134a", "DE589")
    line = density_from_file(folder / "density.csv", skip_between_C=(1, 16.4)).line
    note = "without the rows from 1 to 16.4 °C, as in the report"
    yield Check("oil density: intercept, kg/m³", "1205.8", f"{line.intercept.value:.1f}", note)
    yield Check("oil density: slope, kg/m³ per K", "-0.779018", f"{line.slope.value:.4f}")

    jars = pd.read_csv(folder / "calibration.csv")
    fit = calibrate_mixture(jars.mass_fraction, jars.temperature_K, jars.intensity, fluids)
    note = "u is 28 % of each, but they are almost perfectly correlated"
    yield Check("calibration: A", "518", f"{fit.amplitude.value:.0f}", note)
    yield Check("calibration: k, m³/kg", "9.43e-05", f"{fit.k.value:.2e}")
    ours, note = f"{fit.intensity(500).value:.1f}", "NISTIR 7051, Eq. 1, with its A and k"
    yield Check("calibration: F at 500 kg/m³", "53.3", ours, note, "derived")

    beta = beta_from_file(folder / "temperature_coefficients.csv", method="t-value", best=3).beta
    note = "the report's own fitted values, pooled in its way: the best three, by t-value"
    yield Check("β, 1/K", "-0.01", f"{beta.value:.5f}", note)

    for x, ratio in ((0.005, "0.996"), (0.01, "0.993"), (0.02, "0.985")):
        ours = absorption_ratio(fluids.lubricant.absorbance, fluids, x, 277.6, 1.46e-3).ratio
        what, note = f"I_oe/I_ob at {100 * x:g} % oil", "NISTIR 7051; see below"
        yield Check(what, ratio, f"{ours.value:.4f}", note, "circular")

    readings = folder / "excess_readings.csv"
    fit = excess_from_file(readings, "nistir7051").dimensionless
    note = "by its Eq. 1; the printed value also rests on R123 data that the report does not list"
    ours = f"{fit.constant.value:.2e} ± {fit.constant.U95:.1e}"
    yield Check("dimensionless Γ, Eq. 5", "2.8e-10 ± 0.2e-10", ours, note)
    trimmed = excess_from_file(readings, "nistir7051", drop_outliers=True).dimensionless
    note = (
        f"{trimmed.residual_sd:.3f} without one outlier; the printed value includes the R123 data"
    )
    yield Check("its residual s.d., kg/m²", "0.1", f"{fit.residual_sd:.3f}", note)

    for x, angstroms in ((0.005, "21.0"), (0.02, "27.7")):
        ours = predict_excess(fluids, x, 277.6, 6).oil_thickness.value * 1e10
        yield Check(
            f"oil on a bubble at {100 * x:g} % oil, Å", angstroms, f"{ours:.1f}", "Eq. J.10"
        )
