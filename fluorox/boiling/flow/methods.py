"""The registers of correlations. To add one, put a decorator from here on a function of a flow."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeAlias

import numpy as np

from fluorox.boiling.flow.tube import TubeFlow
from fluorox.core.notices import note
from fluorox.core.ranges import warn
from fluorox.stats.arrays import FloatArray

Method: TypeAlias = Callable[..., FloatArray]

HEAT_TRANSFER: dict[str, Method] = {}
PRESSURE_GRADIENT: dict[str, Method] = {}


def heat_transfer_method(function: Method) -> Method:
    """Have a function from a TubeFlow to a coefficient, in W/m²K, predicted and ranked."""
    return _registered(function, HEAT_TRANSFER, "heat transfer coefficient")


def pressure_gradient_method(function: Method) -> Method:
    """Have a function from a TubeFlow to a frictional gradient, in Pa/m, predicted and ranked."""
    return _registered(function, PRESSURE_GRADIENT, "pressure gradient")


def _registered(function: Method, register: dict[str, Method], what: str) -> Method:
    @wraps(function)
    def method(flow: TubeFlow, **constants: Any) -> FloatArray:
        with np.errstate(all="ignore"):
            values = np.broadcast_to(function(flow, **constants), flow.shape)
        good = (values > 0) & (values < np.inf)
        if not good.all():
            qualities = np.broadcast_to(flow.quality, flow.shape)[~good & flow.complete]
            if np.any(qualities == 1):
                warn(
                    note(
                        "no_liquid",
                        "At a quality of 1 no liquid is left, so some methods have no answer.",
                    )
                )
            if np.any(qualities < 1):
                warn(
                    f"{function.__name__} has no {what} at a quality of {qualities.min():g}.",
                    "no_answer",
                )
        return np.where(good, values, np.nan)

    register[function.__name__] = method
    return method
