"""Scores of continuous fields, on plain arrays.

Each is `score(forecast, observed, *, weights=None, axis=None)`, with `reference=` where it compares with a start or a
climate. The arrays broadcast against each other. A point counts only where all of them are finite. The result is a
number, or an array over the axes that `axis` leaves; it is NaN where the score is undefined.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Axis: TypeAlias = int | tuple[int, ...] | None
Values: TypeAlias = NDArray[np.float64]


def shared(*fields: ArrayLike, weights: ArrayLike | None) -> list[Values]:
    """The fields and then the weights, in one shape, and all zero wherever any is missing."""
    given = (*fields, 1.0 if weights is None else weights)
    arrays = [np.ma.filled(np.asanyarray(each, dtype=float), np.nan) for each in given]
    missing = [~np.isfinite(each) for each in arrays]
    if not any(each.any() for each in missing):
        return list(np.broadcast_arrays(*arrays))
    anywhere = np.any(np.broadcast_arrays(*missing), axis=0)
    return [np.where(anywhere, 0.0, each) for each in arrays]


def ratio(above: ArrayLike, below: ArrayLike) -> Any:
    """The quotient, which is NaN where the divisor is zero."""
    return (np.asarray(above) / np.where(np.equal(below, 0), np.nan, below))[()]


def weighted_mean(values: ArrayLike, weights: Values, axis: Axis, keepdims: bool = False) -> Any:
    return ratio(np.sum(weights * values, axis, keepdims=keepdims), np.sum(weights, axis, keepdims=keepdims))


def bias(forecast: ArrayLike, observed: ArrayLike, *, weights: ArrayLike | None = None, axis: Axis = None) -> Any:
    """The mean of forecast minus observed."""
    f, o, w = shared(forecast, observed, weights=weights)
    return weighted_mean(f - o, w, axis)


def mae(forecast: ArrayLike, observed: ArrayLike, *, weights: ArrayLike | None = None, axis: Axis = None) -> Any:
    """The mean absolute error: Repinskaya's a."""
    f, o, w = shared(forecast, observed, weights=weights)
    return weighted_mean(np.abs(f - o), w, axis)


def rmse(forecast: ArrayLike, observed: ArrayLike, *, weights: ArrayLike | None = None, axis: Axis = None) -> Any:
    """The root of the mean squared error: Degtyarev's σ."""
    f, o, w = shared(forecast, observed, weights=weights)
    return np.sqrt(weighted_mean((f - o) ** 2, w, axis))


def correlation(
    forecast: ArrayLike,
    observed: ArrayLike,
    *,
    reference: ArrayLike = 0.0,
    weights: ArrayLike | None = None,
    axis: Axis = None,
) -> Any:
    """Pearson's correlation of the departures from `reference`.

    From a climate it is the anomaly correlation, Repinskaya's r; from the start, Degtyarev's tendency correlation k.
    """
    f, o, r, w = shared(forecast, observed, reference, weights=weights)
    f, o = (_centred(each - r, w, axis) for each in (f, o))
    return ratio(np.sum(w * f * o, axis), np.sqrt(np.sum(w * f * f, axis) * np.sum(w * o * o, axis)))


def _centred(values: Values, weights: Values, axis: Axis) -> Values:
    """Departures from the mean. Those of a constant field are exactly zero, and not the rounding of its mean."""
    mean = weighted_mean(values, weights, axis, keepdims=True)
    departure = values - mean
    return np.where(np.abs(departure) > 1e-14 * np.abs(mean), departure, 0.0)


def relative_error(
    forecast: ArrayLike,
    observed: ArrayLike,
    *,
    reference: ArrayLike = 0.0,
    weights: ArrayLike | None = None,
    axis: Axis = None,
) -> Any:
    """The mean absolute error over that of `reference`: Degtyarev's ε for the start, Repinskaya's δ for a climate."""
    f, o, r, w = shared(forecast, observed, reference, weights=weights)
    return ratio(np.sum(w * np.abs(f - o), axis), np.sum(w * np.abs(r - o), axis))


def rmse_ratio(
    forecast: ArrayLike,
    observed: ArrayLike,
    *,
    reference: ArrayLike = 0.0,
    weights: ArrayLike | None = None,
    axis: Axis = None,
) -> Any:
    """The RMSE over that of `reference`: Islamov's ε for a climate."""
    f, o, r, w = shared(forecast, observed, reference, weights=weights)
    return np.sqrt(ratio(np.sum(w * (f - o) ** 2, axis), np.sum(w * (r - o) ** 2, axis)))


def skill(
    forecast: ArrayLike,
    observed: ArrayLike,
    *,
    reference: ArrayLike = 0.0,
    weights: ArrayLike | None = None,
    axis: Axis = None,
) -> Any:
    """One minus the mean squared error over that of `reference`: 1 is perfect, and 0 no better than the reference."""
    return 1 - rmse_ratio(forecast, observed, reference=reference, weights=weights, axis=axis) ** 2


def sign_agreement(
    forecast: ArrayLike,
    observed: ArrayLike,
    *,
    reference: ArrayLike = 0.0,
    weights: ArrayLike | None = None,
    axis: Axis = None,
) -> Any:
    """ρ: the share of points where the departures from `reference` have like signs, less the share with unlike."""
    f, o, r, w = shared(forecast, observed, reference, weights=weights)
    return weighted_mean(np.sign(f - r) * np.sign(o - r), w, axis)


def s1(forecast: ArrayLike, observed: ArrayLike, *, weights: ArrayLike | None = None, cyclic: bool = False) -> Any:
    """Teweles and Wobus's score of gradients over the last two axes, from 0 (perfect) to 200.

    A pair of neighbours counts if both points do. With `cyclic`, the last column is a neighbour of the first.
    """
    fields = shared(forecast, observed, weights=weights)
    rows = [(each[..., :-1, :], each[..., 1:, :]) for each in fields]
    columns = [(each, np.roll(each, -1, -1)) if cyclic else (each[..., :-1], each[..., 1:]) for each in fields]
    error = size = 0.0
    for (f0, f1), (o0, o1), (w0, w1) in (rows, columns):
        f, o, w = f1 - f0, o1 - o0, (w0 + w1) * (np.minimum(w0, w1) > 0)
        error += np.sum(w * np.abs(f - o), (-2, -1))
        size += np.sum(w * np.maximum(np.abs(f), np.abs(o)), (-2, -1))
    return 100 * ratio(error, size)
