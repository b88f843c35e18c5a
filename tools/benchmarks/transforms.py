"""32 fields to the grid and back on one thread. Both grids are longitude-contiguous, and neither is fresh memory.

SHTns takes one field there and back at a time. Ours does so with six, and then with all 32, whose grids no longer
fit in the cache.
"""

import numpy as np
from peers import shtns_transform
from timing import in_turn

from blinova.kernels.library import threads
from blinova.kernels.sphere import Sphere

FIELDS = 32


def compare(truncation: int, batch: int) -> None:
    sphere, peer = Sphere(truncation), shtns_transform(truncation)
    real, imaginary = np.random.default_rng(0).standard_normal((2, 2, FIELDS, sphere.size))
    ours = (real + 1j * imaginary * (sphere.order > 0)) * sphere.kept
    theirs = np.ascontiguousarray(ours[..., sphere.kept])
    room = np.zeros(2 * batch * sphere.shape[0] * sphere.shape[1])

    def grids(*shape: int) -> np.ndarray:
        return np.ndarray((*shape, *sphere.shape), buffer=room)

    def scalars() -> None:
        for each in np.split(ours[0], range(batch, FIELDS, batch)):
            sphere.to_spectral(sphere.to_grid(each, grids(len(each))))

    def vectors() -> None:
        pairs = batch if batch == FIELDS else batch // 2
        for spin, spread in np.split(ours, range(pairs, FIELDS, pairs), axis=1):
            sphere.winds_to_spectral(*sphere.winds_to_grid(spin, spread, grids(2, len(spin))))

    label = f"T{truncation}, {batch} at a time: SHTns / ours"
    in_turn(lambda: [peer.analys(peer.synth(each)) for each in theirs[0]], scalars).show(f"Scalar transforms, {label}")
    in_turn(lambda: [peer.analys(*peer.synth(*pair)) for pair in zip(*theirs, strict=True)], vectors).show(
        f"Vector transforms, {label}"
    )


if __name__ == "__main__":
    with threads(1):
        for truncation in (42, 85, 170):
            for batch in (6, FIELDS):
                compare(truncation, batch)
