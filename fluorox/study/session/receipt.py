"""What the person at the bench is told once an entry is safe."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fluorox.core.errors import InputError
from fluorox.core.notices import Notices, Setting
from fluorox.core.result import Result
from fluorox.fluorescence.calibration.checks import SIGNIFICANT
from fluorox.io.stores.session_log import Log
from fluorox.stats.uncertain import Uncertain
from fluorox.study.session.entries import standing
from fluorox.study.session.state import (
    SessionState,
    file_warnings,
    finding,
    fit_entries,
    no_curve,
    run_warnings,
    session_state,
)

QUICK: dict[str, Any] = {"_solver": "bisection"}
_NO_PREDICTION = 1e60  # a few readings can give a curve that soars beyond them


@dataclass(frozen=True, eq=False, repr=False)
class Receipt(Result):
    """`entry` is the number of the last new entry. `flags` and `warnings` are about the new ones.

    `deviation` is a new reading less what the others predict, with the prediction's uncertainty.
    """

    entry: int
    count: int
    deviation: Uncertain | None
    flags: tuple[str, ...]
    state: SessionState
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        entry, drift, row = self.state.log.entries[-1], self.state.drift, self.entry - 1
        what = f"{entry.kind} of entry {entry.target}" if entry.target else entry.kind
        rows: dict[str, Any] = {
            "logged": f"entry {self.entry}, {what}" + (f", run {entry.run}" * bool(entry.run))
        }
        if self.count > 1:
            rows["logged"] = f"entries {self.entry + 1 - self.count} to {self.entry}"
        elif entry.kind == "reading":
            if self.state.log.settings.fluids:
                rows["mass fraction"] = entry.mass_fraction
            rows["intensity"] = entry.intensity
            if (rescaled := self.state.rescaled_intensity[row]) != entry.intensity:
                rows["rescaled for drift"] = rescaled
            if self.deviation:
                rows["from the others' prediction"] = self.deviation
        if entry.kind == "reference":
            rows["drift"] = f"{100 * (drift.gain[row] - 1):+z.2f} % from {drift.reference:g}"
        return rows | self.state.summary()


def receipt(log: Log, count: int, notes: Sequence[str] = ()) -> Receipt:
    """For the last `count` entries of a log."""
    state = session_state(log, **QUICK)
    new = np.arange(len(log.entries)) >= len(log.entries) - count
    found = {name: rows & new for name, rows in state.findings.items()}
    deviation = _deviation(state) if count == 1 else None
    if deviation:
        rounding = 1e-6 * np.nanmax(np.abs(state.rescaled_intensity))
        if abs(deviation.value) > max(deviation.expanded(1 - SIGNIFICANT), rounding):
            found["outlier"] = new

    flags = [name for name, rows in found.items() if rows.any()]
    warnings = Notices(finding(name, found[name]) for name in flags)
    runs = {entry.run for entry in log.entries[-count:] if entry.kind == "reading"}
    if runs_off := {run: gain for run, gain in state.runs_off.items() if run in runs}:
        flags.append("run_off_curve")
        warnings += run_warnings(runs_off)
    if count == 1 and _is_fresh_charge_in_old_run(log):
        warnings.add(
            "fresh_charge",
            "The masses are those of a fresh charge, but the run is the last reading's. If it is "
            "one, strike the entry out and log it as a new run.",
            Setting("run"),
        )
    if state.calibration is None:
        flags.append("not_fitted")
        warnings.append(no_curve(state.unfitted))
    said = (*notes, *warnings, *file_warnings(log))
    return Receipt(len(log.entries), count, deviation, tuple(flags), state, said)


def _deviation(state: SessionState) -> Uncertain | None:
    entry, others = state.log.entries[-1], standing(state.log, "reading")
    others[-1] = False
    if entry.kind == "reading":
        with contextlib.suppress(InputError), np.errstate(all="ignore"):
            without = fit_entries(state.log, state.drift, others, **QUICK)
            deviation = -(without.new_reading(entry.concentration) - state.rescaled_intensity[-1])
            return deviation if deviation.u < _NO_PREDICTION else None
    return None


def _is_fresh_charge_in_old_run(log: Log) -> bool:
    rows = np.flatnonzero(standing(log, "reading"))
    if rows.size < 2 or log.entries[-1].kind != "reading":
        return False
    before, entry = log.entries[rows[-2]], log.entries[-1]
    other_oil = (
        abs(entry.lubricant_mass_kg - before.lubricant_mass_kg) > 0.01 * entry.lubricant_mass_kg
    )
    return other_oil and entry.run == before.run
