import numpy as np
import pytest

from agewise.data import Groups
from agewise.fitting import gauss_newton
from agewise.fitting.numerics.interpolation import Interpolant
from agewise.fitting.numerics.least_squares import linearised
from agewise.fitting.numerics.newton import maximise

RANDOM = np.random.default_rng(0)
DESIGN, TARGET = RANDOM.normal(size=(7, 2)), RANDOM.normal(size=7)


def residuals(x):
    return DESIGN @ x[:, 0] - TARGET


def test_a_prior_makes_least_squares_a_ridge_regression():
    one_group, start = Groups.of(np.zeros(7)), np.array([[1.0], [-2.0]])
    cost, gradient, _ = linearised(residuals, start, one_group, 1.0, 3.0)
    assert cost == pytest.approx(residuals(start) @ residuals(start) + 15)
    assert gradient.ravel() == pytest.approx(DESIGN.T @ residuals(start) + [3, -6])
    ridge = np.linalg.solve(DESIGN.T @ DESIGN + 3 * np.eye(2), DESIGN.T @ TARGET)
    assert gauss_newton(residuals, start, one_group, prior=3.0)[0].ravel() == pytest.approx(ridge, abs=1e-6)


def test_newtons_method_settles_a_badly_scaled_quadratic_at_once():
    information, calls = np.array([[4e4, 150], [150, 1]]), []

    def objective(points, _):
        calls.append(1)
        return -np.einsum("...i,ij,...j", points - 1, information, points - 1) / 2

    maxima = maximise(objective, np.zeros((1, 2)))
    assert maxima.points[0] == pytest.approx([1, 1])
    assert maxima.bases[0] @ maxima.bases[0].T == pytest.approx(np.linalg.inv(information), 1e-4)
    assert len(calls) <= 4  # derivatives and a step, and then derivatives that confirm it


def test_an_interpolant_follows_sums_and_products_and_knows_what_each_depends_on():
    def function(x):
        return np.array([5 + x[0] ** 3, 7 + x[0] - x[1] ** 2, 2 + x[0] * x[1] + x[0] + x[1]])

    interpolant, points = Interpolant(function, np.eye(2)), RANDOM.normal(size=(2, 20))
    assert interpolant.depends.tolist() == [[True, False], [True, True], [True, True]]
    for output, exact in enumerate(function(points)):
        assert interpolant.of(output)(points) == pytest.approx(exact, abs=1e-6)
