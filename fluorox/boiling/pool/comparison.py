"""The boiling curves of several fluids, compared."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fluorox.boiling.pool.curve import BoilingCurve
from fluorox.boiling.pool.overlay import Overlay
from fluorox.boiling.pool.ratio import FluxRatio, heat_flux_ratio
from fluorox.core.errors import InputError
from fluorox.core.notices import Notice, Notices, Setting, about, merged
from fluorox.core.result import Result
from fluorox.stats.arrays import in_words

_NOMINAL = 0.03  # so that 2 % finds a mixture that was weighed out as 1.96 %


@dataclass(frozen=True)
class PoolFluid:
    """`name` is the lubricant's, or any label. `mass_fraction` is None if it is not stated."""

    mass_fraction: float | None
    name: str = ""

    def __str__(self) -> str:
        if self.mass_fraction is None:
            return self.name or "the fluid"
        if self.mass_fraction == 0:
            return f"no oil ({self.name})" if self.name else "pure refrigerant"
        return f"{100 * self.mass_fraction:.4g} % {self.name or 'oil'}"


@dataclass(frozen=True, eq=False)
class FluidCurve:
    fluid: PoolFluid
    curve: BoilingCurve


@dataclass(frozen=True, eq=False)
class Comparison:
    """`ratio` is None where the curves do not overlap."""

    fluid: PoolFluid
    reference: PoolFluid
    ratio: FluxRatio | None


@dataclass(frozen=True, eq=False, repr=False)
class PoolBoiling(Result):
    curves: tuple[FluidCurve, ...]
    comparisons: tuple[Comparison, ...]
    overlay: Overlay | None = None
    warnings: tuple[str, ...] = ()

    def curve(self, fluid: str | float | PoolFluid) -> BoilingCurve:
        """One fluid's curve, by mass fraction (`0.005`, `"0.5%"`), name, or `"RL68H:0.005"`."""
        curves = {item.fluid: item.curve for item in self.curves}
        return curves[fluid if isinstance(fluid, PoolFluid) else one_fluid(fluid, list(curves))]

    def summary(self) -> dict[str, Any]:
        means = {
            f"mean ratio, {c.fluid} over {c.reference}": c.ratio and c.ratio.summary()["mean"]
            for c in self.comparisons
        }
        return {"curves": in_words(str(item.fluid) for item in self.curves), **means}

    def _columns(self) -> dict[str, Any]:
        tables = [item.curve._columns() for item in self.curves]
        sizes = [len(table["heat_flux_W_m2"]) for table in tables]
        fractions = np.array([item.fluid.mass_fraction for item in self.curves], dtype=float)
        return {
            "lubricant": np.repeat([item.fluid.name for item in self.curves], sizes),
            "mass_fraction": np.repeat(fractions, sizes),
            **{name: np.concatenate([table[name] for table in tables]) for name in tables[0]},
        }


def compare_curves(
    curves: Sequence[FluidCurve],
    reference: str | float | None = None,
    between_W_m2: tuple[float, float] | None = None,
) -> PoolBoiling:
    """Each fluid's heat flux over the reference's, which is by default the pure refrigerant's.

    If `reference` names a lubricant of several curves, fluids of equal mass fraction are compared.
    """
    by_fluid = {item.fluid: item.curve for item in curves}
    if reference is None:
        references = [fluid for fluid in by_fluid if fluid.mass_fraction == 0]
    else:
        references = matching_fluids(reference, list(by_fluid))
    warnings = Notices(w for item in curves for w in about(item.fluid, item.curve.warnings))
    comparisons = []
    for fluid, curve in by_fluid.items():
        if fluid in references or len(by_fluid) == 1:
            continue
        partners = references
        if len(references) > 1 and reference is None:
            partners = [
                other
                for other in references
                if other.name in (fluid.name, fluid.name.split("/")[0])
            ]
        elif len(references) > 1:
            partners = nearest_fluids(fluid.mass_fraction, references) or [
                other for other in references if other.name == fluid.name
            ]
        if len(partners) != 1:
            text = "No ratio, as no one curve is its reference. Name one."
            warnings.append(Notice("no_ratio", text, Setting("reference")).about(fluid))
            continue
        try:
            ratio = heat_flux_ratio(curve, by_fluid[partners[0]], between_W_m2)
            warnings += about(fluid, ratio.warnings)
        except InputError as error:
            ratio = None
            warnings += about(fluid, [error.as_warning("no_ratio", f"No ratio to {partners[0]}: ")])
        comparisons.append(Comparison(fluid, partners[0], ratio))
    warnings = Notices(merged(warnings, "For "))
    if len(references) == len(by_fluid) > 1:
        warnings.add(
            "no_reference",
            "There are no ratios, as every curve could be the reference. Name one.",
            Setting("reference"),
        )
    if any(np.isnan(curve.band_factor) for curve in by_fluid.values()):
        warnings.note(
            "no_uncertainty",
            "The coefficients come with no uncertainty, so the ratios have none, and no gain or "
            "loss is claimed. Add the paper's superheat_U95_K to have them.",
        )
    return PoolBoiling(tuple(curves), tuple(comparisons), None, tuple(warnings))


def matching_fluids(choice: str | float, fluids: Sequence[PoolFluid]) -> list[PoolFluid]:
    """The fluids that a mass fraction, a name or NAME:FRACTION stands for. Refuses none."""
    text = str(choice).strip()
    found = [fluid for fluid in fluids if text.casefold() == fluid.name.casefold() != ""]
    if not found:
        name, _, number = text.rpartition(":")
        named = [f for f in fluids if name.strip().casefold() in ("", f.name.casefold())]
        found = nearest_fluids(_fraction(number), named)
    if not found:
        raise InputError(
            f"no fluid matches {text!r}. There are {in_words(map(str, fluids))}. Write a mass "
            "fraction, as 0.02 or 2%, a lubricant's name, or both, as NAME:2%."
        )
    return found


def one_fluid(choice: str | float, fluids: Sequence[PoolFluid]) -> PoolFluid:
    found = matching_fluids(choice, fluids)
    if len(found) > 1:
        raise InputError(f"{choice!r} may be {in_words(map(str, found), 'or')}. Write NAME:2%.")
    return found[0]


def nearest_fluids(fraction: float | None, fluids: Sequence[PoolFluid]) -> list[PoolFluid]:
    """Those of the nearest mass fraction, if that is nominally the same."""
    if fraction is None:
        return []
    gaps = {f: abs(f.mass_fraction - fraction) for f in fluids if f.mass_fraction is not None}
    limit = min([*gaps.values(), _NOMINAL * fraction])
    return [fluid for fluid, gap in gaps.items() if gap <= limit]


def _fraction(text: str) -> float | None:
    try:
        number = 0.0 if text.casefold() == "pure" else float(text.removesuffix("%"))
    except ValueError:
        return None
    return number / 100 if text.endswith("%") else number
