import numpy as np

from blinova.grids.vertical import Interpolation, integral

NODES = np.array([0.0, 0.5, 2, 2.2, 3, 5])
TARGETS = np.random.default_rng(0).uniform(-1, 6, (7, 3))


def test_a_cubic_is_exact_and_the_ends_are_held():
    values = (NODES**3 - NODES)[:, None] * [1, 2, 3]
    inside = TARGETS.clip(0, 5)
    np.testing.assert_allclose(Interpolation(NODES, TARGETS)(values), (inside**3 - inside) * [1, 2, 3], atol=1e-12)


def test_two_points_are_linear():
    values = np.cos(NODES)
    found = Interpolation(NODES, TARGETS, 2)(values[:, None] * np.ones(3))
    np.testing.assert_allclose(found, np.interp(TARGETS, NODES, values))


def test_the_integral_of_a_ramp():
    inside = TARGETS.clip(0, 5)
    expected = inside + inside**2 / 2 + (TARGETS - inside) * (1 + inside)
    np.testing.assert_allclose(integral(NODES, (1 + NODES)[:, None] * np.ones(3), TARGETS), expected)
