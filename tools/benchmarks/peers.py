"""The peers, set up as their own documentation advises. `pip install ".[peers]"` brings them."""

from collections.abc import Callable
from typing import Any

import numpy as np
import shtns


def shtns_transform(truncation: int) -> Any:
    latitudes = {42: 64, 85: 128, 170: 256}[truncation]
    transform = shtns.sht(truncation, nthreads=1)
    transform.set_grid(latitudes, 2 * latitudes, shtns.sht_gauss | shtns.SHT_PHI_CONTIGUOUS)
    return transform


def shtns_round_trip() -> Callable[[], object]:
    """One T42 field to the grid and back: the unit in which the cost of a step is given."""
    transform = shtns_transform(42)
    spectrum = transform.analys(np.random.default_rng(0).standard_normal((64, 128)))
    return lambda: transform.analys(transform.synth(spectrum))
