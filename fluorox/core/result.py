"""What every result can do: show itself as a short table, and become a DataFrame."""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from fluorox.core.rounding import NO_ANSWER, plus_minus
from fluorox.stats.uncertain import Uncertain

if TYPE_CHECKING:
    import pandas as pd


class Result:
    """Base of the frozen dataclasses that the science returns.

    Declare them with `@dataclass(frozen=True, eq=False, repr=False)`, and give a field its unit
    as `Annotated[Uncertain, "kg/m2"]`, which the HDF5 store records.
    """

    warnings: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        """The headline figures, by a label that carries the unit."""
        raise NotImplementedError

    def _columns(self) -> dict[str, Any]:
        """The row-by-row table. In an uncertain column's name, {} stands where `_u` goes."""
        return {}

    def to_frame(self) -> pd.DataFrame:
        """The rows in SI units, each uncertain column with its u and U95; else the summary."""
        import pandas as pd

        table: dict[str, Any] = {}
        for name, column in self._columns().items():
            if isinstance(column, Uncertain):
                template = name if "{}" in name else name + "{}"
                parts = {"": column.value, "_u": column.u, "_U95": column.U95}
                table |= {template.format(tag): np.ravel(part) for tag, part in parts.items()}
            else:
                table[name] = np.atleast_1d(column)
        if table:
            return pd.DataFrame(table)
        rows = {
            label: (item.value[()], item.u[()], item.U95[()])
            if isinstance(item, Uncertain)
            else (item, np.nan, np.nan)
            for label, item in self.summary().items()
        }
        return pd.DataFrame.from_dict(rows, orient="index", columns=["value", "u", "U95"])

    def __repr__(self) -> str:
        lines = [f"  {label}: {shown(item)}" for label, item in self.summary().items()]
        notes = [f"  warning: {warning}" for warning in self.warnings]
        return "\n".join([f"{type(self).__name__} (± at 95 %)", *lines, *notes])

    def _repr_html_(self) -> str:
        # The class keeps Jupyter's MathJax away from a $ in a user's text.
        rows = "".join(
            f"<tr><th>{escape(label)}</th><td>{escape(shown(item))}</td></tr>"
            for label, item in self.summary().items()
        )
        notes = "".join(f"<li>{escape(warning)}</li>" for warning in self.warnings)
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><table><caption>{type(self).__name__} '
            f"(± at 95 %)</caption>{rows}</table><ul>{notes}</ul></div>"
        )


def shown(item: Any) -> str:
    """One cell of a table for a person. An uncertain number comes with its 95 % half-width."""
    if isinstance(item, Uncertain):
        return ", ".join(map(plus_minus, item.value.flat, item.U95.flat))
    if item is None:
        return NO_ANSWER
    if isinstance(item, float | np.floating | np.ndarray):
        return ", ".join(f"{v:.5g}" if np.isfinite(v) else NO_ANSWER for v in np.ravel(item))
    return str(item)
