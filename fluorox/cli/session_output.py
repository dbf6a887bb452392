"""What the session commands print."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from fluorox.cli.assembled import finish
from fluorox.core.errors import InputError
from fluorox.study.session.receipt import Receipt
from fluorox.study.session.state import SessionState
from fluorox.study.steps.common import with_warnings
from fluorox.views.display import shown
from fluorox.views.excess import calibration_document
from fluorox.views.records import TextTable, records

_HEADERS = {
    "mass_fraction": "mass fraction",
    "temperature_K": "T (K)",
    "rescaled_intensity": "rescaled",
}


def curve_document(state: SessionState) -> dict[str, Any]:
    if state.calibration:
        return calibration_document(state.calibration)
    unknown = dict.fromkeys(("amplitude", "k", "initial_slope", "offset", "residual_sd"))
    return unknown | {"n_used": 0, "flags": ["not_fitted"]}


def state_document(state: SessionState) -> dict[str, Any]:
    rows = [row | {"flags": row["flags"].split()} for row in _rows(state)]
    amendments = [
        {"entry": n, "kind": e.kind, "target": e.target, "reason": e.note, "logged": e.logged}
        for n, e in enumerate(state.log.entries, 1)
        if e.target
    ]
    return {
        **curve_document(state),
        "readings": [row for row in rows if row["kind"] == "reading"],
        "checks": [row for row in rows if row["kind"] != "reading"],
        "amendments": amendments,
        "runs_off_curve": state.runs_off,
        "reference_intensity": state.drift.reference,
        "optics": asdict(state.log.settings.optics),
    }


def entries_table(state: SessionState) -> TextTable:
    rows = _rows(state)
    for row in rows:
        row["time"] = row["time"][:16].replace("T", " ")
        row["residual"] = float(f"{row['residual']:.3g}")
        struck = f"STRUCK OUT: {row['reason']}" if row["struck"] else ""
        row["remarks"] = "; ".join(filter(None, (struck, row["flags"], row["note"])))
    level = "mass_fraction" if state.log.settings.fluids else "concentration"
    names = ["entry", "kind", "time", "run", level, "temperature_K", "intensity"]
    if any(row["rescaled_intensity"] != row["intensity"] for row in rows):
        names.append("rescaled_intensity")
    names += ["residual", "remarks"]
    cells = [[shown(row[n]) if row[n] == row[n] else "" for n in names] for row in rows]
    return [_HEADERS.get(name, name) for name in names], cells


def confirm(receipt: Receipt, *, as_json: bool = False, plot: Path | None = None) -> None:
    """The entry is logged, so nothing here may fail: it would then be given again."""
    curve = curve_document(receipt.state)
    document = curve | {
        "entry": receipt.entry,
        "count": receipt.count,
        "deviation": receipt.deviation,
        "flags": list(dict.fromkeys([*receipt.flags, *curve["flags"]])),
    }
    try:
        finish(receipt, document, as_json=as_json, plot=plot)
    except InputError as error:
        unplotted = with_warnings(receipt, [f"The entry is logged, but {error}"])
        finish(unplotted, document, as_json=as_json)


def _rows(state: SessionState) -> list[dict[str, Any]]:
    return records(**{name: column.tolist() for name, column in state._columns().items()})
