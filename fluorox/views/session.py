"""A calibration session: its entries, its receipts and its plan."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from fluorox.views.base import Table, document, pairs, tables
from fluorox.views.display import shown
from fluorox.views.fluorescence import calibration_document
from fluorox.views.records import attributes, fields_of, raised, records

if TYPE_CHECKING:
    from pathlib import Path

    from fluorox.study.session.bench import Session
    from fluorox.study.session.plan import Plan
    from fluorox.study.session.receipt import Receipt
    from fluorox.study.session.state import SessionState


_HEADERS = {
    "mass_fraction": "mass fraction",
    "temperature_K": "T (K)",
    "rescaled_intensity": "rescaled",
}


def _curve(state: SessionState) -> dict[str, Any]:
    if state.calibration:
        return calibration_document(state.calibration)
    unknown = dict.fromkeys(("amplitude", "k", "initial_slope", "offset", "residual_sd"))
    return unknown | {"n_used": 0, "flags": ["not_fitted"]}


@document
def state_document(state: SessionState, **files: Path) -> dict[str, Any]:
    """`files` are the `calibration` and the `certificate`, once they are written."""
    rows = [row | {"flags": row["flags"].split()} for row in _rows(state)]
    amendments = [
        {"entry": n, "kind": e.kind, "target": e.target, "reason": e.note, "logged": e.logged}
        for n, e in enumerate(state.log.entries, 1)
        if e.target
    ]
    return {
        **_curve(state),
        "readings": [row for row in rows if row["kind"] == "reading"],
        "checks": [row for row in rows if row["kind"] != "reading"],
        "amendments": amendments,
        "runs_off_curve": state.runs_off,
        "reference_intensity": state.drift.reference,
        "optics": state.log.settings.optics,
        **files,
    }


@tables
def state_tables(state: SessionState, **files: Path) -> list[Table]:
    if files:  # the session is finished, and only its curve is of interest
        return [pairs(state.summary())]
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
    return [Table([_HEADERS.get(name, name) for name in names], cells), pairs(state.summary())]


@document
def session_document(session: Session) -> dict[str, Any]:
    return {"log": session.path, "readings": state_document(session.show())["readings"]}


@tables
def session_tables(session: Session) -> list[Table]:
    return []


@document
def receipt_document(receipt: Receipt) -> dict[str, Any]:
    curve = _curve(receipt.state)
    flags = list(dict.fromkeys([*receipt.flags, *curve["flags"]]))
    return curve | attributes(receipt, "entry", "count", "deviation") | {"flags": flags}


@document
def plan_document(plan: Plan) -> dict[str, Any]:
    return {
        **fields_of(plan.best),
        **attributes(plan, "alternative", "relative_u"),
        "flags": raised(not_fitted=plan.relative_u is None),
    }


def _rows(state: SessionState) -> list[dict[str, Any]]:
    return records(**{name: column.tolist() for name, column in state._columns().items()})
