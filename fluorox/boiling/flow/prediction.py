"""Every correlation at once."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from fluorox.boiling.flow import patterns
from fluorox.boiling.flow.methods import HEAT_TRANSFER, PRESSURE_GRADIENT
from fluorox.boiling.flow.pressure_gradient import (
    SLIP_EXPONENTS,
    acceleration_gradient,
    void_fraction,
)
from fluorox.boiling.flow.tube import TubeFlow
from fluorox.core.notices import Notice, merged, note
from fluorox.core.ranges import collected_warnings, warn
from fluorox.core.result import Result
from fluorox.fluids.refrigerants.catalogue import MissingProperty
from fluorox.stats.arrays import FloatArray, in_words, name_rows

_DRYOUT_QUALITY = 0.8
_TURBULENT_REYNOLDS = 2300
_SMALL_GLIDE_K = 1.0


@dataclass(frozen=True, eq=False, repr=False)
class FlowPrediction(Result):
    """Each map is by method. What cannot be computed is NaN or empty, and a warning says why."""

    flow: TubeFlow
    heat_transfer: Annotated[dict[str, FloatArray], "W/(m2 K)"]
    pressure_gradient: Annotated[dict[str, FloatArray], "Pa/m"]  # frictional
    acceleration_gradient: Annotated[dict[str, FloatArray], "Pa/m"]
    void_fraction: dict[str, FloatArray]
    flow_pattern: dict[str, NDArray[np.str_]]
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        return {
            name: column[:6] if column.dtype.kind == "f" else ", ".join(column[:6])
            for name, column in self._columns().items()
        }

    def _columns(self) -> dict[str, Any]:
        groups: dict[str, Mapping[str, Any]] = {
            "{}": {"quality": self.flow.quality, "local_oil_fraction": self.flow.oil_fraction},
            "h_{}_W_m2_K": self.heat_transfer,
            "friction_{}_Pa_m": self.pressure_gradient,
            "acceleration_{}_Pa_m": self.acceleration_gradient,
            "void_fraction_{}": self.void_fraction,
            "pattern_{}": self.flow_pattern,
        }
        return {
            template.format(name): np.broadcast_to(values, self.flow.shape).ravel()
            for template, group in groups.items()
            for name, values in group.items()
        }


def predict_flow(flow: TubeFlow) -> FlowPrediction:
    """Heat transfer, pressure gradient, void fraction and flow pattern, by every method.

    A method that lacks a property gives NaN, with a warning. If all do, that is an error.

    Parameters
    ----------
    flow : TubeFlow
        From `tube_flow`.

    Returns
    -------
    FlowPrediction
        Dicts of arrays, by method: ``heat_transfer`` in W/(m² K), the frictional
        ``pressure_gradient`` and the ``acceleration_gradient`` in Pa/m, ``void_fraction`` and
        ``flow_pattern``. They carry no uncertainty; `rank_correlations` shows how far they miss.

    Notes
    -----
    Heat transfer is by ``chen``, ``shah``, ``gungor_winterton``, ``kandlikar``, ``dengler_addoms``,
    ``guerrieri_talty`` and ``mcjimsey``. Friction is by ``homogeneous``, ``lockhart_martinelli``,
    ``friedel``, ``mcjimsey`` and ``mcjimsey_r22``. The manual's page on flow boiling gives each
    one's form, range and source.

    Examples
    --------
    >>> from fluorox.boiling import predict_flow, tube_flow
    >>> from fluorox.fluids import saturation
    >>> flow = tube_flow(saturation("R134a", 278), 300, 10e3, 0.008, quality=0.4)
    >>> prediction = predict_flow(flow)
    >>> print(prediction.flow_pattern["taitel_dukler"])
    annular
    >>> print(f"{prediction.pressure_gradient['friedel'] / 1e3:.1f} kPa/m")
    3.9 kPa/m
    """
    flow = replace(flow)  # forgets cached properties, whose warnings this result must carry
    maps = {"baker": patterns.baker, "taitel_dukler": patterns.taitel_dukler}
    lacking: dict[Notice, list[str]] = {}

    def each(methods: Mapping[str, Callable[..., Any]], blank: Any = np.nan) -> dict[str, Any]:
        return run_methods(methods, flow, lacking, blank)

    with collected_warnings() as warnings:
        heat, friction = each(HEAT_TRANSFER), each(PRESSURE_GRADIENT)
        if sum(map(len, lacking.values())) == len(heat) + len(friction):
            raise nothing_runs(lacking)
        acceleration, void = (
            each({model: partial(function, model=model) for model in SLIP_EXPONENTS})
            for function in (acceleration_gradient, void_fraction)
        )
        pattern = each(maps, "")
        warn_of_limits(flow, lacking)
        if not flow.complete.all():
            warn(f"Skipped for a missing value: {name_rows(~flow.complete)}.", "missing_value")
    return FlowPrediction(flow, heat, friction, acceleration, void, pattern, merged(warnings))


def run_methods(
    methods: Mapping[str, Callable[..., Any]],
    flow: TubeFlow,
    lacking: dict[Notice, list[str]],
    blank: Any = np.nan,
) -> dict[str, Any]:
    """Each method's values. `lacking` gains, under each reason, the methods that it stopped."""
    values = {}
    for name, method in methods.items():
        try:
            values[name] = np.broadcast_to(method(flow), flow.shape)
        except MissingProperty as error:
            values[name] = np.full(flow.shape, blank)
            lacking.setdefault(Notice(error.code, error.reason, [*error.remedy]), []).append(name)
    return values


def nothing_runs(lacking: Mapping[Notice, list[str]]) -> MissingProperty:
    first = next(iter(lacking))
    return MissingProperty(str(first), remedy=[*first.remedy])


def warn_of_limits(flow: TubeFlow, lacking: Mapping[Notice, list[str]]) -> None:
    """What limits all of the correlations."""
    for reason, names in lacking.items():
        warn(reason.reworded(f"No result from {in_words(dict.fromkeys(names))}: {reason}"))
    if np.any(flow.quality > _DRYOUT_QUALITY):
        warn(
            f"Past a quality of about {_DRYOUT_QUALITY:g} the wall may be dry, and the true "
            "coefficient far below any of these.",
            "dryout",
        )
    if flow.oily:
        warn(
            note(
                "oil_not_modelled",
                "The correlations were made for oil-free fluids. Oil enters only through the "
                "liquid's properties: foaming, and its effect on nucleation, are not modelled.",
            )
        )
    fluid = flow.fluid
    try:
        if np.any((flow.liquid_reynolds < _TURBULENT_REYNOLDS) & (flow.quality < 1)):
            warn(
                f"The liquid's Reynolds number is below {_TURBULENT_REYNOLDS}, and the heat "
                "transfer correlations take it to be turbulent.",
                "laminar",
            )
        if fluid.fluid is not None:
            bubble, dew = (
                fluid.fluid.saturated(name, fluid.temperature).value
                for name in ("pressure", "dew_pressure")
            )
            if np.any(
                bubble - dew > _SMALL_GLIDE_K * fluid.fluid.pressure_slope(fluid.temperature)
            ):
                warn(
                    f"{fluid.fluid.name} glides by more than {_SMALL_GLIDE_K:g} K. Correlations "
                    "for pure fluids overstate its heat transfer.",
                    "glide",
                )
    except MissingProperty:
        pass  # already said, for the methods that it stops
