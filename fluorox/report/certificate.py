"""The one-page certificate of a calibration session."""

import hashlib
from pathlib import Path
from textwrap import shorten

import numpy as np

from fluorox.core.errors import InputError
from fluorox.core.notices import as_notice
from fluorox.fluorescence.calibration.curve import Calibration
from fluorox.io.files import PathLike, write_files
from fluorox.io.stores.calibration import calibration_json
from fluorox.report.pages import Notes, Picture, Section, render_page
from fluorox.report.plotting import plot
from fluorox.study.session.entries import standing
from fluorox.study.session.state import SessionState
from fluorox.views import Table, tables_of
from fluorox.views.display import shown

_MOST_REMARKS = 6


def save_certificate(state: SessionState, path: PathLike) -> None:
    """Write the certificate of a calibration session, as HTML that prints on one page.

    It has the conditions, the curve, the detection limits, remarks, and the checksum of the
    calibration's file.

    Parameters
    ----------
    state : SessionState
        What `fluorox.study.Session.finish` returns.
    path : str or Path
        The file to write.

    Examples
    --------
    >>> from fluorox.report import save_certificate
    >>> from fluorox.study import Session
    >>> session = Session.new("dye.h5", concentration_unit="mg/L", model="line")
    >>> for concentration, intensity in [(1, 10.1), (2, 19.8), (3, 30.1)]:
    ...     receipt = session.add(intensity, concentration=concentration)
    >>> save_certificate(session.finish("calibration.json"), "certificate.html")
    """
    if Path(path).exists() and state.log.path.exists() and state.log.path.samefile(path):
        raise InputError(f"{path} is the log itself. Choose another name.")
    write_files({Path(path): certificate_html(state)})


def finished_files(state: SessionState, out: Path, certificate: Path) -> dict[Path, bytes]:
    """A finished session's calibration and its certificate, to be written together."""
    assert state.calibration is not None
    return {out: calibration_json(state.calibration), certificate: certificate_html(state)}


def certificate_html(state: SessionState) -> bytes:
    log, calibration = state.log, state.calibration
    if calibration is None:
        raise InputError(f"{log.path}: {state.unfitted}")
    figure = plot(state)
    figure.set_size_inches(6.0, 4.4)
    (results,) = tables_of(calibration)
    checksum = hashlib.sha256(calibration_json(calibration)).hexdigest()
    sections = [
        Section("Conditions", [_two_abreast(_conditions(state, calibration))]),
        Section(
            f"Curve: {_equation(calibration)}",
            [
                _two_abreast({label: shown(item) for label, item in results.rows}),
                _curve_table(calibration),
                Picture("calibration", figure, "The readings, the curve and the residuals."),
            ],
        ),
    ]
    if remarks := _remarks(state):
        sections.append(Section("Remarks", [Notes(remarks)]))
    note = (
        f"From the {len(log.entries)} entries of {_brief(log.path.name)}. Limits are by DIN 32645, "
        f"for one reading and α = β = 0.01. SHA-256 of the calibration file: {checksum}"
    )
    subject = log.settings.title or str(calibration.fluids or "a dye")
    return render_page(f"Calibration certificate: {_brief(subject)}", note, sections, compact=True)


def _equation(calibration: Calibration) -> str:
    signal = "initial slope × c" if calibration.model == "line" else "A (1 − 10^(−k c))"
    return f"F = {'offset + ' if calibration.has_offset else ''}{signal}"


def _conditions(state: SessionState, calibration: Calibration) -> dict[str, str]:
    log, optics, readings = state.log, calibration.optics, standing(state.log, "reading")
    days = sorted({time[:10] for time in log.column("time")[readings]})
    dated = [day for day in days if day]
    span = " to ".join(dict.fromkeys(dated[:1] + dated[-1:])) + ", some undated" * ("" in days)
    zeros, references = (standing(log, kind) for kind in ("zero", "reference"))
    drift = 100 * np.abs(state.drift.gain[references] - 1).max(initial=0)

    def stated(value: float | None, unit: str, factor: float = 1) -> str:
        return "not stated" if value is None else f"{value * factor:.5g} {unit}"

    return {
        "fluids": _brief(str(calibration.fluids or "a dye")),
        "read": span if dated else "dates not stated",
        "temperature": stated(calibration.temperature, "K"),
        "runs": str(len(set(log.column("run")[readings]))),
        "excitation": stated(optics.excitation_nm, "nm"),
        "emission": stated(optics.emission_nm, "nm"),
        "gap": stated(optics.gap, "mm", 1e3),
        "reference": _brief(optics.reference or "not stated"),
        "checks": f"{zeros.sum()} of the zero, {references.sum()} of the reference",
        "largest drift": f"{drift:.1f} %" if references.any() else "not checked",
    }


def _two_abreast(pairs: dict[str, str]) -> Table:
    cells = [(_brief(label), _brief(text)) for label, text in pairs.items()]
    cells += [("", "")] * (len(cells) % 2)
    half = len(cells) // 2
    return Table((), [(*a, *b) for a, b in zip(cells[:half], cells[half:], strict=True)])


def _curve_table(calibration: Calibration) -> Table:
    low, high = calibration.concentration_range
    c = [float(f"{value:.3g}") for value in np.linspace(low or high / 20, high, 5)]
    unit = f" ({_brief(calibration.concentration_unit)})" if calibration.concentration_unit else ""
    return Table([f"c{unit}", *(f"{value:g}" for value in c)], [("F", *calibration.intensity(c))])


def _remarks(state: SessionState) -> list[str]:
    assert state.calibration is not None
    remarks: list[str] = sorted(
        state.calibration.warnings, key=lambda w: as_notice(w).level == "note"
    )
    if struck := state.log.struck():
        reasons = "; ".join(f"entry {n} ({_brief(reason)})" for n, reason in sorted(struck.items()))
        remarks.insert(0, f"Struck out, {len(struck)} in all: {reasons}.")
    if len(remarks) > _MOST_REMARKS:
        more = len(remarks) - _MOST_REMARKS + 1
        remarks[_MOST_REMARKS - 1 :] = [
            f"{more} more, which `fluorox session show --verbose` lists."
        ]
    return [shorten(remark, 240, placeholder=" …") for remark in remarks]


def _brief(text: str) -> str:
    return text if len(text) <= 50 else f"{text[:49]}…"
