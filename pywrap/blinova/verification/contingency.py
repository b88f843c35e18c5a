"""Scores of yes-or-no forecasts, from their two-by-two table, as in Lushev and Matveev (1966)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from blinova.verification.scores import ratio, shared


@dataclass(frozen=True)
class Contingency:
    """The counts, or the summed weights, of the four outcomes. Tables are pooled by adding them."""

    hits: float
    misses: float
    false_alarms: float
    correct_negatives: float

    def __add__(self, other: "Contingency") -> "Contingency":
        return Contingency(*(a + b for a, b in zip(vars(self).values(), vars(other).values(), strict=True)))

    def scores(self) -> dict[str, float]:
        """In the paper's letters: u₂₂, u₁₁, u, u₀, ρ, H_B and Q. A score that is undefined is NaN."""
        events, others = self.hits + self.misses, self.false_alarms + self.correct_negatives
        total, alarms = events + others, self.hits + self.false_alarms
        hit_rate, negative_rate = ratio(self.hits, events), ratio(self.correct_negatives, others)
        accuracy = ratio(self.hits + self.correct_negatives, total)
        chance = ratio(alarms * events + (total - alarms) * others, total**2)
        found = {
            "hit_rate": hit_rate,
            "correct_negative_rate": negative_rate,
            "accuracy": accuracy,
            "chance_accuracy": chance,
            "agreement": 2 * accuracy - 1,
            "bagrov": ratio(accuracy - chance, 1 - chance),
            "obukhov": hit_rate + negative_rate - 1,
        }
        return {name: float(value) for name, value in found.items()}


def contingency(forecast: ArrayLike, observed: ArrayLike, *, weights: ArrayLike | None = None) -> Contingency:
    """The table of two fields that are true or nonzero where the event is, and NaN where that is unknown."""
    f, o, w = np.broadcast_arrays(*shared(forecast, observed, weights=weights))
    said, seen = f != 0, o != 0
    return Contingency(*(float(np.sum(w[cell])) for cell in (said & seen, ~said & seen, said & ~seen, ~said & ~seen)))
