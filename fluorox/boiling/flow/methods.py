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
    """Register your own heat transfer correlation, to be predicted, plotted and ranked.

    It holds, under the function's name, until Python ends.

    Parameters
    ----------
    function : callable
        From what `tube_flow` returns to a coefficient, in W/(m² K).

    Returns
    -------
    callable
        The same, but NaN with a warning where the answer is not positive and finite.

    Examples
    --------
    >>> from fluorox.boiling import heat_transfer_method, predict_flow, tube_flow
    >>> from fluorox.fluids import saturation
    >>> @heat_transfer_method
    ... def mine(flow):
    ...     return 3.0 * flow.martinelli**-0.67 * flow.liquid_coefficient
    >>> flow = tube_flow(saturation("R134a", 278), 300, 10e3, 0.008, quality=0.4)
    >>> "mine" in predict_flow(flow).heat_transfer
    True
    """
    return _registered(function, HEAT_TRANSFER, "heat transfer coefficient")


def pressure_gradient_method(function: Method) -> Method:
    """Register your own correlation of friction, to be predicted, plotted and ranked.

    It holds, under the function's name, until Python ends.

    Parameters
    ----------
    function : callable
        From what `tube_flow` returns to a frictional pressure gradient, in Pa/m.

    Returns
    -------
    callable
        The same, but NaN with a warning where the answer is not positive and finite.

    Examples
    --------
    The vapour alone, with a friction factor of 0.02: 0.02 × 100² / (2 × 0.01 × 20).

    >>> from fluorox.boiling import pressure_gradient_method, tube_flow
    >>> from fluorox.fluids import saturation
    >>> @pressure_gradient_method
    ... def mine(flow):
    ...     return 0.02 * flow.vapor_mass_flux**2 / (2 * flow.diameter * flow.fluid.vapor_density)
    >>> flow = tube_flow(saturation("R134a", 282, vapor_density=20), 200, 10e3, 0.01, quality=0.5)
    >>> print(mine(flow).round())
    500.0
    """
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
