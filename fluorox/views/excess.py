"""The JSON of results that more than one command prints."""

from typing import Any

import numpy as np

from fluorox.fluorescence.calibration.curve import Calibration
from fluorox.fluorescence.calibration.limits import detection_limits
from fluorox.study.steps.excess import ExcessAnalysis
from fluorox.views.records import records


def calibration_document(calibration: Calibration, alpha: float = 0.01) -> dict[str, Any]:
    readings, misfit = calibration.readings, calibration.lack_of_fit
    limits = detection_limits(calibration, alpha=alpha)
    answers = {
        "amplitude": calibration.amplitude,
        "decision_limit": limits.decision,
        "detection_limit": limits.detection,
        "quantification_limit": limits.quantification,
    }
    return {
        **answers,
        "lack_of_fit": vars(misfit) if misfit else {"p_value": None, "flags": ["not_testable"]},
        "decision_intensity": limits.decision_intensity,
        "offset": calibration.offset,
        "k": calibration.k,
        "initial_slope": calibration.initial_slope,
        "residual_sd": calibration.residual_sd,
        "n_used": calibration.n_used,
        "model": calibration.model,
        "covariance_kind": calibration.covariance_kind,
        "covariance": calibration.parameters.covariance(),
        "dof": min(float(calibration.initial_slope.dof), 1e9),
        "concentration_range": calibration.concentration_range,
        "concentration_unit": calibration.concentration_unit,
        "outlier_rows": np.flatnonzero(readings.outlier) + 1 if readings else [],
        "flags": [f"no_{name}" for name, answer in answers.items() if answer is None],
    }


def excess_document(analysis: ExcessAnalysis) -> dict[str, Any]:
    layer, fit = analysis.layer, analysis.dimensionless
    document = {
        "rows": records(
            mass_fraction=layer.readings.mass_fraction.value.tolist(),
            gamma=layer.gamma,
            thickness=layer.thickness,
            gamma_exact=layer.gamma_exact,
            thickness_exact=layer.thickness_exact,
            flags=layer.flags,
        ),
        "mixtures": [
            {
                "mass_fraction": mixture.mass_fraction,
                "count": mixture.count,
                "gamma": mixture.gamma,
                "thickness": mixture.thickness,
                "dof": min(float(mixture.gamma.dof), 1e9),
                "budget": mixture.gamma.budget(),
            }
            for mixture in layer.mixtures
        ],
        "dimensionless": fit.constant if fit else None,
        "not_counted": layer.not_counted,
        "flags": [] if fit else ["no_dimensionless"],
    }
    if fit:
        document["mass_fraction_exponent"] = fit.mass_fraction_exponent
        document["pressure_exponent"] = fit.pressure_exponent
    return document
