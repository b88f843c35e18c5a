"""32 fields to the grid and back on one thread: SHTns's time over ours. Both grids are longitude-contiguous."""

import time
from collections.abc import Callable

import numpy as np
from peers import shtns_transform
from timing import in_turn

from blinova.kernels.library import threads
from blinova.kernels.sphere import Sphere

FIELDS = 32


def compare(truncation: int, clock: Callable[[], float]) -> None:
    sphere, peer = Sphere(truncation), shtns_transform(truncation)
    real, imaginary = np.random.default_rng(0).standard_normal((2, 2, FIELDS, sphere.size))
    ours = (real + 1j * imaginary * (sphere.order > 0)) * sphere.kept
    theirs = np.ascontiguousarray(ours[..., sphere.kept])
    in_turn(
        lambda: [peer.analys(peer.synth(each)) for each in theirs[0]],
        lambda: sphere.to_spectral(sphere.to_grid(ours[0])),
        clock=clock,
    ).show(f"Scalar transforms, T{truncation}: SHTns / ours", f"at least {1.4 if truncation < 170 else 1.2}")
    in_turn(
        lambda: [peer.analys(*peer.synth(*pair)) for pair in zip(*theirs, strict=True)],
        lambda: sphere.winds_to_spectral(*sphere.winds_to_grid(*ours)),
        clock=clock,
    ).show(f"Vector transforms, T{truncation}: SHTns / ours", "at least 1.2")


if __name__ == "__main__":
    with threads(1):
        for truncation in (42, 85, 170):
            compare(truncation, time.thread_time)
