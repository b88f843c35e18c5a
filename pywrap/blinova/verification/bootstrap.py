"""Confidence intervals for the mean of scores from starts that are not independent of their neighbours."""

import math

import numpy as np
from numpy.typing import ArrayLike

RESAMPLES = 2000


def block_bootstrap(
    values: ArrayLike, *, block: int | None = None, confidence: float = 0.95, seed: int = 0
) -> tuple[float, float]:
    """The bounds of the mean of a series in time order, from resampled circular blocks of neighbours.

    NaNs are dropped, and fewer than two values have NaN bounds. `block` is by default the root of their number, and
    at most half of it. The bootstrap gives the standard error; Student's t for the number of blocks gives the bounds,
    since plain percentiles are too narrow for the few blocks of a season.
    """
    from scipy.special import stdtrit

    series = np.asarray(values, dtype=float)
    series = series[np.isfinite(series)]
    size = series.size
    if size < 2:
        return math.nan, math.nan
    length = max(1, min(block or round(math.sqrt(size)), size // 2))
    block_means = np.convolve(np.concatenate([series, series[: length - 1]]), np.full(length, 1 / length), "valid")
    blocks = size / length
    drawn = block_means[np.random.default_rng(seed).integers(size, size=(RESAMPLES, math.ceil(blocks)))]
    error = drawn.mean(1).std() * math.sqrt(math.ceil(blocks) / (blocks - 1))
    half_width = float(stdtrit(blocks - 1, (1 + confidence) / 2) * error)
    return float(series.mean()) - half_width, float(series.mean()) + half_width
