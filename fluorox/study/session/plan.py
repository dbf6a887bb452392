"""The reading to take next, as a jar to dilute or to charge."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike

from fluorox.core.errors import InputError
from fluorox.core.notices import Notices
from fluorox.core.result import Result
from fluorox.fluorescence.calibration.curve import Calibration
from fluorox.fluorescence.calibration.planning import uncertainty_after
from fluorox.fluorescence.jar import jar_charge, jar_composition, refrigerant_to_fill
from fluorox.stats.arrays import FloatArray, floats, require_fraction, require_positive
from fluorox.study.session.entries import checked_number, last_reading, standing
from fluorox.study.session.state import SessionState, no_curve

_FULLEST = 0.9  # a jar that is full of liquid bursts when it warms
_FRESH_FILL = 0.5
_SMALLEST_ADDITION_KG = 1e-4
_WORTH_A_CHARGE = 1.25  # a fresh charge is more work, so it must gain this much more than diluting
_ROOM_K = 295.0
_FEW_NEARBY = 0.1


@dataclass(frozen=True, eq=False)
class Step:
    """`action` is "dilute" (the masses are to be added) or "charge" (they go into an empty jar).

    `uncertainty_left` is the share of today's uncertainty that is expected to remain.
    """

    action: str
    concentration: float
    mass_fraction: float | None = None
    lubricant_mass: Annotated[float | None, "kg"] = None
    refrigerant_mass: Annotated[float | None, "kg"] = None
    uncertainty_left: float | None = None

    def described(self, unit: str) -> str:
        if self.mass_fraction is None:
            return f"a sample at {self.concentration:.3g} {unit}".strip()
        text, aim = (
            "a fresh charge as a new run",
            f"for a mass fraction of {self.mass_fraction:.3g}",
        )
        if self.lubricant_mass is not None and self.refrigerant_mass is not None:
            refrigerant = f"{1e3 * self.refrigerant_mass:.1f} g of refrigerant"
            text += f": {1e3 * self.lubricant_mass:.3f} g of lubricant and {refrigerant},"
            if self.action == "dilute":
                text = f"add {refrigerant} to the jar,"
        return f"{text} {aim}"


@dataclass(frozen=True, eq=False, repr=False)
class Plan(Result):
    """`relative_u` is the curve's standard uncertainty now, as an r.m.s. over the targets."""

    best: Step
    alternative: Step | None
    relative_u: float | None
    concentration_unit: str
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        rows = {}
        if self.relative_u is not None:
            rows["standard uncertainty at the targets"] = f"{100 * self.relative_u:.3g} %"
        for label, step in (("next", self.best), ("or else", self.alternative)):
            if step:
                rows[label] = step.described(self.concentration_unit)
                if self.relative_u and step.uncertainty_left is not None:
                    rows[label] += (
                        f" (expect {100 * self.relative_u * step.uncertainty_left:.3g} %)"
                    )
        return rows


def plan_next(state: SessionState, targets: ArrayLike, highest: float | None = None) -> Plan:
    """`targets` and `highest` are mass fractions for a mixture, and concentrations for a dye."""
    log, settings, calibration = state.log, state.log.settings, state.calibration
    fluids, rows = settings.fluids, standing(log, "reading")
    wanted = _checked_levels(targets, is_fraction=fluids is not None)
    taken = log.column("mass_fraction" if fluids else "concentration")[rows]
    top = max(wanted.max(), taken.max(initial=0))
    if highest is not None:
        top = _checked_levels(highest, is_fraction=fluids is not None)[0]
    last = last_reading(log)
    temperature = last.temperature_K if rows.any() else _ROOM_K
    volume = last.jar_volume_m3 if np.isfinite(last.jar_volume_m3) else settings.jar_volume

    def concentration(levels: FloatArray) -> FloatArray:
        return fluids.concentration(levels, temperature).value if fluids else levels

    def choose(action: str, levels: FloatArray, run: str | None) -> tuple[Step, int, float]:
        c, left = concentration(levels), None
        if calibration:
            left = uncertainty_after(calibration, concentration(wanted), c, run)
            gain = 1 - left
        else:  # with no curve to judge by, fill the widest gap
            known = np.unique(taken if settings.offset else np.r_[0, taken])
            gain = np.abs(levels[:, None] - known).min(axis=1, initial=top)
        best = int(np.argmax(gain))
        fraction = float(levels[best]) if fluids else None
        share = None if left is None else float(left[best])
        return Step(action, float(c[best]), fraction, uncertainty_left=share), best, gain[best]

    def recipe(step: Step) -> Step:
        if fluids is None or volume is None or step.mass_fraction is None:
            return step
        oil, refrigerant = jar_charge(step.mass_fraction, _FRESH_FILL, temperature, fluids, volume)
        return replace(step, lubricant_mass=oil, refrigerant_mass=refrigerant)

    levels = np.r_[np.linspace(top, 0, 101), wanted[wanted < top]]
    # A dye's samples are separate anyway, so the next one joins the run in hand.
    charge, _, charge_gain = choose("charge", levels, None if fluids else last.run)
    steps = [recipe(charge)]
    if fluids and volume and np.isfinite(oil := last.lubricant_mass_kg) and oil > 0:
        room = refrigerant_to_fill(oil, _FULLEST, temperature, fluids, volume)
        vapor = refrigerant_to_fill(0, 0, temperature, fluids, volume)
        least = max(_SMALLEST_ADDITION_KG, vapor - last.refrigerant_mass_kg)
        if room - last.refrigerant_mass_kg > least:
            added = np.geomspace(least, room - last.refrigerant_mass_kg, 200)
            jar = jar_composition(
                oil, last.refrigerant_mass_kg + added, temperature, fluids, volume_m3=volume
            )
            allowed = jar.mass_fraction <= max(top, jar.mass_fraction[-1])
            added = added[allowed]
            dilute, best, gain = choose("dilute", jar.mass_fraction[allowed], last.run)
            dilute = replace(dilute, lubricant_mass=0.0, refrigerant_mass=float(added[best]))
            steps.insert(0 if _WORTH_A_CHARGE * gain >= charge_gain else 1, dilute)

    unit = settings.concentration_unit
    unfitted = no_curve(f"{state.unfitted} This step fills the widest gap.")
    warnings = Notices([] if calibration else [unfitted])
    if fluids and volume is None:
        warnings.note(
            "no_jar_volume", "The log has no jar volume, so the step is not given in grams."
        )
    nearby = int(np.sum((taken >= wanted.min() / 2) & (taken <= 2 * wanted.max())))
    if calibration and nearby < max(2, _FEW_NEARBY * taken.size):
        middle = floats([np.median(wanted)])
        check = recipe(choose("charge", middle, None)[0]).described(unit)
        warnings.add(
            "few_near_target",
            f"{nearby} of {taken.size} readings lie within a factor of 2 of the targets, so "
            "the uncertainty there rests on the curve's form and its zero. To test "
            f"those, read {check}.",
        )
    relative_u = _relative_u(calibration, concentration(wanted)) if calibration else None
    return Plan(steps[0], steps[1] if steps[1:] else None, relative_u, unit, tuple(warnings))


def _checked_levels(levels: ArrayLike, *, is_fraction: bool) -> FloatArray:
    array = floats(levels).ravel()
    if not array.size:
        raise InputError("say where the calibration will be used: give at least one target.")
    for level in array:
        require_positive(checked_number(level, "target"), "a target")
        if is_fraction:
            require_fraction(level, "the mass fraction")
    return array


def _relative_u(calibration: Calibration, targets: FloatArray) -> float:
    curve = calibration.intensity(targets)
    return float(np.sqrt(np.mean((curve.u / (curve.value - calibration.offset.value)) ** 2)))
