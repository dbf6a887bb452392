"""One dimensionless Γ for several studies, and how well each follows it (NISTIR 7051, Fig. 9)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Annotated, Any

import numpy as np
from scipy.special import stdtrit

from fluorox.core.notices import Notices, Setting, first_few
from fluorox.core.ranges import keeps_warnings
from fluorox.core.result import Result
from fluorox.excess.conditions import conditions_of
from fluorox.excess.dimensionless import DimensionlessFit, fit_dimensionless, property_group
from fluorox.excess.surface_density import ExcessLayer
from fluorox.stats.arrays import FloatArray, IntArray
from fluorox.stats.scatter import regressed_with_scatter
from fluorox.stats.uncertain import Uncertain

_FALSE_ALARMS = 0.05  # over all the pairs of studies together


@dataclass(frozen=True, eq=False)
class StudyShare:
    """`ratio` is measured over predicted Γ; NaN with fewer than two readings in the fit."""

    name: str
    fluids: str
    count: int
    reduced_pressure: float
    ratio: Uncertain
    residual_sd: Annotated[float, "kg/m2"]


@dataclass(frozen=True, eq=False, repr=False)
class JointFit(Result):
    """The rows of `fit` are those of the studies, laid end to end."""

    fit: DimensionlessFit
    studies: tuple[StudyShare, ...]
    study: IntArray  # of each row
    warnings: tuple[str, ...]

    @property
    def predicted(self) -> FloatArray:
        """Each row's Γ by the fit, in kg/m²."""
        return self.fit.group / self.fit.constant.value

    def summary(self) -> dict[str, Any]:
        return self.fit.summary()

    def _columns(self) -> dict[str, Any]:
        return {
            "study": np.array([share.name for share in self.studies])[self.study],
            "fluids": np.array([share.fluids for share in self.studies])[self.study],
            **self.fit._columns(),
            "predicted_gamma_kg_m2": self.predicted,
        }


@keeps_warnings
def fit_jointly(layers: Mapping[str, ExcessLayer], **options: Any) -> JointFit:
    """`layers` are by the name of their study, and `options` are those of `fit_dimensionless`."""
    fit = fit_dimensionless(*layers.values(), **options)
    study = np.repeat(np.arange(len(layers)), [len(layer.gamma) for layer in layers.values()])
    predicted = fit.group / fit.constant.value
    shares = tuple(
        _share(name, layer, predicted[study == index], np.flatnonzero(fit.used[study == index]))
        for index, (name, layer) in enumerate(layers.items())
    )
    warnings = Notices(fit.warnings)
    if fit.pressure_exponent.u > 0 and len(shares) == 2:
        warnings.add(
            "exponent_untested",
            "With two studies, the exponent of the reduced pressure takes up whatever else differs "
            "between them, so their agreement tests nothing. Add a third.",
        )
    if apart := _disagreeing(shares):
        warnings.add(
            "studies_disagree",
            f"One constant does not describe all the studies: {first_few(apart, 3)} by more than "
            "the uncertainty. The constant's interval does not cover that, nor another fluid.",
            None if options.get("fit_exponents") else Setting("fit_exponents", True),
        )
    fit = replace(fit, warnings=tuple(warnings))  # so that a prediction from it is told too
    return JointFit(fit, shares, study, tuple(warnings))


def _share(name: str, layer: ExcessLayer, predicted: FloatArray, rows: IntArray) -> StudyShare:
    pressure = float(np.nanmean(conditions_of(layer)["reduced_pressure"]))
    ratio, residual_sd = Uncertain(np.nan), np.nan
    if rows.size > 1:
        day = None if layer.readings.day is None else layer.readings.day[rows]
        ratio = regressed_with_scatter(predicted[rows, None], layer.gamma[rows], day)[0]
        read = layer.readings
        group = property_group(
            layer.fluids, read.mass_fraction[rows], read.temperature[rows], read.superheat[rows]
        )
        ratio = ratio * (group.value / group).mean()  # the errors of the properties, such as σ's
        residual_sd = float(np.sqrt(np.mean((layer.gamma.value - predicted)[rows] ** 2)))
    return StudyShare(name, str(layer.fluids), rows.size, pressure, ratio, residual_sd)


def _disagreeing(shares: tuple[StudyShare, ...]) -> list[str]:
    pairs = list(combinations([share for share in shares if share.count > 1], 2))
    apart = []
    for first, second in pairs:
        gap = first.ratio - second.ratio  # so an error that both share cancels
        factor = stdtrit(min(float(gap.dof), 1e6), 1 - _FALSE_ALARMS / 2 / len(pairs))
        if abs(gap.value) > factor * gap.u:
            apart.append(f"{first.name} differs from {second.name}")
    return apart
