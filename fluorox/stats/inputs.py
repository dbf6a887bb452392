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
    """A measured number or array with standard uncertainty `u`, shown in budgets as `name`.

    Each element has an error of its own, unless all have the same one (`shared`) or elements with
    equal labels in `groups` do. Two calls give independent inputs, unless of one `identity`.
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

    `values` may also be (fits, parameters), with one matrix and one `dof` for each independent fit.
    The same numbers give the same input, so a repeated fit does not pass for new evidence.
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
