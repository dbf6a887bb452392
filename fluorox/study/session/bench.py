"""A calibration at the bench: each reading logged safely, and the curve refitted after it."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from fluorox.core.errors import BadUnit, InputError, needs
from fluorox.core.ranges import collected_warnings
from fluorox.core.result import Result
from fluorox.fluids.mixtures import FluidPair
from fluorox.fluorescence.calibration.curve import Optics
from fluorox.io.files import PathLike
from fluorox.io.stores.calibration import save_calibration
from fluorox.io.stores.session_log import (
    Entry,
    Log,
    SessionSettings,
    append_entries,
    create_log,
    now,
    read_log,
)
from fluorox.io.tables.recording import reads_tables
from fluorox.stats.arrays import require_positive
from fluorox.study.session.entries import (
    amendment,
    checked_number,
    checked_text,
    checked_time,
    reading_entry,
    require_possible,
)
from fluorox.study.session.plan import Plan, plan_next
from fluorox.study.session.receipt import QUICK, Receipt, receipt
from fluorox.study.session.state import SessionState, session_state


class Session:
    """A calibration at the bench: each reading is logged safely, and the curve refitted.

    Start one with `Session.new`. No file stays open, so any number of programs may use one log at
    once. When a method returns, its entry is on the disk; when it raises `fluorox.InputError`, the
    log is as it was.

    Parameters
    ----------
    path : str or Path
        A log that exists.

    Examples
    --------
    A dye that reads 10 for each mg/L, with one slip:

    >>> from fluorox.study import Session
    >>> session = Session.new("dye.h5", concentration_unit="mg/L", model="line")
    >>> for concentration, intensity in [(1, 10.1), (2, 19.8), (3, 30.1), (4, 35.0)]:
    ...     receipt = session.add(intensity, concentration=concentration)
    >>> receipt.entry, receipt.flags
    (4, ('outlier',))
    >>> receipt = session.strike(4, "a smudge on the cuvette")
    >>> state = Session("dye.h5").finish("calibration.json")
    >>> print(state.calibration.initial_slope.value.round(2))
    10.0
    """

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)
        self.settings = read_log(path).settings

    def __repr__(self) -> str:
        return f"Session({str(self.path)!r})"

    to_dict = Result.to_dict

    @classmethod
    def new(
        cls,
        path: PathLike,
        fluids: FluidPair | None = None,
        *,
        concentration_unit: str = "",
        jar_volume_mL: float | None = None,
        model: Literal["curve", "line"] = "curve",
        offset: bool = False,
        reference_intensity: float | None = None,
        optics: Optics | None = None,
        title: str = "",
    ) -> "Session":
        """Start a log. No file is overwritten.

        Parameters
        ----------
        path : str or Path
            The log to make.
        fluids : FluidPair, optional
            For a mixture. Without them the log is of a dye.
        concentration_unit : str, optional
            A dye's. That of a mixture is kg/m³.
        jar_volume_mL : float, optional
            In mL, so that readings can be given by the masses in the jar.
        model : {"curve", "line"}, default "curve"
            As in `fluorox.fluorescence.calibrate`.
        offset : bool, default False
            Whether to fit what a blank reads.
        reference_intensity : float, optional
            What the reference should read above the zero.
        optics : Optics, optional
            The wavelengths, the reference and the gap.
        title : str, optional
            For the certificate.

        Returns
        -------
        Session
            Of the new log.
        """
        if model not in ("curve", "line"):
            raise InputError(f"there is no calibration model {model!r}. Use curve or line.")
        if fluids is None and jar_volume_mL is not None:
            raise needs("a jar's volume is for a mixture. Name its fluids.", "fluids")
        if fluids is not None and concentration_unit:
            raise BadUnit("a mixture's concentration is in kg/m³. Leave the unit out.")
        for value, what in ((jar_volume_mL, "jar's volume"), (reference_intensity, "reference")):
            if value is not None:
                require_positive(checked_number(value, what), f"the {what}")
        if fluids is not None:
            # Find out now if a density is lacking, and spare `add` the wait for CoolProp.
            fluids.lubricant.density(300.0)
            for name in ("liquid_density", "vapor_density"):
                fluids.refrigerant.saturated(name, np.empty(0))
        settings = SessionSettings(
            fluids,
            "kg/m³" if fluids else checked_text(concentration_unit, "unit"),
            None if jar_volume_mL is None else jar_volume_mL * 1e-6,
            model,
            offset,
            reference_intensity,
            optics or Optics(),
            checked_text(title, "title"),
        )
        return cls(create_log(path, settings).path)

    def add(
        self,
        intensity: float | None = None,
        *,
        mass_fraction: float | None = None,
        lubricant_mass_kg: float | None = None,
        refrigerant_mass_kg: float | None = None,
        jar_volume_mL: float | None = None,
        concentration: float | None = None,
        temperature_K: float | None = None,
        run: str | int | None = None,
        time: datetime | str | None = None,
        note: str = "",
        file: PathLike | None = None,
        **in_file: Any,
    ) -> Receipt:
        """Log a reading, with a mass fraction, the two masses in the jar, or a concentration.

        Parameters
        ----------
        intensity : float, optional
            As the instrument shows it. Give this or `file`.
        mass_fraction : float, optional
            The oil's share of the liquid's mass.
        lubricant_mass_kg, refrigerant_mass_kg : float, optional
            All that is in the jar now, in kg.
        jar_volume_mL : float, optional
            In mL, if it is not the log's.
        concentration : float, optional
            A dye's, in the log's unit.
        temperature_K : float, optional
            In K. A mixture needs it.
        run : str or int, optional
            The default is the last reading's.
        time : datetime or str, optional
            Of the reading, as ``"2024-03-01T14:30"``. The default is now.
        note : str, optional
            Any remark.
        file : str or Path, optional
            An instrument's spectrum or trace, which is read with the log's optics.
        **in_file : dict
            ``series``, ``wavelength_nm`` and ``bandwidth_nm``, as in `intensity_from_file`.

        Returns
        -------
        Receipt
            The number of the ``entry``, its ``flags``, its ``deviation`` from what the other
            readings predict, and the session's ``state``.
        """
        with self._blame(), collected_warnings() as notes:
            if (intensity is None) == (file is None):
                raise needs(
                    "give the reading, as either an intensity or a file.", "intensity", "file"
                )
            if file is not None:
                from fluorox.study.steps.spectra import intensity_from_file

                in_file |= self._band(in_file.get("wavelength_nm"), in_file.get("bandwidth_nm"))
                intensity = float(
                    intensity_from_file(
                        file, excitation_nm=self.settings.optics.excitation_nm, **in_file
                    ).value
                )
            elif stray := [name for name, value in in_file.items() if value is not None]:
                raise InputError(f"{stray[0]} does not belong to a typed reading. Leave it out.")
            entry = reading_entry(
                self.settings,
                intensity=intensity,
                mass_fraction=mass_fraction,
                lubricant_mass_kg=lubricant_mass_kg,
                refrigerant_mass_kg=refrigerant_mass_kg,
                jar_volume_m3=None if jar_volume_mL is None else jar_volume_mL * 1e-6,
                concentration=concentration,
                temperature_K=temperature_K,
            )
            source = "" if file is None else checked_text(Path(file).name, "file's name")
            entry = replace(_stamped(entry, time, note), source=source)

        def in_its_run(log: Log) -> list[Entry]:
            last = log.column("run")[log.column("kind") == "reading"][-1:]
            return [replace(entry, run=checked_text("".join(last) if run is None else run, "run"))]

        return receipt(self._append(in_its_run), 1, notes)

    def check(
        self,
        *,
        zero: float | None = None,
        reference: float | None = None,
        time: datetime | str | None = None,
        note: str = "",
    ) -> Receipt:
        """Log what the zero jar reads, or the reference jar, or both, to follow the drift.

        Parameters
        ----------
        zero, reference : float, optional
            As the instrument shows them.
        time : datetime or str, optional
            Of the check. The default is now.
        note : str, optional
            Any remark.

        Returns
        -------
        Receipt
            As from `add`.
        """
        with self._blame():
            entries = [
                _stamped(Entry(kind, intensity=checked_number(value, kind)), time, note)
                for kind, value in (("zero", zero), ("reference", reference))
                if value is not None
            ]
            if not entries:
                raise needs(
                    "give what was read, as a zero, a reference or both.", "zero", "reference"
                )
        return receipt(self._append(lambda _: entries), len(entries))

    def strike(self, entry: int, reason: str) -> Receipt:
        """Leave a reading or a check out from now on. It stays in the log."""
        return receipt(self._append(lambda log: [amendment(log, "strike", entry, reason)]), 1)

    def restore(self, entry: int, reason: str = "") -> Receipt:
        """Let an entry that was struck out count again."""
        return receipt(self._append(lambda log: [amendment(log, "restore", entry, reason)]), 1)

    @reads_tables
    def import_table(
        self, path: PathLike, *, run: str | None = None, columns: dict[str, str] | None = None
    ) -> Receipt:
        """Log all the readings of a table such as `calibrate` takes, or else none of them."""
        from fluorox.io.tables.columns import INTENSITY
        from fluorox.io.tables.reader import read_table
        from fluorox.study.session.importing import new_to_the_log, table_entries

        table = read_table(path, columns, replicates=[INTENSITY])
        with table.blame():
            entries = table_entries(table, self.settings, run)
        log = append_entries(self.path, lambda log: new_to_the_log(log, table, entries))
        return receipt(log, len(entries), table.warnings)

    def show(self, **options: Any) -> SessionState:
        """Every entry, and the curve if there is one yet.

        `options` replace the log's settings for this fit: `model`, `offset`, `correct_to_K` and
        `beta_per_K`, as `calibrate_mixture` takes them.
        """
        if options.get("beta_per_K") is not None and options.get("correct_to_K") is None:
            raise needs(
                "β is used only to correct the readings. Say to what temperature.", "correct_to_K"
            )
        return session_state(read_log(self.path), **options)

    def next(self, targets: ArrayLike, *, highest: float | None = None) -> Plan:
        """The reading that would most reduce the uncertainty where the calibration will be used.

        `targets` are mass fractions, or a dye's concentrations. No sample is proposed that is
        richer than `highest`, which is the richest reading or target unless given.
        """
        return plan_next(session_state(read_log(self.path), **QUICK), targets, highest)

    def finish(self, out: PathLike | None = None, **options: Any) -> SessionState:
        """As `show`, but there must be a curve, which is saved to `out`. The log stays open."""
        state = self.show(**options)
        if state.calibration is None:
            raise InputError(f"{self.path}: {state.unfitted}")
        if out is not None:
            if Path(out).exists() and self.path.samefile(out):
                raise InputError(f"{out} is the log itself. Choose another name.")
            save_calibration(state.calibration, out)
        return state

    def _band(self, wavelength_nm: float | None, bandwidth_nm: float | None) -> dict[str, Any]:
        """Where to read a file: as the log's optics say, which what is given must match."""
        optics = self.settings.optics
        optics.require_match(Optics(emission_nm=wavelength_nm, bandwidth_nm=bandwidth_nm))
        return {
            "wavelength_nm": wavelength_nm or optics.emission_nm,
            "bandwidth_nm": optics.bandwidth_nm if bandwidth_nm is None else bandwidth_nm,
        }

    def _append(self, make: Callable[[Log], list[Entry]]) -> Log:
        def checked(log: Log) -> list[Entry]:
            with self._blame():
                entries = make(log)
                require_possible(log, entries)
            return entries

        return append_entries(self.path, checked)

    @contextlib.contextmanager
    def _blame(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise error.reworded(f"{self.path}: {error.reason} Nothing was logged.") from None


def _stamped(entry: Entry, time: datetime | str | None, note: str) -> Entry:
    moment = now() if time is None else checked_time(time)
    return replace(entry, time=moment, note=checked_text(note, "note"))
