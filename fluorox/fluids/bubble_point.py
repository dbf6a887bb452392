"""The bubble point of a refrigerant with a miscible oil in it (Thome, Eqs. 15.3.2 to 15.3.6)."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fluorox.core.ranges import check_range, warn
from fluorox.fluids.refrigerants.catalogue import Refrigerant
from fluorox.stats.arrays import FloatArray, floats, refuse, require_fraction, require_positive
from fluorox.stats.uncertain import Quantity, Uncertain, as_uncertain, value_of

# Takaishi and Oguchi's ln(p/MPa) = A/T + B for R22: the terms in 1, w, w³, w⁵ and w⁷.
_A = (-2394.5, 182.52, -724.21, 3868.0, -5268.9)
_B = (8.0736, -0.72212, 2.3914, -13.779, 17.066)
_METHOD = "Thome's bubble point"
_RICHEST = 0.8


def takaishi_oguchi_temperature(pressure_Pa: ArrayLike, oil_fraction: ArrayLike) -> FloatArray:
    """Bubble point, in K, of R22 with oil, from the original fit and its own vapour pressure."""
    require_positive(pressure_Pa, "the pressure")
    require_fraction(oil_fraction, "the oil fraction")
    check_range("Takaishi-Oguchi", "an oil fraction", oil_fraction, 0, 0.7)
    pure = _A[0] / (np.log(floats(pressure_Pa) / 1e6) - _B[0])
    return pure + elevation(pure, _A[0], floats(oil_fraction))


def bubble_temperature(
    fluid: Refrigerant, saturation_temperature_K: Quantity, oil_fraction: Quantity
) -> Uncertain:
    r"""The bubble point of a refrigerant with a miscible oil in it, by Thome's method.

    Parameters
    ----------
    fluid : Refrigerant
        From `refrigerant`.
    saturation_temperature_K : array_like or Uncertain
        Where the oil-free fluid boils at the same pressure, in K.
    oil_fraction : array_like or Uncertain
        The oil's share of the liquid's mass, w.

    Returns
    -------
    Uncertain
        In K. The method's own error is not counted.

    Warns
    -----
    RangeWarning
        Beyond w = 0.5, or 0.7 for R22; and where it is so cold that the oil would lower the result.

    Notes
    -----
    .. math:: T_\mathrm{bub} = \frac{A(w)}{\ln p - B(w)}

    A and B are Takaishi and Oguchi's polynomials. Their constant terms come from the refrigerant's
    own vapour pressure curve.

    References
    ----------
    J. R. Thome, *Thermodynamics of Refrigerant Mixtures and Refrigerant-Oil Mixtures*, Eqs. 15.3.2
    to 15.3.6.

    Examples
    --------
    R22 with 50 % oil at 550 kPa. Thome's Table 15.1, on another vapour pressure curve, has 5.25 °C:

    >>> from fluorox.fluids import bubble_temperature, refrigerant
    >>> r22 = refrigerant("R22")
    >>> bubble = bubble_temperature(r22, r22.saturation_temperature(550e3), 0.5)
    >>> print(f"{bubble.value - 273.15:.1f} °C")
    5.3 °C
    """
    require_fraction(value_of(oil_fraction), "the oil fraction")
    pure = as_uncertain(saturation_temperature_K)
    rise = elevation(pure, clapeyron_constant(fluid, pure.value), oil_fraction)
    check_method(fluid, value_of(oil_fraction), rise.value)
    return pure + rise


def bubble_pressure(
    fluid: Refrigerant, bubble_temperature_K: Quantity, oil_fraction: Quantity
) -> Uncertain:
    """The pressure at which a liquid with oil in it starts to boil.

    It inverts `bubble_temperature`, which gives the method and its range.

    Parameters
    ----------
    fluid : Refrigerant
        From `refrigerant`.
    bubble_temperature_K : array_like or Uncertain
        The liquid's temperature, in K.
    oil_fraction : array_like or Uncertain
        The oil's share of the liquid's mass.

    Returns
    -------
    Uncertain
        Absolute pressure, in Pa. The method's own error is not counted.

    Examples
    --------
    Thome's Table 15.1 has R22 with 50 % oil boil at 5.25 °C under 0.55 MPa:

    >>> from fluorox.fluids import bubble_pressure, refrigerant
    >>> pressure = bubble_pressure(refrigerant("R22"), 273.15 + 5.25, 0.5)
    >>> print(f"{pressure.value / 1e6:.2f} MPa")
    0.55 MPa
    """
    require_fraction(value_of(oil_fraction), "the oil fraction")
    bubble, pure = as_uncertain(bubble_temperature_K), value_of(bubble_temperature_K)
    for _ in range(12):  # the constant hardly depends on temperature, so this settles quickly
        a0 = clapeyron_constant(fluid, pure)
        found = a0 / ((a0 + _oil_terms(_A, oil_fraction)) / bubble + _oil_terms(_B, oil_fraction))
        pure = found.value
    check_method(fluid, value_of(oil_fraction), bubble.value - pure)
    return fluid.saturated("pressure", found)


def oil_fraction_at_bubble_point(
    fluid: Refrigerant, bubble_temperature_K: Quantity, pressure_Pa: Quantity
) -> Uncertain:
    """The oil mass fraction of a liquid that starts to boil at this temperature and pressure."""
    pure = fluid.saturation_temperature(pressure_Pa)
    a0, rise = clapeyron_constant(fluid, pure.value), bubble_temperature_K - pure
    refuse(
        (rise.value < -1e-9) | (rise.value > elevation(pure.value, a0, _RICHEST)),
        rise.value,
        lambda v: (
            f"the bubble point is {v:+.3g} K from the boiling point of {fluid.name} at that "
            f"pressure, which no oil fraction from 0 to {_RICHEST:g} gives. Check both readings."
        ),
    )
    fraction = solve_rising(
        lambda w: elevation(pure.value, a0, w), lambda w: elevation(pure, a0, w), rise, _RICHEST
    )
    check_method(fluid, fraction.value, elevation(pure.value, a0, 0.01))
    return fraction


def local_oil_fraction(inlet_oil_fraction: Quantity, quality: Quantity) -> Uncertain:
    """Oil in the liquid, by mass, once `quality` of the whole flow is vapour."""
    inlet, x = np.broadcast_arrays(value_of(inlet_oil_fraction), value_of(quality))
    require_fraction(value_of(inlet_oil_fraction), "the oil fraction")
    require_fraction(value_of(quality), "the quality")
    dry = (inlet > 0) & (x >= 1 - inlet - 1e-12)
    refuse(
        dry,
        x,
        lambda v: (
            f"a quality of {v:g} leaves no refrigerant in the liquid. With an oil fraction w of "
            f"{inlet[dry][0]:g}, the quality must be below 1 − w = {1 - inlet[dry][0]:g}."
        ),
    )
    return inlet_oil_fraction / (1 - as_uncertain(quality) + (x == 1))


def clapeyron_constant(fluid: Refrigerant, temperature_K: FloatArray) -> FloatArray:
    """Thome's a₀: the slope of ln p against 1/T, in K."""
    pressure = fluid.saturated("pressure", temperature_K).value
    return -(temperature_K**2) * fluid.pressure_slope(temperature_K) / pressure


def elevation(pure_K: Any, a0: ArrayLike, oil_fraction: Any) -> Any:
    """T_bub − T_sat. It is A/(ln p − B) − T_sat, with ln p − b₀ = a₀/T_sat put in."""
    a, b = _oil_terms(_A, oil_fraction), _oil_terms(_B, oil_fraction)
    return pure_K * (a + b * pure_K) / (a0 - b * pure_K)


def check_method(fluid: Refrigerant, oil_fraction: FloatArray, rise: FloatArray) -> None:
    check_range(_METHOD, "an oil fraction", oil_fraction, 0, 0.7 if fluid.name == "R22" else 0.5)
    if np.any(rise < -1e-9):
        warn(
            f"{_METHOD} is extrapolated too far at this temperature: it has the oil lower the "
            "boiling point, which oil cannot do.",
            "extrapolated",
        )


def solve_rising(
    plain: Callable[[FloatArray], FloatArray],
    uncertain: Callable[[FloatArray], Uncertain],
    target: Uncertain,
    highest: ArrayLike,
) -> Uncertain:
    """Where a rising function meets `target`: from 0 to `highest`, and along its tangent beyond.

    `plain` and `uncertain` are the same function, without and with its inputs' uncertainty.
    """
    low, width = np.zeros(target.shape), floats(highest)
    for _ in range(30):
        width = width / 2
        low = low + width * (plain(low + width) < target.value)
    step = np.where(low > floats(highest) / 2, -1e-6, 1e-6)
    # A last Newton step, taken with the uncertain function, gives the root its sensitivities.
    return low + (target - uncertain(low)) * step / (plain(low + step) - plain(low))


def _oil_terms(constants: tuple[float, ...], fraction: Any) -> Any:
    w = fraction if isinstance(fraction, Uncertain) else floats(fraction)
    _, c1, c3, c5, c7 = constants
    square = w * w
    return w * (c1 + square * (c3 + square * (c5 + square * c7)))
