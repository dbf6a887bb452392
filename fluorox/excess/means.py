"""Each mixture's mean Γ, with the scatter between its days, and what may be amiss with it."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from fluorox.core.notices import Notices, Setting, first_few
from fluorox.excess.inputs import WallReadings
from fluorox.stats.arrays import BoolArray, FloatArray, IntArray
from fluorox.stats.clusters import chance_of_blocks
from fluorox.stats.scatter import mean_with_scatter
from fluorox.stats.uncertain import Uncertain

_MOST_MIXTURES = 200
_FALSE_ALARM = 0.01
_SAME_MIXTURE = 0.05  # mass fractions this close are likely one charge, measured again
_OTHER_MIXTURE = 0.25
_ENOUGH_DAYS = 4


@dataclass(frozen=True, eq=False)
class MixtureMean:
    """The mean carries the scatter of its readings or days, and in full the errors they share.

    `gamma_exact` is NaN if a reading has no exact answer, and None in results of release 1.
    `days` is 0 where the readings' days are not known.
    """

    mass_fraction: float
    count: int
    gamma: Annotated[Uncertain, "kg/m2"]
    gamma_sd: Annotated[float, "kg/m2"]
    thickness: Annotated[Uncertain, "m"]
    gamma_exact: Annotated[Uncertain | None, "kg/m2"] = None
    days: int = 0
    label: str = ""

    @property
    def quote_exact(self) -> bool:
        """Whether Eq. 3 is off by more than the mean's 95 % interval."""
        exact = self.gamma_exact
        return exact is not None and bool(abs(exact.value - self.gamma.value) > self.gamma.U95)


def mixture_rows(readings: WallReadings, answered: BoolArray, warnings: Notices) -> list[IntArray]:
    """The rows of each mixture, leanest first: those of one label, or else of one mass fraction."""
    x = readings.mass_fraction.value
    keys = x if readings.mixture is None else readings.mixture
    distinct = np.unique(keys[answered])
    if distinct.size > _MOST_MIXTURES:
        warnings.note(
            "no_means",
            f"With more than {_MOST_MIXTURES} different mixtures, no means are given. If the "
            "mass fraction is measured for each reading, label the mixtures.",
        )
        return []
    groups = [np.flatnonzero(answered & (keys == key)) for key in distinct]
    return sorted(groups, key=lambda rows: x[rows].mean())


def mixture_mean(
    readings: WallReadings,
    rows: IntArray,
    gamma: Uncertain,
    gamma_exact: Uncertain,
    excess_density: Uncertain,
) -> MixtureMean:
    x = readings.mass_fraction.value[rows]
    day = None if readings.day is None else readings.day[rows]
    mean, exact = mean_with_scatter(gamma[rows], day), Uncertain(np.nan)
    if np.isfinite(gamma_exact.value[rows]).all():  # the rest alone would be biased low
        exact = mean_with_scatter(gamma_exact[rows], day)
    return MixtureMean(
        mass_fraction=float(x.mean() if np.ptp(x) else x[0]),
        count=rows.size,
        gamma=mean,
        gamma_sd=float(np.std(gamma.value[rows], ddof=1)) if rows.size > 1 else np.nan,
        thickness=mean / excess_density[rows].mean(),
        gamma_exact=exact,
        days=0 if day is None else np.unique(day).size,
        label="" if readings.mixture is None else str(readings.mixture[rows[0]]),
    )


def mean_warnings(
    means: tuple[MixtureMean, ...],
    groups: list[IntArray],
    readings: WallReadings,
    gamma: FloatArray,
) -> list[str]:
    def named(chosen: list[bool]) -> str:
        fractions = [f"{m.mass_fraction:g}" for m, yes in zip(means, chosen, strict=True) if yes]
        return f"mass fraction {first_few(fractions)}" if fractions else ""

    def in_blocks(mean: MixtureMean, rows: IntArray) -> bool:
        if mean.days not in (0, mean.count):
            return False
        chance = chance_of_blocks(gamma[rows], readings.superheat.value[rows])
        return chance < _FALSE_ALARM / len(means)

    warnings, x = Notices(), readings.mass_fraction.value
    if at := named([mean.count == 1 for mean in means]):
        warnings.add(
            "single_reading",
            f"With one reading at {at}, the scatter between readings is unknown and not in the "
            "mean's uncertainty. It is often the largest part.",
        )
    if at := named([mean.days == 1 < mean.count for mean in means]):
        warnings.add(
            "single_day",
            f"The readings at {at} are of a single day or run, so the scatter between days is "
            "unknown and not in the mean's uncertainty. It is often the largest part.",
        )
    if at := named([1 < mean.days < _ENOUGH_DAYS for mean in means]):
        warnings.note(
            "few_days", f"The interval at {at} is wide, as it rests on under {_ENOUGH_DAYS} days."
        )
    if at := named([in_blocks(*pair) for pair in zip(means, groups, strict=True)]):
        warnings.add(
            "readings_in_blocks",
            f"The readings at {at} move in blocks, as if each day's shared an error, so the "
            "intervals of the means are too narrow. Give each reading its day.",
            Setting("columns", {"day": "HEADER"}),
        )
    if at := named([mean.quote_exact for mean in means]):
        warnings.add(
            "quote_exact",
            f"At {at}, Eq. 3 is biased by more than the mean's interval. Quote the exact Γ.",
        )
    fractions = np.array([mean.mass_fraction for mean in means])
    if readings.mixture is None and np.any(np.diff(fractions) < _SAME_MIXTURE * fractions[1:]):
        warnings.add(
            "close_mixtures",
            "Mass fractions that hardly differ count as separate mixtures. If they are one, say "
            "so with a mixture label.",
            Setting("columns", {"mixture": "HEADER"}),
        )
    if at := named([np.ptp(x[rows]) > _OTHER_MIXTURE * x[rows].mean() for rows in groups]):
        warnings.add(
            "mixture_varies",
            f"The mixture at {at} varies by over {100 * _OTHER_MIXTURE:g} % of that. Check its "
            "labels.",
        )
    return warnings
