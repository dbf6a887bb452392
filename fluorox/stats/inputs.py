"""Where uncertainty enters: measured values, and the correlated parameters of a fit."""

import hashlib
import uuid

import numpy as np
from numpy.typing import ArrayLike

from fluorox.core.errors import InputError
from fluorox.stats.arrays import floats, require_positive
from fluorox.stats.sensitivity import OneEach, Source
from fluorox.stats.uncertain import Uncertain


def measured(
    value: ArrayLike,
    u: ArrayLike,
    name: str,
    *,
    dof: ArrayLike = np.inf,
    groups: ArrayLike | None = None,
    shared: bool = False,
    identity: str | None = None,
) -> Uncertain:
    """A measured number or array, with its standard uncertainty.

    Each element has an error of its own, unless `shared` or `groups` says otherwise.

    Parameters
    ----------
    value : array_like
        The estimates, in any unit.
    u : array_like
        Standard uncertainty, in the same unit: one for all, or one for each element.
    name : str
        What budgets call this input.
    dof : array_like, optional
        Degrees of freedom of `u`: one number, or one for each error. Unlimited by default.
    groups : array_like, optional
        A label for each element. Those with equal labels have the same error.
    shared : bool, default False
        Whether all elements have the same error, as from one thermometer's calibration.
    identity : str, optional
        Two calls give independent inputs, unless they have the same identity.

    Returns
    -------
    Uncertain
        Of the shape of `value`.

    Examples
    --------
    The mean of four readings halves their own errors, but not one that they share:

    >>> from fluorox.stats import measured
    >>> readings = [277.5, 277.6, 277.7, 277.6]
    >>> print(measured(readings, 0.1, "noise").mean().u.round(3))
    0.05
    >>> print(measured(readings, 0.1, "thermometer", shared=True).mean().u.round(3))
    0.1
    """
    require_positive(u, f"the uncertainty of {name}", allow_zero=True)
    value, u = np.broadcast_arrays(floats(value), floats(u)) if np.ndim(u) else (floats(value), u)
    if not np.any(u):
        return Uncertain(value)
    if shared or value.size == 1:
        size, index = 1, np.array(0)
    elif groups is None:
        size, index = value.size, np.arange(value.size).reshape(value.shape)
    else:
        labels, index = np.unique(np.asarray(groups), return_inverse=True)
        size = labels.size
    source = Source(identity or uuid.uuid4().hex, 0, name, size, _dof_of_errors(dof, size))
    return Uncertain(value, {source: OneEach(floats(u), index)})


def correlated(
    values: ArrayLike, covariance: ArrayLike, name: str, *, dof: ArrayLike = np.inf
) -> Uncertain:
    """Estimates with a covariance matrix, such as the parameters of a fit.

    The same name and numbers give the same input, so a repeated fit does not pass for new evidence.

    Parameters
    ----------
    values : array_like
        The n estimates; or, for several independent fits, an array of shape (fits, n).
    covariance : array_like
        Of shape (n, n), or (fits, n, n), in the products of the estimates' units.
    name : str
        What budgets call this input.
    dof : array_like, optional
        Degrees of freedom: one number, or one for each fit. Unlimited by default.

    Returns
    -------
    Uncertain
        Of the shape of `values`.

    Examples
    --------
    The variance of a sum is 4 + 9 − 2 × 2 = 9:

    >>> from fluorox.stats import correlated
    >>> a, b = correlated([10, 20], [[4, -2], [-2, 9]], "fit")
    >>> print((a + b).value, (a + b).u.round(3))
    30.0 3.0
    """
    values, covariance = floats(values), floats(covariance)
    if covariance.shape != (*values.shape, values.shape[-1]) or not np.isfinite(covariance).all():
        raise InputError(f"{name} needs a finite, square covariance matrix, a row for each value.")
    # Factor the correlation matrix: the parameters may differ by many orders of magnitude.
    u = np.sqrt(np.abs(np.diagonal(covariance, axis1=-2, axis2=-1)))
    scale = np.where(u > 0, u, 1.0)
    variances, axes = np.linalg.eigh(covariance / scale[..., :, None] / scale[..., None, :])
    if np.any(variances < -1e-6):
        raise InputError(f"the covariance matrix of {name} is not positive semi-definite.")
    factor = u[..., :, None] * axes * np.sqrt(np.maximum(variances, 0))[..., None, :]

    identity = fingerprint(name, values, covariance)
    size = 1 if values.ndim == 1 else len(values)
    index = np.array(0) if values.ndim == 1 else np.arange(size)[:, None]
    terms = {
        Source(identity, part, name, size, _dof_of_errors(dof, size)): OneEach(weight, index)
        for part, weight in enumerate(np.moveaxis(factor, -1, 0))
    }
    return Uncertain(values, terms)


def fingerprint(name: str, *numbers: ArrayLike) -> str:
    """An identity that is the same whenever the name and the numbers are."""
    content = name.encode() + b"".join(floats(array).tobytes() for array in numbers)
    return hashlib.sha256(content).hexdigest()[:32]


def _dof_of_errors(dof: ArrayLike, size: int) -> np.ndarray:
    array = floats(dof)
    if array.size not in (1, size) or np.any(array <= 0):
        raise InputError("give positive degrees of freedom: one number, or one for each error.")
    return array.reshape(()) if array.size == 1 else array.ravel()
