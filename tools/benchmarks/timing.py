"""Timing two codes in turn, so that the drift of the machine cancels in their ratio."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass

Work = Callable[[], object]


@dataclass(frozen=True)
class Timing:
    """Seconds per call in each round."""

    first: list[float]
    second: list[float]

    @property
    def ratios(self) -> list[float]:
        return [first / second for first, second in zip(self.first, self.second, strict=True)]

    def show(self, label: str, target: str = "") -> None:
        """Print the median of first / second, its range over the rounds, and the two median times."""
        first, second = statistics.median(self.first), statistics.median(self.second)
        print(
            f"{label:<66} {statistics.median(self.ratios):7.2f}  ({min(self.ratios):.2f} to {max(self.ratios):.2f})"
            f"  {first * 1e3:.4g} ms / {second * 1e3:.4g} ms  {target}",
            flush=True,
        )


def seconds_per_call(work: Work, least_seconds: float, clock: Callable[[], float]) -> float:
    calls, start = 0, clock()
    while calls == 0 or clock() - start < least_seconds:
        work()
        calls += 1
    return (clock() - start) / calls


def in_turn(
    first: Work,
    second: Work,
    *,
    rounds: int = 7,
    least_seconds: float = 0.2,
    clock: Callable[[], float] = time.perf_counter,
) -> Timing:
    """Warm both up, then time them alternately."""
    first(), second()
    timing = Timing([], [])
    for _ in range(rounds):
        timing.first.append(seconds_per_call(first, least_seconds, clock))
        timing.second.append(seconds_per_call(second, least_seconds, clock))
    return timing
