"""The step of the spectral model: beside SHTns and Dinosaur, on two threads, and by resolution."""

import os
from collections.abc import Callable

from peers import dinosaur_held_suarez, shtns_round_trip
from timing import in_turn

import blinova

STEPS = 48


def stepping(truncation: int, layers: int, physics: str, threads: int = 1, steps: int = STEPS) -> Callable[[], None]:
    """So many default steps a call, through the public model."""
    start = {"file": "sample:era5-1959"} if physics == "full" else {"case": "rest"}
    minutes = {21: 45, 31: 36, 42: 30, 85: 15, 170: 7.5}[truncation]
    spectral = {"truncation": truncation, "layers": layers, "physics": physics, "step_minutes": minutes}
    model = blinova.Model({"run": {"model": "spectral"}, "initial": start, "spectral": spectral}, threads=threads)
    return lambda: model.advance(steps * minutes / 60)


def in_round_trips(truncation: int, layers: int, physics: str, steps: int = STEPS) -> None:
    round_trip = shtns_round_trip()
    timing = in_turn(stepping(truncation, layers, physics, steps=steps), lambda: [round_trip() for _ in range(steps)])
    timing.show(f"A step, T{truncation}, {layers} layers, {physics} / an SHTns round trip at T42")


if __name__ == "__main__":
    in_round_trips(42, 20, "held_suarez")
    in_round_trips(31, 8, "full")
    one, two = (stepping(85, 20, "held_suarez", threads, 24) for threads in (1, 2))
    in_turn(one, two, rounds=31).show("T85, 20 layers: one thread / two")
    for size in ((21, 20), (42, 10), (42, 40), (85, 20)):
        in_round_trips(*size, "held_suarez", steps=24)
    in_round_trips(170, 20, "held_suarez", steps=12)
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])  # JAX starts a thread for each core that it may use
    in_turn(dinosaur_held_suarez(1800, STEPS), stepping(42, 20, "held_suarez"), rounds=3).show(
        "A Held-Suarez day, T42, 20 layers, 30 minutes: Dinosaur / ours"
    )
