"""Enhancement and penalty factors: one fluid or oil fraction over another, at like conditions."""

from dataclasses import replace

import numpy as np

from fluorox.boiling.flow.reduction import FlowReduction
from fluorox.core.errors import InputError
from fluorox.core.notices import Notices
from fluorox.stats.arrays import BoolArray, name_rows
from fluorox.stats.inputs import measured
from fluorox.stats.uncertain import Uncertain

MOST_RUNS = 5000
_SAME_FLUX = 0.05
_SAME_QUALITY = 0.03
_SAME_TEMPERATURE_K = 3.0
_BEND = 0.25  # a curve is taken to change by at most its own size over this much quality


def with_factors(runs: FlowReduction, reference: FlowReduction | None = None) -> FlowReduction:
    """Add enhancement and penalty factors: each run's results over a reference's.

    The reference is interpolated in quality, among its runs whose fluxes are within 5 % and whose
    temperature is within 3 K. A run that has none gets NaN, with a warning.

    Parameters
    ----------
    runs : FlowReduction
        From `reduce_flow`; at most 5000.
    reference : FlowReduction, optional
        Of one oil fraction. By default, the runs with oil are compared with the oil-free ones.

    Returns
    -------
    FlowReduction
        With ``enhancement``, the ratio of the heat transfer coefficients, and ``penalty``, that of
        the frictional gradients. A bias that both share on one rig largely cancels.

    Examples
    --------
    With oil, the wall is 4 K above the fluid in place of 5 K:

    >>> from fluorox.boiling import Rig, RigReadings, reduce_flow, with_factors
    >>> readings = RigReadings(
    ...     preheater_temperature_K=263.15, preheater_power_W=1000, power_W=250,
    ...     pressure_Pa=292.8e3, wall_temperature_K=[278.15, 277.15], mass_flow_kg_s=0.015,
    ...     oil_fraction=[0, 0.005],
    ... )
    >>> runs = with_factors(reduce_flow("R134a", Rig(0.008, 1.0), readings))
    >>> print(runs.enhancement.value.round(2))
    [ nan 1.25]
    """
    if reference is None:
        reference, wanted, usable = runs, runs.oil_fraction > 0, runs.oil_fraction == 0
    else:
        wanted, usable = np.full(runs.flags.size, True), np.full(reference.flags.size, True)
        if np.nanmax(reference.oil_fraction) - np.nanmin(reference.oil_fraction) > 0.005:
            raise InputError("the reference runs have several oil fractions. Keep one of them.")
    if max(wanted.size, usable.size) > MOST_RUNS:
        raise InputError(f"factors are found for up to {MOST_RUNS} runs. Average each steady run.")
    # The powers of mass flux and heat flux that each quantity can go with, at most.
    enhancement = _ratio(runs, reference, "heat_transfer", (0.8, 0.67), wanted, usable)
    penalty = _ratio(runs, reference, "frictional_gradient", (1.75, 0.0), wanted, usable)
    unmatched = wanted & (
        np.isnan(enhancement.value) & (runs.heat_transfer.value > 0)
        | np.isnan(penalty.value) & (runs.frictional_gradient.value > 0)
    )
    warnings = Notices(runs.warnings)
    if unmatched.any():
        warnings.add(
            "no_reference_run",
            f"No factor where no reference runs have fluxes within {100 * _SAME_FLUX:g} %, a "
            f"temperature within {_SAME_TEMPERATURE_K:g} K and qualities around the run's: "
            f"{name_rows(unmatched)}.",
        )
    return replace(runs, enhancement=enhancement, penalty=penalty, warnings=tuple(warnings))


def _ratio(
    runs: FlowReduction,
    reference: FlowReduction,
    name: str,
    powers: tuple[float, float],
    wanted: BoolArray,
    usable: BoolArray,
) -> Uncertain:
    """The reference is read off a line through its runs that are nearest in quality."""
    from scipy.sparse import lil_array

    ours, theirs = getattr(runs, name), getattr(reference, name)
    usable = usable & (theirs.value > 0)
    x, y = reference.quality.value, theirs.value
    fluxes = [(runs.mass_flux.value, reference.mass_flux.value)]
    if powers[1]:
        fluxes.append((runs.heat_flux.value, reference.heat_flux.value))
    weights = lil_array((wanted.size, usable.size))
    slope, (mismatch, bend) = np.full(wanted.size, np.nan), np.zeros((2, wanted.size))

    for row in np.flatnonzero(wanted & (ours.value > 0)):
        offsets = [other / own[row] - 1 for own, other in fluxes]
        warmer = reference.saturation_temperature - runs.saturation_temperature[row]
        alike = usable & np.all(np.abs(offsets) <= _SAME_FLUX, axis=0)
        alike &= np.abs(warmer) <= _SAME_TEMPERATURE_K
        distance = x - runs.quality.value[row]
        below, above = distance[alike & (distance <= 0)], distance[alike & (distance >= 0)]
        low, high = (below.max(), above.min()) if below.size and above.size else (0.0, 0.0)
        near = np.flatnonzero(
            alike & (distance >= low - _SAME_QUALITY) & (distance <= high + _SAME_QUALITY)
        )
        if not near.size:
            continue
        if np.ptp(distance[near]) < 2 * _SAME_QUALITY:  # too close together to give a slope
            beyond = np.flatnonzero(alike & (np.abs(distance) > 2 * _SAME_QUALITY))
            near = np.union1d(near, beyond[np.argsort(np.abs(distance[beyond]))[:1]])
        if np.ptp(distance[near]) < _SAME_QUALITY:
            level, slope[row] = np.full(near.size, 1 / near.size), 0.0
        else:
            level, tilt = np.linalg.pinv(np.vander(distance[near], 2, increasing=True))
            slope[row] = tilt @ y[near]
        weights[row, near] = level
        mismatch[row] = sum(abs(p * level @ o[near]) for p, o in zip(powers, offsets, strict=False))
        bend[row] = (
            np.hypot(level @ distance[near], level @ distance[near] ** 2 / (2 * _BEND)) / _BEND
        )

    matrix = weights.tocsr()
    # The second term is 0, and brings in the uncertainty of the qualities.
    base = theirs.combined(matrix) + slope * (runs.quality - reference.quality.combined(matrix))
    ratio = ours / base.where(base.value > 0)
    for source, limit in (("unlike fluxes", mismatch), ("interpolation in quality", bend)):
        ratio *= measured(np.ones(wanted.size), limit / np.sqrt(3), source)
    return ratio
