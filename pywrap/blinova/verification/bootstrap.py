"""Confidence intervals for the mean of scores from starts that are not independent of their neighbours."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def block_bootstrap(values: ArrayLike, *, block: int | None = None, confidence: float = 0.95) -> tuple[Any, Any]:
    """The bounds of the mean along the first axis, which runs in time, by the circular block bootstrap.

    The standard error is that of endlessly many resamples, which has a closed form. Student's t for the number of
    blocks gives the bounds, since plain percentiles are too narrow for the few blocks of a season. `block` is by
    default the root of the length, and at most half of it. A single series may have NaNs, which are dropped.
    Fewer than two values have NaN bounds.
    """
    from scipy.special import stdtrit

    series = np.asarray(values, dtype=float)
    series = series[np.isfinite(series)] if series.ndim == 1 else series
    size = len(series)
    if size < 2:
        return np.full(series.shape[1:], np.nan)[()], np.full(series.shape[1:], np.nan)[()]
    length = max(1, min(block or round(math.sqrt(size)), size // 2))
    mean, freedom = series.mean(0), size / length - 1
    sums = np.cumsum(np.concatenate([series, series[:length]]) - mean, axis=0)
    error = ((sums[length:] - sums[:-length]) / length).std(0) / math.sqrt(freedom)
    half_width = stdtrit(freedom, (1 + confidence) / 2) * error
    return mean - half_width, mean + half_width
