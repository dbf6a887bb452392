"""An existing table of readings, as entries of a session's log."""

from dataclasses import replace

import numpy as np

from fluorox.core.errors import InputError
from fluorox.core.notices import Setting, about
from fluorox.io.files import sha256_of
from fluorox.io.stores.session_log import MOST_ENTRIES, Entry, Log, SessionSettings
from fluorox.io.tables import columns as known
from fluorox.io.tables import units
from fluorox.io.tables.columns import Column, spelled
from fluorox.io.tables.reader import Table
from fluorox.stats.arrays import FloatArray, complete_rows
from fluorox.study.session.entries import (
    checked_text,
    checked_time,
    reading_entry,
    require_possible,
    standing,
)
from fluorox.study.steps.common import run_labels
from fluorox.study.steps.intensities import read_intensities

NOTE = Column("note", units.TEXT, spelled("note, notes, comment, comments, remark, remarks"))
MOMENT = Column("timestamp", units.TEXT, spelled("timestamp, date time, date, time"))


def table_entries(table: Table, settings: SessionSettings, run: str | None) -> dict[int, Entry]:
    """The readings by their row. What is passed over goes to `table.warnings`."""
    if len(table) > MOST_ENTRIES:
        raise InputError(f"it has {len(table):,} rows, and a log holds {MOST_ENTRIES:,}. Split it.")
    intensity, optics = read_intensities(table, settings.optics)
    if optics != settings.optics:
        table.warnings.add(
            "optics_dropped",
            "The table states optics that the log does not, and the calibration will lack them.",
        )
    numbers = {"intensity": intensity, **_composition(table, settings)}
    complete, skipped = complete_rows(*numbers.values())
    table.warnings += about(table.path.name, skipped)
    if not complete.any():
        raise InputError("no row has both an intensity and a composition. Check the columns.")
    if settings.fluids is None and table.has(known.TEMPERATURE):
        numbers["temperature_K"] = table.numbers(known.TEMPERATURE)
    runs = run_labels(table) if run is None else None
    notes, moments = (
        table.labels(c) if table.has(c) else [""] * len(table) for c in (NOTE, MOMENT)
    )
    source = checked_text(f"{table.path.name}, sha256 {sha256_of(table.path)}", "file's name")

    entries = {}
    for row in np.flatnonzero(complete).tolist():
        time, note = _time_and_note(str(moments[row]), str(notes[row]))
        given = {name: v[row] for name, v in numbers.items() if np.isfinite(v[row])}
        try:
            entries[row] = replace(
                reading_entry(settings, **given),
                time=time,
                run=checked_text((run or "") if runs is None else runs[row], "run"),
                note=checked_text(note, "note"),
                source=source,
            )
        except InputError as error:
            raise error.reworded(error.reason, row) from None
    if any(moments[row] and not entry.time for row, entry in entries.items()):
        table.warnings.add(
            "times_unread", "Times that are not like 2024-03-01T14:30 are kept only as notes."
        )
    return entries


def new_to_the_log(log: Log, table: Table, by_row: dict[int, Entry]) -> list[Entry]:
    """The table's entries, unless the log has them already or rules one out."""
    entries, readings = list(by_row.values()), standing(log, "reading")
    checksum = entries[0].source.split()[-1]
    if any(source.endswith(checksum) for source in log.column("source")[readings]):
        raise InputError(f"{table.path} is in {log.path} already, and would count twice.")
    try:
        require_possible(log, entries)
    except InputError as error:
        raise error.reworded(
            f"{table.place(list(by_row)[error.row or 0])}: {error.reason}"
        ) from None
    earlier = [entry for entry, counts in zip(log.entries, readings, strict=True) if counts]
    pairs = {(entry.concentration, entry.intensity) for entry in earlier}
    if repeats := sum((entry.concentration, entry.intensity) in pairs for entry in entries):
        table.warnings.add(
            "repeated_readings",
            f"{repeats} rows equal readings in the log. Strike out any doubles.",
        )
    if shared := {entry.run for entry in entries if entry.run} & {entry.run for entry in earlier}:
        table.warnings.add(
            "run_joined",
            f"The log has a run {min(shared)} already, which the table's rows of that name join.",
            Setting("run"),
        )
    return entries


def _time_and_note(moment: str, note: str) -> tuple[str, str]:
    try:
        if ":" in moment:  # a date alone cannot place a reading between checks
            return checked_time(moment), note
    except InputError:
        pass
    return "", f"{moment} {note}"


def _composition(table: Table, settings: SessionSettings) -> dict[str, FloatArray]:
    """The columns that `calibrate` would take."""
    if settings.fluids is None:
        theirs, ours = table.unit(known.CONCENTRATION), settings.concentration_unit
        if theirs and ours and units.unit_key(theirs) != units.unit_key(ours):
            raise InputError(f"its concentrations are in {theirs}, the log's in {ours}. Convert.")
        if bool(theirs) != bool(ours):
            table.warnings.note(
                "unit_assumed",
                "Only one of the table and the log states a unit; both are taken as "
                f"{theirs or ours}.",
            )
        return {"concentration": table.numbers(known.CONCENTRATION)}
    wanted = [known.MASS_FRACTION]
    if table.has(known.LUBRICANT_MASS) and (settings.jar_volume or not table.has(wanted[0])):
        wanted = [known.LUBRICANT_MASS, known.REFRIGERANT_MASS]
        if settings.jar_volume is None and table.has(known.VAPOR_QUALITY):
            wanted.append(known.VAPOR_QUALITY)
    return {column.name: table.numbers(column) for column in (*wanted, known.TEMPERATURE)}
