"""A block's thermal conductivity as it depends on temperature."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from fluorox.core.errors import InputError
from fluorox.stats.arrays import FloatArray, columns_of, refuse, require_positive


@dataclass(frozen=True, eq=False)
class Conductivity:
    """Straight between its points, and level beyond them. Get one from `conductivity_table`."""

    temperature: Annotated[FloatArray, "K"]
    value: Annotated[FloatArray, "W/(m K)"]

    def at(self, temperature_K: FloatArray) -> FloatArray:
        return np.interp(temperature_K, self.temperature, self.value)

    def potential(self, temperature_K: FloatArray) -> FloatArray:
        """Kirchhoff's ∫k dT, which obeys Laplace's equation where the temperature does not."""
        nodes, values = self.temperature, self.value
        areas = np.append(0, np.cumsum(np.diff(nodes) * (values[1:] + values[:-1]) / 2))
        inside = np.clip(temperature_K, nodes[0], nodes[-1])
        below, local = np.searchsorted(nodes, inside, side="right") - 1, self.at(inside)
        area = areas[below] + (inside - nodes[below]) * (values[below] + local) / 2
        return area + local * (temperature_K - inside)

    def temperature_of(self, potential: FloatArray) -> FloatArray:
        temperature = np.interp(potential, self.potential(self.temperature), self.temperature)
        for _ in range(6):
            temperature += (potential - self.potential(temperature)) / self.at(temperature)
        return temperature


def conductivity_table(temperature_K: ArrayLike, conductivity_W_m_K: ArrayLike) -> Conductivity:
    """A block's conductivity against temperature, for `fit_wall`.

    Parameters
    ----------
    temperature_K : array_like
        Two or more, in K, in any order.
    conductivity_W_m_K : array_like
        In W/(m K).

    Returns
    -------
    Conductivity
        Straight between its points, and level beyond them. A fit with it is of Kirchhoff's ∫k dT.

    Examples
    --------
    >>> from fluorox.boiling import conductivity_table
    >>> print(conductivity_table([273.15, 323.15], [401, 397]).at(298.15).round(1))
    399.0
    """
    temperature, value = columns_of(
        temperature_K=temperature_K, conductivity_W_m_K=conductivity_W_m_K
    )
    refuse(np.isnan(temperature + value), value, lambda _: "a value is missing. Fill it in.")
    require_positive(temperature, "the temperature, in K,")
    require_positive(value, "the conductivity")
    if np.unique(temperature).size < max(temperature.size, 2):
        raise InputError("give the conductivity once each at two temperatures or more.")
    order = np.argsort(temperature)
    return Conductivity(temperature[order], value[order])
