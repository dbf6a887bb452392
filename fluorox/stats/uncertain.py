"""Arrays that carry their uncertainty through plain numpy, to first order (JCGM 100, the GUM)."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import ArrayLike

from fluorox.core.rounding import plus_minus
from fluorox.stats.arrays import FloatArray, floats
from fluorox.stats.sensitivity import ManyEach, OneEach, Sensitivity, Shape, Source, added

# For each ufunc, its derivative by each argument, given the result and the arguments.
_DERIVATIVES: dict[np.ufunc, tuple[Callable[..., Any], ...]] = {
    np.add: (lambda y, a, b: None, lambda y, a, b: None),
    np.subtract: (lambda y, a, b: None, lambda y, a, b: -1.0),
    np.multiply: (lambda y, a, b: b, lambda y, a, b: a),
    np.divide: (lambda y, a, b: 1 / b, lambda y, a, b: -y / b),
    np.power: (lambda y, a, b: b * a ** (b - 1), lambda y, a, b: y * np.log(a)),
    np.hypot: (lambda y, a, b: a / y, lambda y, a, b: b / y),
    np.negative: (lambda y, a: -1.0,),
    np.absolute: (lambda y, a: np.copysign(1.0, a),),
    np.square: (lambda y, a: 2 * a,),
    np.sqrt: (lambda y, a: 0.5 / y,),
    np.cbrt: (lambda y, a: y / (3 * a),),
    np.exp: (lambda y, a: y,),
    np.expm1: (lambda y, a: y + 1,),
    np.log: (lambda y, a: 1 / a,),
    np.log1p: (lambda y, a: 1 / (1 + a),),
    np.log10: (lambda y, a: 1 / (a * np.log(10)),),
    np.sin: (lambda y, a: np.cos(a),),
    np.cos: (lambda y, a: -np.sin(a),),
    np.tan: (lambda y, a: 1 + y * y,),
    np.arcsin: (lambda y, a: 1 / np.sqrt(1 - a * a),),
    np.arccos: (lambda y, a: -1 / np.sqrt(1 - a * a),),
    np.arctan: (lambda y, a: 1 / (1 + a * a),),
}


class Uncertain(NDArrayOperatorsMixin):
    r"""A number or an array, with its sensitivity to each named input.

    Make one with `measured` or `correlated`, then use arithmetic, indexing and numpy's elementwise
    functions. Correlations are kept: ``x - x`` is exactly 0 ± 0. It prints with its 95 % interval.

    Parameters
    ----------
    value : array_like
        The estimates. NaN marks an element that has no answer. ``Uncertain(3.0)`` is exact.

    Notes
    -----
    Uncertainty is propagated to first order, as in the GUM (JCGM 100):

    .. math:: u^2(y) = \sum_{i,j} \frac{\partial y}{\partial x_i}
              \frac{\partial y}{\partial x_j} \, u(x_i, x_j)

    Examples
    --------
    In a product, relative uncertainties of 3 % and 4 % make 5 %:

    >>> from fluorox.stats import measured
    >>> power = measured(10, 0.3, "voltage") * measured(2, 0.08, "current")
    >>> power
    20.0 ± 2.0 (95 %)
    >>> for name, u in power.budget().items():
    ...     print(name, u.round(3))
    current 0.8
    voltage 0.6
    """

    __slots__ = ("_terms", "value")

    def __init__(self, value: ArrayLike, _terms: Mapping[Source, Sensitivity] | None = None):
        self.value = _plain(value)
        self._terms = dict(_terms or {})

    @property
    def shape(self) -> Shape:
        """The shape of `value`."""
        return self.value.shape

    @property
    def u(self) -> FloatArray:
        """Standard uncertainty."""
        return _plain(np.sqrt(self._variance(self._terms)))

    @property
    def dof(self) -> FloatArray:
        """Effective degrees of freedom (Welch-Satterthwaite); inf where none is limited."""
        ensembles: dict[str, tuple[Source, Sensitivity]] = {}
        for source, term in self._terms.items():
            if np.isfinite(source.dof).any():
                square = term.squared()
                if source.identity in ensembles:
                    square = added(ensembles[source.identity][1], square, self.shape, source.size)
                ensembles[source.identity] = source, square
        spread = np.zeros(self.shape)
        for source, square in ensembles.values():
            spread += square.squared().total(floats(1 / source.dof), self.shape)
        variance = self._variance(self._terms)
        unlimited = np.full(self.shape, np.inf)
        return _plain(np.divide(variance**2, spread, out=unlimited, where=spread > 0))

    @property
    def U95(self) -> FloatArray:
        """Expanded uncertainty: the half-width of the 95 % interval."""
        return self.expanded(0.95)

    def expanded(self, level: float) -> FloatArray:
        """Half-width of the interval that holds the truth with probability `level`."""
        return _plain(coverage_factor(self.dof, level) * self.u)

    def budget(self) -> dict[str, FloatArray]:
        """Standard uncertainty from each named input, largest first. Their squares add to u²."""
        names = dict.fromkeys(source.name for source in self._terms)
        parts = {
            name: _plain(np.sqrt(self._variance(s for s in self._terms if s.name == name)))
            for name in names
        }
        return dict(sorted(parts.items(), key=lambda part: -np.nansum(part[1] ** 2)))

    def covariance(self) -> FloatArray:
        """Covariance matrix of the elements."""
        total = np.zeros((self.value.size,) * 2)
        for source, term in self._terms.items():
            matrix = term.matrix(self.shape, source.size)
            total += (matrix @ matrix.T).toarray()
        return total

    def correlation(self) -> FloatArray:
        """Correlation matrix of the elements; 0 for an element that is exact."""
        scale = np.outer(self.u, self.u)
        return np.divide(self.covariance(), scale, out=np.zeros_like(scale), where=scale > 0)

    def sum(self) -> Uncertain:
        """Sum of all elements, with their correlations counted."""
        return self.combined(np.ones(self.value.size))

    def mean(self) -> Uncertain:
        """Mean of all elements. Errors that they share do not shrink with their number."""
        return self.sum() / self.value.size

    def combined(self, weights: Any) -> Uncertain:
        """`weights @ self`, for a vector, a matrix or a sparse matrix of exact weights."""
        from scipy.sparse import csr_array

        rows = csr_array(np.atleast_2d(weights) if isinstance(weights, np.ndarray) else weights)
        shape = weights.shape[:-1]
        terms: dict[Source, Sensitivity] = {}
        for source, term in self._terms.items():
            if isinstance(term, OneEach) and not np.ndim(term.index):
                weight = rows @ np.broadcast_to(term.weight, self.shape).ravel()
                terms[source] = OneEach(weight.reshape(shape), term.index)
            else:
                terms[source] = ManyEach(rows @ term.matrix(self.shape, source.size))
        return Uncertain((rows @ self.value.ravel()).reshape(shape), terms)

    def where(self, valid: ArrayLike) -> Uncertain:
        """The same, with no answer (NaN) where `valid` is false."""
        return self if np.all(valid) else self * np.where(np.asarray(valid), 1.0, np.nan)

    def _variance(self, sources: Iterable[Source]) -> FloatArray:
        total = np.where(np.isnan(self.value), np.nan, 0.0)
        for source in sources:
            total += self._terms[source].squared().total(None, self.shape)
        return total

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **kwargs: Any) -> Any:
        # `x += y` arrives with `out`. It gives a new object, since results share their arrays.
        in_place = kwargs.keys() == {"out"} and kwargs["out"][0] is inputs[0] is self
        if method != "__call__" or ufunc not in _DERIVATIVES or (kwargs and not in_place):
            return NotImplemented
        values = [value_of(argument) for argument in inputs]
        result = ufunc(*values)
        return linearised(
            result,
            *(
                (argument, derivative(result, *values))
                for argument, derivative in zip(inputs, _DERIVATIVES[ufunc], strict=True)
                if isinstance(argument, Uncertain) and argument._terms
            ),
        )

    if not TYPE_CHECKING:  # or type checkers would take an Uncertain for an ArrayLike

        def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
            raise TypeError("this would lose the uncertainty; take .value if that is meant")

    def __getitem__(self, key: Any) -> Uncertain:
        terms = {source: term.taken(key, self.shape) for source, term in self._terms.items()}
        return Uncertain(self.value[key], terms)

    def __len__(self) -> int:
        return len(self.value)

    def __iter__(self) -> Iterator[Uncertain]:
        return (self[index] for index in range(len(self)))

    def __bool__(self) -> bool:
        return True

    def __eq__(self, other: object) -> bool:
        return self is other

    def __ne__(self, other: object) -> bool:
        return self is not other

    def __hash__(self) -> int:
        return id(self)

    def __repr__(self) -> str:
        first_few = np.arange(min(self.value.size, 6))
        shown = self[np.unravel_index(first_few, self.shape)] if self.value.size > 6 else self
        pairs = zip(shown.value.flat, shown.U95.flat, strict=True)
        text = ", ".join(plus_minus(value, width) for value, width in pairs)
        more = ", ..." if shown.value.size < self.value.size else ""
        return f"[{text}{more}] (95 %)" if self.shape else f"{text} (95 %)"


Quantity: TypeAlias = Uncertain | ArrayLike


def _plain(values: ArrayLike) -> FloatArray:
    """One number as a float, which `round` and `json` accept; else an array."""
    return floats(values)[()]


def value_of(quantity: Quantity) -> FloatArray:
    return floats(quantity.value if isinstance(quantity, Uncertain) else quantity)


def as_uncertain(quantity: Quantity) -> Uncertain:
    return quantity if isinstance(quantity, Uncertain) else Uncertain(quantity)


def linearised(value: ArrayLike, *slopes: tuple[Quantity, ArrayLike | None]) -> Uncertain:
    """An elementwise result, from its value and a pair (argument, derivative) for each argument.

    This is how a table look-up or a solver's root joins in. A derivative of None stands for 1.
    """
    result = Uncertain(value)
    shape, terms = result.shape, result._terms
    for argument, slope in slopes:
        if not isinstance(argument, Uncertain):
            continue
        for source, term in argument._terms.items():
            if slope is not None or (isinstance(term, ManyEach) and argument.shape != shape):
                term = term.scaled(1.0 if slope is None else slope, argument.shape, shape)
            if source in terms:
                term = added(terms[source], term, shape, source.size)
            terms[source] = term
    return result


def stack(items: Iterable[Quantity]) -> Uncertain:
    """Numbers and arrays joined into one array, with their correlations.

    Parameters
    ----------
    items : iterable of array_like or Uncertain
        Each is flattened. Plain numbers count as exact.

    Returns
    -------
    Uncertain
        One-dimensional.

    Examples
    --------
    >>> from fluorox.stats import measured, stack
    >>> gap = measured(1.46, 0.02, "gap")
    >>> both = stack([gap, 2 * gap])
    >>> print(both.u, both.correlation()[0, 1].round(3))
    [0.02 0.04] 1.0
    """
    from scipy.sparse import csr_array

    parts = [as_uncertain(item) for item in items]
    values = np.concatenate([np.empty(0), *(part.value.ravel() for part in parts)])
    entries: dict[Source, list[tuple[Any, Any, Any]]] = {}
    start = 0
    for part in parts:
        for source, term in part._terms.items():
            block = term.matrix(part.shape, source.size).tocoo()
            entries.setdefault(source, []).append((block.data, block.row + start, block.col))
        start += part.value.size
    terms: dict[Source, Sensitivity] = {}
    for source, blocks in entries.items():
        weight, row, column = (np.concatenate(arrays) for arrays in zip(*blocks, strict=True))
        matrix = csr_array((weight, (row, column)), shape=(values.size, source.size))
        shared = source.size == 1
        terms[source] = (
            OneEach(matrix.toarray().ravel(), np.array(0)) if shared else ManyEach(matrix)
        )
    return Uncertain(values, terms)


def coverage_factor(dof: ArrayLike, level: float = 0.95) -> FloatArray:
    """Student's t for a two-sided interval."""
    from scipy.special import stdtrit

    dof = np.minimum(floats(dof), 1e9)
    if dof.size < 2000:
        return floats(stdtrit(dof, (1 + level) / 2))
    # The quantile is slow, and smooth in 1/dof, so long arrays read it from a table.
    inverse = np.linspace(1e-9, np.nanmax(1 / dof) + 2e-9, 2000)
    return floats(
        np.exp(np.interp(1 / dof, inverse, np.log(stdtrit(1 / inverse, (1 + level) / 2))))
    )
