"""What every result can do: show itself as tables, and become a dict or a DataFrame."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from fluorox.core.code_pages import writable
from fluorox.core.read_as import TableRead

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class _FromTables:
    """Apart from `Result`, so that `warnings` keeps the place that each result gives it."""

    read_as: tuple[TableRead, ...] = field(default=(), kw_only=True)


class Result(_FromTables):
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

    def to_dict(self, **options: Any) -> dict[str, Any]:
        """What its command prints with `--json`, as plain Python; else its fields."""
        return _views().to_dict(self, **options)

    def to_frame(self) -> pd.DataFrame:
        """The rows in SI units, each uncertain column with its u and U95; else the summary."""
        return _views().to_frame(self)

    def __repr__(self) -> str:
        return writable(_views().to_text(self))

    def _repr_html_(self) -> str:
        return _views().to_html(self)


def _views() -> Any:
    """The one import that points the wrong way. It is made only when a result is shown."""
    import fluorox.views

    return fluorox.views
