"""Our transforms and operators against NCAR's SPHEREPACK, in the double-precision build of Debian's libsphere-dev."""

import ctypes
import ctypes.util

import numpy as np
import pytest
import xarray as xr

from blinova.kernels.sphere import Sphere
from blinova.porting.comparison import compare

pytestmark = pytest.mark.system


class Spherepack:
    """Takes and gives grids from south to north, and winds as eastward and northward."""

    def __init__(self, rows, columns):
        name = ctypes.util.find_library("sphere-gfortran")
        assert name, "SPHEREPACK is missing: install libsphere-dev"
        self.library, self.shape = ctypes.CDLL(name), (rows, columns)
        self.work = (np.zeros(40 * rows * columns), 40 * rows * columns)
        self.tables = {kind: (self.work[0].copy(), self.work[1]) for kind in ("sha", "shs", "vha", "vhs")}
        for kind, table in self.tables.items():
            self.call(f"{kind}gci", *self.shape, *table, *self.work)

    def call(self, name, *arguments):
        arrays = [np.array(each, np.int32) if isinstance(each, int) else each for each in (*arguments, 0)]
        getattr(self.library, f"{name}_")(*(ctypes.c_void_p(each.ctypes.data) for each in arrays))
        assert arrays[-1] == 0, f"{name} gave error {arrays[-1]}"

    def transform(self, name, kind, grids, spectra, before=(), after=()):
        rows = self.shape[0]
        sizes = (*grids, *self.shape, *spectra, rows, rows)
        self.call(name, *self.shape, 0, 1, *before, *sizes, *self.tables[kind], *self.work, *after)

    def analyse(self, name, *grids):
        spectra = [np.zeros((self.shape[0],) * 2, order="F") for _ in range(2 * len(grids))]
        self.transform(name, name[:3], [np.asfortranarray(grid[::-1]) for grid in grids], spectra)
        return spectra

    def scalar(self, name, spectra, **more):
        grid = np.zeros(self.shape, order="F")
        self.transform(name, "shs", [grid], spectra, **more)
        return grid[::-1]

    def wind(self, name, spectra, **more):
        southward, eastward = (np.zeros(self.shape, order="F") for _ in range(2))
        self.transform(name, "vhs", [southward, eastward], spectra, **more)
        return eastward[::-1], -southward[::-1]


@pytest.fixture(scope="module", params=[21, 42, 85])
def pair(request):
    sphere = Sphere(request.param)
    return sphere, Spherepack(*sphere.shape)


def random_spectrum(sphere, seed):
    real, imaginary = np.random.default_rng(seed).normal(size=(2, sphere.size))
    return (real + 1j * imaginary * (sphere.order > 0)) * sphere.kept * (sphere.degree > 0)


def assert_same(ours, theirs):
    """To 11 digits of the largest value. At T85 SPHEREPACK's own vorticity is good to 1.5e-12."""
    ours, theirs = np.array(ours), np.array(theirs)
    comparison = compare(xr.DataArray(ours), xr.DataArray(theirs), atol=1e-11 * np.abs(theirs).max(), as_stored=True)
    assert comparison, comparison


def test_gaussian_latitudes_and_weights(pair):
    sphere, old = pair
    colatitude, weight = np.zeros((2, sphere.shape[0]))
    old.call("gaqd", sphere.shape[0], colatitude, weight, *old.work)
    assert_same(sphere.lat, np.degrees(colatitude) - 90)
    assert_same(sphere.weight, weight / 2)


def test_analysis_of_any_grid(pair):
    sphere, old = pair
    grid = np.random.default_rng(0).normal(size=sphere.shape)
    cosines, sines = old.analyse("shagc", grid)
    # Its Legendre functions have a mean square of 1/2, and its sum counts each wave once where ours counts it twice.
    theirs = ((cosines + 1j * sines) / np.sqrt(8))[sphere.order, sphere.degree] * sphere.kept
    assert_same(sphere.to_spectral(grid).view(float), theirs.view(float))


def test_synthesis_laplacian_and_gradient(pair):
    sphere, old = pair
    spectrum = random_spectrum(sphere, 1)
    theirs = np.zeros((sphere.shape[0],) * 2, complex)
    theirs[sphere.order, sphere.degree] = spectrum * np.sqrt(8)
    spectra = np.asfortranarray(theirs.real), np.asfortranarray(theirs.imag)
    assert_same(sphere.to_grid(spectrum), old.scalar("shsgc", spectra))
    assert_same(sphere.to_grid(sphere.laplacian * spectrum), old.scalar("slapgc", spectra))
    inverse = old.scalar("islapgc", spectra, before=[np.zeros(1)], after=[np.zeros(1)])
    assert_same(sphere.to_grid(sphere.inverse_laplacian * spectrum), inverse)
    assert_same(sphere.gradient(spectrum), old.wind("gradgc", spectra))


def test_winds_to_and_from_vorticity_and_divergence(pair):
    sphere, old = pair
    vorticity, divergence = random_spectrum(sphere, 2), random_spectrum(sphere, 3)
    spectra = [*old.analyse("shagc", sphere.to_grid(divergence)), *old.analyse("shagc", sphere.to_grid(vorticity))]
    u, v = old.wind("idvtgc", spectra, after=[np.zeros(1), np.zeros(1)])
    assert_same(sphere.winds_to_grid(vorticity, divergence), (u, v))
    spectra = old.analyse("vhagc", -v, u)
    theirs = old.scalar("vrtgc", spectra[2:]), old.scalar("divgc", spectra[:2])
    assert_same(sphere.to_grid(sphere.winds_to_spectral(u, v)), theirs)
