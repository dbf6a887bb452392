"""Calibrations, concentrations, and the corrections of an intensity."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

import fluorox
from fluorox.core.errors import InputError
from fluorox.core.notices import Setting
from fluorox.views.base import Table, document, pairs, tables
from fluorox.views.records import attributes

if TYPE_CHECKING:
    from fluorox.fluorescence.absorption import Absorption
    from fluorox.fluorescence.calibration.comparison import Comparison
    from fluorox.fluorescence.calibration.curve import Calibration
    from fluorox.fluorescence.calibration.inverse import Concentration
    from fluorox.fluorescence.quench import Quench
    from fluorox.fluorescence.quench_log import QuenchLog
    from fluorox.fluorescence.temperature import BetaFit
    from fluorox.stats.uncertain import Uncertain


@document
def calibration_document(calibration: Calibration, alpha: float = 0.01) -> dict[str, Any]:
    readings = calibration.readings
    limits = fluorox.fluorescence.detection_limits(calibration, alpha=alpha)
    answers = {
        "amplitude": calibration.amplitude,
        "decision_limit": limits.decision,
        "detection_limit": limits.detection,
        "quantification_limit": limits.quantification,
    }
    return {
        **answers,
        "lack_of_fit": calibration.lack_of_fit or {"p_value": None, "flags": ["not_testable"]},
        "decision_intensity": limits.decision_intensity,
        **attributes(calibration, "offset", "k", "initial_slope", "residual_sd", "n_used", "model"),
        **attributes(calibration, "concentration_range", "concentration_unit", "covariance_kind"),
        "weighted": calibration.weighted,
        "scatter": calibration.scatter
        and attributes(calibration.scatter, "floor", "growth", "power", "lowest"),
        "covariance": calibration.parameters.covariance(),
        "dof": min(float(calibration.initial_slope.dof), 1e9),
        "outlier_rows": np.flatnonzero(readings.outlier) + 1 if readings else [],
        "flags": [f"no_{name}" for name, answer in answers.items() if answer is None],
    }


@tables
def calibration_tables(calibration: Calibration, alpha: float = 0.01) -> list[Table]:
    limits = fluorox.fluorescence.detection_limits(calibration, alpha=alpha)
    return [pairs(calibration.summary() | limits.summary())]


@document
def comparison_document(found: Comparison) -> dict[str, Any]:
    return attributes(found, "differ", "p_value", "slope_ratio", "largest_difference")


@document
def concentration_document(result: Concentration, level: float = 0.95) -> dict[str, Any]:
    return {
        **attributes(result, "concentration", "detected", "quantified"),
        **({} if result.mass_fraction is None else {"mass_fraction": result.mass_fraction}),
        "concentration_unit": result.calibration.concentration_unit,
        "interval": _interval(result.concentration, level),
        "level": level,
        "flags": result.flags if result.concentration.shape else result.flags[0],
    }


@tables
def concentration_tables(result: Concentration, level: float = 0.95) -> list[Table]:
    rows, ends = result.summary(), _interval(result.concentration, level)
    if ends is not None and ends.ndim == 1:
        rows[f"{100 * level:g} % interval of the concentration"] = "{:.4g} to {:.4g}".format(*ends)
    return [pairs(rows)]


def _interval(found: Uncertain, level: float) -> np.ndarray | None:
    if not 0 < level < 1:
        reason = f"the level is {level:g}; it must lie between 0 and 1, as 0.99 does."
        raise InputError(reason, remedy=Setting("level"))
    ends = np.stack([found.value + sign * found.expanded(level) for sign in (-1, 1)], axis=-1)
    return None if np.isnan(found.value).all() else ends


@document
def beta_document(fit: BetaFit, **reading: Any) -> dict[str, Any]:
    """A `reading` to correct is given as `correct_intensity` takes it."""
    corrected = {"intensity": _corrected(fit, **reading)} if reading else {}
    return attributes(fit, "beta", "internal_u", "method") | corrected


@tables
def beta_tables(fit: BetaFit, **reading: Any) -> list[Table]:
    rows = fit.summary()
    if reading:
        rows[f"intensity at {reading['to_temperature_K']:g} K"] = _corrected(fit, **reading)
    return [pairs(rows)]


def _corrected(
    fit: BetaFit, intensity: float, temperature_K: float, to_temperature_K: float
) -> Any:
    return fluorox.fluorescence.correct_intensity(
        intensity, temperature_K, to_temperature_K, fit.beta
    )


@document
def absorption_document(result: Absorption) -> dict[str, Any]:
    return attributes(result, "absorbance", "ratio") | {"measured_absorbance": result.sample.value}


@document
def quench_document(quench: Quench) -> dict[str, Any]:
    return attributes(quench, "intensity", "mean_intensity", "model", "quench_time", "end_time") | {
        "n_used": quench.used.sum()
    }


@document
def quench_log_document(log: QuenchLog) -> dict[str, Any]:
    return {"quenches": [quench_document(quench) for quench in log.quenches]}


@tables
def quench_log_tables(log: QuenchLog) -> list[Table]:
    rows = [(q.quench_time, q.end_time, q.intensity, q.model, q.used.sum()) for q in log.quenches]
    return [Table(("Quench (s)", "Calm until (s)", "Intensity", "Model", "Samples"), rows)]
