"""A session's log as a fitted curve, with all that is amiss in it."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fluorox.core.errors import InputError, needs
from fluorox.core.notices import Notice, as_notice
from fluorox.core.result import Result
from fluorox.fluorescence.calibration.checks import runs_off_the_curve
from fluorox.fluorescence.calibration.curve import Calibration
from fluorox.fluorescence.calibration.drift import Drift
from fluorox.fluorescence.calibration.fit import TEMPERATURE_SPREAD_K, calibrate, calibrate_mixture
from fluorox.fluorescence.calibration.planning import scatter_within_runs
from fluorox.fluorescence.temperature import correct_intensity
from fluorox.io.stores.session_log import Log
from fluorox.stats.arrays import (
    BoolArray,
    FloatArray,
    first_few,
    in_words,
    name_rows,
)
from fluorox.study.session.entries import drift_of, seconds, standing

DRIFT_LIMIT = 0.02
_CHECK_HOLDS_H = 12
MEANINGS = {
    "outlier": "Far from what the other readings predict; read it again, or strike it out",
    "overfull": "The jar is overfull, and may burst as it warms; check the masses and the volume",
    "temperature": f"More than {TEMPERATURE_SPREAD_K:g} K from the other readings",
    "reference_drift": (
        f"The reference has drifted by more than {100 * DRIFT_LIMIT:g} %; readings are rescaled"
    ),
    "zero_drift": (
        f"The zero has moved by more than {100 * DRIFT_LIMIT:g} % of the scale since its "
        "first check"
    ),
    "no_recent_check": f"No check lies within {_CHECK_HOLDS_H} hours, so the drift is not known",
    "not_rescaled": "Without a time, and so not rescaled by the checks",
}


@dataclass(frozen=True, eq=False, repr=False)
class SessionState(Result):
    """Arrays have a row for each entry, as do the calibration's readings. `findings` marks entries.

    `calibration` is None while the readings do not determine a curve, and `unfitted` says why.
    """

    log: Log
    drift: Drift
    calibration: Calibration | None
    unfitted: str
    findings: dict[str, BoolArray]
    runs_off: dict[str, float]
    warnings: tuple[str, ...]

    @property
    def rescaled_intensity(self) -> FloatArray:
        return self.drift.rescaled(self.log.column("intensity"))

    def flags_of(self, number: int) -> tuple[str, ...]:
        return tuple(name for name, rows in self.findings.items() if rows[number - 1])

    def summary(self) -> dict[str, Any]:
        if self.calibration is None:
            return {"curve": "none yet", "readings": int(standing(self.log, "reading").sum())}
        scale = {"the reference reads": self.drift.reference} if self.drift.reference else {}
        return self.calibration.summary() | scale

    def _columns(self) -> dict[str, Any]:
        """Every reading and check. `rescaled_intensity` is what is fitted."""
        numbers, struck = range(1, len(self.log.entries) + 1), self.log.struck()
        names = ["kind", "time", "run", "intensity", "concentration", "temperature_K"]
        if self.log.settings.fluids:
            names += ["mass_fraction", "lubricant_mass_kg", "refrigerant_mass_kg"]
        rescaled, residual = self.rescaled_intensity, np.full(len(numbers), np.nan)
        if self.calibration:
            residual = rescaled - self.calibration.intensity(self.log.column("concentration")).value
        columns = {
            "entry": np.array(numbers, dtype=int),
            **{name: self.log.column(name) for name in names},
            "rescaled_intensity": rescaled,
            "residual": residual,
            "flags": np.array([" ".join(self.flags_of(number)) for number in numbers]),
            "struck": np.isin(numbers, list(struck)),
            "reason": np.array([struck.get(number, "") for number in numbers]),
            "note": self.log.column("note"),
            "source": self.log.column("source"),
        }
        measured = self.log.column("target") == 0
        return {name: column[measured] for name, column in columns.items()}


def session_state(log: Log, **options: Any) -> SessionState:
    """`options` are those of `calibrate_mixture`, and take the place of the log's settings."""
    drift, readings = drift_of(log), standing(log, "reading")
    try:
        calibration, unfitted = fit_entries(log, drift, readings, **options), ""
    except InputError as error:
        calibration, unfitted = None, error.reason
    findings = _findings(log, drift, readings, calibration)
    runs_off = _runs_off(calibration) if calibration else {}

    told_by_the_fit = ["outlier", *(["temperature"] if calibration and calibration.fluids else [])]
    warnings: list[str] = [
        finding(name, rows)
        for name, rows in findings.items()
        if rows.any() and name not in told_by_the_fit
    ]
    warnings += run_warnings(runs_off) + _scale_warnings(log, drift)
    if calibration:
        calibration = replace(calibration, warnings=(*calibration.warnings, *warnings))
    warnings = list(calibration.warnings) if calibration else [no_curve(unfitted), *warnings]
    return SessionState(
        log, drift, calibration, unfitted, findings, runs_off, (*warnings, *file_warnings(log))
    )


def fit_entries(log: Log, drift: Drift, rows: BoolArray, **options: Any) -> Calibration:
    """The fit to some entries. The rest are blanked, so that its rows are the entries' numbers."""
    settings, runs = log.settings, np.where(rows, log.column("run"), "")

    def column(name: str) -> FloatArray:
        return np.where(rows, log.column(name), np.nan)

    intensity, temperature = drift.rescaled(column("intensity")), column("temperature_K")
    options = {"model": settings.model, "offset": settings.offset} | options
    options |= {"run": runs if np.any(runs != "") else None, "optics": settings.optics}
    if settings.fluids:
        fit = calibrate_mixture(
            column("mass_fraction"), temperature, intensity, settings.fluids, **options
        )
    else:
        to_K, beta = options.pop("correct_to_K", None), options.pop("beta_per_K", None)
        if to_K is not None and (beta is None or np.isnan(temperature[rows]).any()):
            raise needs(
                "correcting a dye needs its β, and each reading's temperature.", "beta_per_K"
            )
        fit = calibrate(
            column("concentration"),
            intensity if to_K is None else correct_intensity(intensity, temperature, to_K, beta),
            concentration_unit=settings.concentration_unit,
            **options,
        )
        if to_K is None and np.isfinite(temperature).any():
            to_K = float(np.nanmedian(temperature))
        fit = replace(fit, temperature=to_K)
    kept = (w for w in map(as_notice, fit.warnings) if w.code != "missing_value")
    return replace(fit, warnings=tuple(w.reworded(as_entries(w)) for w in kept))


def finding(name: str, rows: BoolArray) -> Notice:
    return Notice(name, f"{MEANINGS[name]}: {as_entries(name_rows(rows))}.")


def as_entries(text: str) -> str:
    return re.sub(r"\brow(s?) (?=\d)", lambda row: "entries " if row[1] else "entry ", text)


def no_curve(reason: str) -> str:
    return Notice("no_curve", f"There is no curve yet: {reason}")


def run_warnings(runs_off: dict[str, float]) -> list[str]:
    if not runs_off:
        return []
    worst = sorted(runs_off, key=lambda run: -abs(runs_off[run]))
    named = [f"run {run or 'unnamed'} ({100 * runs_off[run]:+.1f} %)" for run in worst]
    return [
        Notice(
            "run_off_curve",
            f"Off the curve as a whole: {first_few(named, 5)}. Check the charge and the reference.",
        )
    ]


def file_warnings(log: Log) -> list[str]:
    if log.pending is None:
        return []
    return [
        Notice(
            "log_pending",
            f"Another program had {log.path.name} open, so the newest entries are safe in "
            f"{log.pending.name}. Keep the two together; they become one when it is next written.",
        )
    ]


def _scale_warnings(log: Log, drift: Drift) -> list[str]:
    """A later reading must be put on the scale that the checks gave to these."""
    zeros, scale = log.column("intensity")[standing(log, "zero")], drift.reference
    points = ["the zero reads 0"] if np.any(zeros) else []
    points += [f"the reference reads {scale:g}"] if standing(log, "reference").any() else []
    if not points:
        return []
    return [
        Notice(
            "rescaled",
            f"Intensities are rescaled so that {in_words(points)}. Put later ones on that scale.",
        )
    ]


def _findings(
    log: Log, drift: Drift, readings: BoolArray, calibration: Calibration | None
) -> dict[str, BoolArray]:
    zeros, references = standing(log, "zero"), standing(log, "reference")
    time, intensity, nothing = seconds(log), log.column("intensity"), np.zeros_like(readings)
    temperature = np.where(readings, log.column("temperature_K"), np.nan)
    usual = np.nanmedian(temperature) if np.isfinite(temperature).any() else np.nan
    scale = drift.reference or np.abs(intensity[readings]).max(initial=0) or np.inf
    first_zero = intensity[zeros][np.argmin(time[zeros])] if zeros.any() else 0.0

    checks = np.r_[-np.inf, np.sort(time[zeros | references]), np.inf]
    after = np.searchsorted(checks, np.nan_to_num(time))
    since_check = np.minimum(time - checks[after - 1], checks[after] - time)
    checked = readings & (checks.size > 2)
    return {
        "outlier": calibration.readings.outlier
        if calibration and calibration.readings
        else nothing,
        "overfull": readings & (log.column("vapor_quality") < 0),
        "temperature": np.abs(temperature - usual) > TEMPERATURE_SPREAD_K,
        "reference_drift": (readings | references) & (np.abs(drift.gain - 1) > DRIFT_LIMIT + 1e-9),
        "zero_drift": zeros & (np.abs(intensity - first_zero) > DRIFT_LIMIT * scale),
        "no_recent_check": checked & (since_check > 3600 * _CHECK_HOLDS_H),
        "not_rescaled": checked & np.isnan(time),
    }


def _runs_off(calibration: Calibration) -> dict[str, float]:
    readings = calibration.readings
    assert readings is not None
    c, intensity = readings.concentration[readings.used], readings.intensity[readings.used]
    labels, run = np.unique(readings.run[readings.used], return_inverse=True)
    fitted = calibration.intensity(c).value
    signal = fitted - calibration.offset.value
    jacobian, residuals = calibration._jacobian(c), intensity - fitted
    if law := scatter_within_runs(calibration):
        sd = law.sd(signal)
        jacobian, signal, residuals = jacobian / sd[:, None], signal / sd, residuals / sd
        residuals -= jacobian @ np.linalg.lstsq(jacobian, residuals, rcond=None)[0]
    off = runs_off_the_curve(jacobian, signal, residuals, run)
    return {str(labels[index]): gain for index, gain in off.items()}
