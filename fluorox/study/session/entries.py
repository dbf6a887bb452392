"""What is given at the bench, checked and made into entries of a session's log."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from fluorox.core.errors import InputError, needs
from fluorox.fluids.density import check_liquid_temperature
from fluorox.fluorescence.calibration.drift import Drift, drift_between_checks
from fluorox.fluorescence.jar import jar_composition
from fluorox.io.stores.session_log import MEASUREMENTS, Entry, Log, SessionSettings
from fluorox.stats.arrays import (
    BoolArray,
    FloatArray,
    floats,
    refuse,
    require_fraction,
    require_positive,
)

LONGEST_TEXT = 2000
_SMALLEST, _LARGEST = 1e-30, 1e30
_HOTTEST_K = 1000.0
_NOISE_BELOW_ZERO = 0.02  # of the largest intensity in the log


def checked_text(text: object, what: str) -> str:
    clean = str(text).replace("\0", "").encode(errors="replace").decode().strip()
    if len(clean) > LONGEST_TEXT:
        raise InputError(f"the {what} has {len(clean):,} characters. Keep it to {LONGEST_TEXT:,}.")
    return clean


def checked_number(value: float, what: str) -> float:
    if not (value == 0 or _SMALLEST <= abs(value) <= _LARGEST):
        raise InputError(f"the {what} is {value:g}, which no measurement gives. Check it.")
    return float(value)


def checked_time(time: datetime | str) -> str:
    """ISO 8601 with its zone. A time without one is this computer's."""
    try:
        moment = time if isinstance(time, datetime) else datetime.fromisoformat(time.strip())
        moment = moment if moment.tzinfo else moment.astimezone()
    except (ValueError, OverflowError, OSError):
        raise InputError(
            f"the time {time!r} is not understood. Write it as 2024-03-01T14:30, the year first."
        ) from None
    if moment > datetime.now().astimezone() + timedelta(days=1):
        raise InputError(f"the time {time} is in the future. Check the date.")
    return moment.isoformat()


def reading_entry(settings: SessionSettings, **given: float | None) -> Entry:
    """A reading from numbers that are named as the fields of `Entry`. None means not given."""
    numbers: dict = {
        name: checked_number(value, name.replace("_", " "))
        for name, value in given.items()
        if value is not None
    }
    entry, fluids = Entry("reading", **numbers), settings.fluids
    masses = numbers.keys() & {"lubricant_mass_kg", "refrigerant_mass_kg"}
    if fluids is None:
        if masses or "mass_fraction" in numbers or "concentration" not in numbers:
            raise needs(
                "this is a dye's session, so a reading needs a concentration, and no mass or "
                "fraction. For a mixture, start a log that names its fluids.",
                "concentration",
            )
        require_positive(entry.concentration, "the concentration", allow_zero=True)
        check_liquid_temperature(floats(entry.temperature_K))
        if entry.temperature_K > _HOTTEST_K:
            raise InputError(f"{entry.temperature_K:g} K is too hot for a dye. Check the value.")
        return entry

    if "concentration" in numbers or len(masses) != (0 if "mass_fraction" in numbers else 2):
        raise needs(
            f"a reading of {fluids} needs either a mass fraction, or the masses of both fluids.",
            "mass_fraction",
            "lubricant_mass_kg",
            "refrigerant_mass_kg",
        )
    if "temperature_K" not in numbers:
        raise needs("the liquid's density needs its temperature. Give it.", "temperature_K")
    fluids.refrigerant.check_temperature(entry.temperature_K)
    if masses:
        volume = numbers.get("jar_volume_m3", settings.jar_volume)
        jar = jar_composition(
            entry.lubricant_mass_kg,
            entry.refrigerant_mass_kg,
            entry.temperature_K,
            fluids,
            volume_m3=volume,
            vapor_quality=numbers.get("vapor_quality"),
        )
        entry = replace(
            entry,
            mass_fraction=float(jar.mass_fraction),
            vapor_quality=float(jar.vapor_quality),
            jar_volume_m3=volume or math.nan,
        )
    require_fraction(entry.mass_fraction, "the mass fraction")
    concentration = fluids.concentration(entry.mass_fraction, entry.temperature_K)
    return replace(entry, concentration=float(concentration.value))


def amendment(log: Log, kind: str, number: int, reason: str) -> Entry:
    """The entry that strikes out another, or restores it."""
    if not 1 <= number <= len(log.entries) or log.entries[number - 1].kind not in MEASUREMENTS:
        raise InputError(
            f"no reading or check has the number {number}. `fluorox session show` lists them."
        )
    if (number in log.struck()) == (kind == "strike"):
        raise InputError(
            f"entry {number} is {'already' if kind == 'strike' else 'not'} struck out."
        )
    reason = checked_text(reason, "reason")
    if kind == "strike" and not reason:
        raise needs("an entry is struck out only with a reason. Give one.", "reason")
    return Entry(kind, note=reason, target=number)


def standing(log: Log, kind: str) -> BoolArray:
    """The entries of a kind that are not struck out."""
    numbers = np.arange(1, len(log.entries) + 1)
    return (log.column("kind") == kind) & ~np.isin(numbers, list(log.struck()))


def last_reading(log: Log) -> Entry:
    """The newest reading that stands, which says what is in the jar; or else an empty entry.

    Its masses are withheld if a struck one follows with others, as either may be the true ones.
    """
    rows = np.flatnonzero(standing(log, "reading"))
    if not rows.size:
        return Entry("reading")
    last, *later = (entry for entry in log.entries[rows[-1] :] if entry.kind == "reading")
    if len({(e.lubricant_mass_kg, e.refrigerant_mass_kg) for e in (last, *later)}) > 1:
        return replace(last, lubricant_mass_kg=math.nan, refrigerant_mass_kg=math.nan)
    return last


def seconds(log: Log) -> FloatArray:
    """Each entry's time, NaN if it has none. Entries of one moment keep the order of the log."""
    stamps = [datetime.fromisoformat(e.time).timestamp() if e.time else np.nan for e in log.entries]
    return floats(stamps) + 1e-5 * np.arange(len(stamps))


def drift_of(log: Log) -> Drift:
    return drift_between_checks(
        seconds(log),
        log.column("intensity"),
        standing(log, "zero"),
        standing(log, "reference"),
        log.settings.reference_intensity,
    )


def require_possible(log: Log, new: Sequence[Entry]) -> None:
    """Refuse entries that those in the log rule out. An error's `row` counts within `new`."""
    whole, count = replace(log, entries=(*log.entries, *new)), len(log.entries)
    try:
        zero = drift_of(whole).zero
    except InputError as error:
        row = count if error.row is None else error.row
        place = f"in entry {row + 1}, " if row < count else ""
        raise error.reworded(place + error.reason) from None
    intensity, readings = whole.column("intensity"), standing(whole, "reading")
    largest = intensity[readings | standing(whole, "reference")].max(initial=0)
    dark = (whole.column("concentration") > 0) & (
        intensity < np.minimum(zero, 0) - _NOISE_BELOW_ZERO * largest
    )
    refuse(
        dark[count:],
        intensity[count:],
        lambda v: (
            f"the intensity is {v:g}, and a sample cannot give less light than none. Check the "
            "sign; if the zero itself is negative, log it with `fluorox session check` first."
        ),
    )
