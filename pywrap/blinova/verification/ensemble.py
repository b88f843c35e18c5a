"""Scores of ensembles. The members lie along the first axis; `axis` and `weights` refer to one member's axes."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from blinova.verification.scores import Axis, Values, as_values, ratio, shared, weighted_mean


def crps(
    forecast: ArrayLike,
    observed: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    axis: Axis = None,
    fair: bool = False,
) -> Any:
    """The continuous ranked probability score of the members' empirical distribution.

    With `fair`, it is the unbiased estimate of what an endless ensemble of the same kind would score.
    """
    errors = np.sort(as_values(forecast) - as_values(observed), axis=0)
    size = len(errors)
    half_distances = np.tensordot(2.0 * np.arange(size) - size + 1, errors, 1)
    local = np.abs(errors).mean(0) - ratio(half_distances, size * (size - 1) if fair else size**2)
    values, w = shared(local, weights=weights)
    return weighted_mean(values, w, axis)


def spread(forecast: ArrayLike, observed: ArrayLike, *, weights: ArrayLike | None = None, axis: Axis = None) -> Any:
    """The root of the mean unbiased variance of the members, where there is an observation."""
    members = as_values(forecast)
    variance = ratio(np.sum((members - members.mean(0)) ** 2, 0), len(members) - 1)
    values, _, w = shared(variance, observed, weights=weights)
    return np.sqrt(weighted_mean(values, w, axis))


def rank_histogram(forecast: ArrayLike, observed: ArrayLike, *, weights: ArrayLike | None = None) -> Values:
    """The share of points at which 0, 1, ... or all the members lie below the observation. Ties are shared evenly."""
    errors = as_values(forecast) - as_values(observed)
    _, w = np.broadcast_arrays(*shared(errors.sum(0), weights=weights))
    below, ties = (np.broadcast_to(each.sum(0), w.shape) for each in (errors < 0, errors == 0))
    share = w / (ties + 1)
    counts = [np.sum(share[(below <= rank) & (rank <= below + ties)]) for rank in range(len(errors) + 1)]
    return np.asarray(ratio(counts, w.sum()))
