"""32 fields to the grid and back on one thread. All grids are longitude-contiguous.

SHTns transforms one field a call. The two are compared in three ways:

    in passing      each takes as few there and back as it can at full speed: SHTns one field, and we six
    all held        each makes all 32 grids before it takes any back, so that the grids outgrow the cache
    ours held       we hold all 32, while SHTns keeps its one grid in cache
"""

import numpy as np
from peers import shtns_transform
from timing import Work, in_turn

from blinova.kernels.library import BUILD, threads
from blinova.kernels.sphere import Sphere

FIELDS = 32


def ours(sphere: Sphere, spectra: np.ndarray, at_once: int) -> Work:
    """`spectra` is (1, field, coefficient) for scalars, and (2, ...) for vectors."""
    room = np.zeros(len(spectra) * at_once * sphere.shape[0] * sphere.shape[1])

    def work() -> None:
        for batch in np.split(spectra, range(at_once, FIELDS, at_once), axis=1):
            grids = np.ndarray((*batch.shape[:2], *sphere.shape), buffer=room)
            if len(batch) == 1:
                sphere.to_spectral(sphere.to_grid(batch[0], grids[0]))
            else:
                sphere.winds_to_spectral(*sphere.winds_to_grid(*batch, grids))

    return work


def theirs(sphere: Sphere, spectra: np.ndarray) -> tuple[Work, Work]:
    """In passing, and with all grids held. The held ones are not fresh memory, as ours are not."""
    peer = shtns_transform(sphere.truncation)
    fields = np.ascontiguousarray(spectra[..., sphere.kept].swapaxes(0, 1))
    grids, back = np.zeros((*fields.shape[:2], *sphere.shape)), np.zeros_like(fields)
    is_scalar = len(spectra) == 1
    synthesise, analyse = (
        (peer.SH_to_spat, peer.spat_to_SH) if is_scalar else (peer.SHsphtor_to_spat, peer.spat_to_SHsphtor)
    )

    def in_passing() -> object:
        return [peer.analys(peer.synth(*each)) if is_scalar else peer.analys(*peer.synth(*each)) for each in fields]

    def held() -> None:
        for field, grid in zip(fields, grids, strict=True):
            synthesise(*field, *grid)
        for grid, field in zip(grids, back, strict=True):
            analyse(*grid, *field)

    return in_passing, held


def compare(truncation: int, components: int) -> None:
    sphere = Sphere(truncation)
    real, imaginary = np.random.default_rng(0).standard_normal((2, components, FIELDS, sphere.size))
    spectra = (real + 1j * imaginary * (sphere.order > 0)) * sphere.kept
    in_passing, held = theirs(sphere, spectra)
    for way, peer, at_once in (
        ("in passing", in_passing, 6 // components),
        ("all held", held, FIELDS),
        ("ours held", in_passing, FIELDS),
    ):
        timing = in_turn(peer, ours(sphere, spectra, at_once), rounds=31, least_seconds=0.04)
        timing.show(f"{'Scalars' if components == 1 else 'Vectors'}, T{truncation}, {way}, {BUILD}: SHTns / ours")


if __name__ == "__main__":
    with threads(1):
        for components in (1, 2):
            for truncation in (42, 85, 170):
                compare(truncation, components)
