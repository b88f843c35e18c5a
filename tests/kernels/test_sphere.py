import numpy as np
import pytest
from scipy.special import roots_legendre, sph_harm_y

from blinova.errors import InputError
from blinova.kernels.library import threads
from blinova.kernels.sphere import Sphere

pytestmark = pytest.mark.fortran


def random_spectra(sphere, *shape, seed=0):
    real, imaginary = np.random.default_rng(seed).uniform(-1, 1, (2, *shape, sphere.size))
    return (real + 1j * imaginary * (sphere.order > 0)) * sphere.kept


def scipy_harmonic(sphere, m, n):
    """2 Re((1 + 2i) Y) in our normalisation, and its derivatives by colatitude and longitude."""
    value, slopes = sph_harm_y(n, m, np.radians(90 - sphere.lat)[:, None], np.radians(sphere.lon), diff_n=1)
    factor = np.sqrt(4 * np.pi) * (-1) ** m * (2 + 4j if m else 1)
    return (factor * value).real, (factor * slopes[..., 0]).real, (factor * slopes[..., 1]).real


@pytest.mark.parametrize("truncation", [1, 2, 3, 5, 6, 7, 11, 13, 19, 21, 25, 31, 42, 63, 106, 170])
def test_round_trip(truncation):
    sphere = Sphere(truncation)
    spectra = random_spectra(sphere, 7)
    assert np.abs(sphere.to_spectral(sphere.to_grid(spectra)) - spectra).max() < 1e-12


@pytest.mark.parametrize("truncation", [2, 19, 42, 170])
def test_vector_round_trip(truncation):
    sphere = Sphere(truncation)
    given = random_spectra(sphere, 2, 4) * (sphere.degree > 0)
    assert np.abs(np.array(sphere.winds_to_spectral(*sphere.winds_to_grid(*given))) - given).max() < 1e-12


def test_latitudes_are_gaussian():
    sphere = Sphere(42)
    nodes, weights = roots_legendre(64)
    assert sphere.shape == (64, 128)
    np.testing.assert_allclose(sphere.sine, nodes, atol=1e-15)
    np.testing.assert_allclose(sphere.weight, weights / 2, rtol=1e-11)


@pytest.mark.parametrize(("m", "n"), [(0, 0), (0, 1), (1, 1), (3, 8), (0, 85), (1, 85), (40, 77), (85, 85)])
def test_harmonics_and_their_winds_agree_with_scipy(m, n):
    sphere = Sphere(85)
    spectrum = np.zeros(sphere.size, complex)
    spectrum[sphere.index(m, n)] = 1 + 2j if m else 1
    value, southward, along = scipy_harmonic(sphere, m, n)
    eastward = along / sphere.cosine[:, None]
    np.testing.assert_allclose(sphere.to_grid(spectrum), value, atol=1e-10)
    np.testing.assert_allclose(sphere.to_spectral(value), spectrum, atol=1e-11)
    np.testing.assert_allclose(sphere.gradient(spectrum), [eastward, -southward], atol=1e-8)
    winds = sphere.winds_to_grid(sphere.laplacian * spectrum, 0 * spectrum)
    np.testing.assert_allclose(winds, [southward, eastward], atol=1e-8)


def test_power_sums_to_the_mean_square():
    sphere = Sphere(21)
    spectra = random_spectra(sphere, 2)
    np.testing.assert_allclose(sphere.power(spectra).sum(axis=-1), sphere.mean(sphere.to_grid(spectra) ** 2))


def test_bits_depend_neither_on_threads_nor_on_the_batch():
    sphere = Sphere(21)
    spectra = random_spectra(sphere, 20)
    with threads(3):
        together = sphere.to_spectral(sphere.to_grid(spectra))
    assert np.array_equal(together, [sphere.to_spectral(sphere.to_grid(each)) for each in spectra])


def test_wrong_shapes_are_refused():
    sphere = Sphere(5)
    assert sphere.to_grid(np.zeros((0, sphere.size))).shape == (0, 8, 16)
    with pytest.raises(InputError, match="shape"):
        sphere.to_spectral(np.zeros((16, 8)))
    with pytest.raises(InputError, match="coefficients"):
        sphere.to_grid(1.0)
    with pytest.raises(InputError, match="one shape"):
        sphere.winds_to_spectral(np.zeros((2, 8, 16)), np.zeros((8, 16)))
    with pytest.raises(InputError, match="from 1 to 511"):
        Sphere(100_000)
