from itertools import permutations

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from quantecon.markov import DiscreteDP
from scipy import stats

from irplab.algorithms.normal import Normal
from irplab.algorithms.statistics import estimate
from irplab.algorithms.value_iteration import relative_value_iteration
from irplab.core.text import amount, amount_needed
from irplab.routing.shortest import shorten, tour_length


@pytest.mark.parametrize("level", [-20, 80, 100, 170])
def test_the_loss_function_agrees_with_integration(level):
    expected = stats.norm(100, 25).expect(lambda x: x - level, lb=level)
    assert Normal(100.0, 25.0).expected_above(level) == pytest.approx(expected, rel=1e-6)


def test_a_normal_without_deviation_is_certain():
    levels = np.array([3.0, 5.0, 7.0])
    assert Normal(5.0, 0.0).expected_above(levels) == pytest.approx([2, 0, 0])
    assert Normal(5.0, 0.0).chance_above(levels) == pytest.approx([1, 0, 0])


@pytest.mark.parametrize("seed", range(6))
def test_tours_are_shortest_on_asymmetric_distances(seed):
    distances = np.random.default_rng(seed).uniform(1, 10, (9, 9))
    stops = (8, 2, 5, 1, 7, 4)[: seed + 1]
    tour = shorten(distances, stops)
    assert sorted(tour) == sorted(stops)
    assert tour_length(distances, tour) == pytest.approx(min(tour_length(distances, p) for p in permutations(stops)))


def test_an_interval_agrees_with_scipy():
    sample = np.random.default_rng(0).normal(size=12)
    mean, half_width = estimate(sample)
    assert (mean - half_width, mean + half_width) == pytest.approx(stats.ttest_1samp(sample, 0).confidence_interval())


@pytest.mark.parametrize("value", [436.35, 0.0043635, 43635.2, 200.0, 0.3])
def test_a_needed_amount_is_enough_when_typed_back(value):
    assert value * (1 - 1e-9) <= float(amount_needed(value)) < value * 1.01
    assert float(amount(value)) == pytest.approx(value, rel=0.005)


def sweep(values, mdp):
    costs, chances = mdp
    return jnp.min(costs + chances @ values, axis=1)


def random_mdp(seed):
    rng = np.random.default_rng(seed)
    return rng.uniform(0, 10, (8, 3)), rng.dirichlet(np.full(8, 0.3), (8, 3))


@pytest.mark.parametrize("seed", range(3))
def test_value_iteration_brackets_the_cost_that_quantecon_finds(seed):
    costs, chances = random_mdp(seed)
    optimum = DiscreteDP(-costs, chances, 1 - 1e-7).solve("policy_iteration")
    gain = optimum.mc.stationary_distributions[0] @ costs[np.arange(8), optimum.sigma]
    found = relative_value_iteration(sweep, (costs, chances), np.zeros(8), atol=1e-11)
    assert found.converged
    assert found.gain == pytest.approx(gain, abs=1e-10)  # out of reach in single precision
    early = relative_value_iteration(sweep, (costs, chances), np.zeros(8), atol=1e-11, max_sweeps=2)
    assert not early.converged
    assert early.lower < gain < early.upper
    assert not jax.config.jax_enable_x64


def test_value_iteration_converges_on_a_periodic_chain():
    ring = np.roll(np.eye(4), 1, axis=1)[:, None, :]
    found = relative_value_iteration(sweep, (np.array([[8.0], [0], [0], [0]]), ring), np.zeros(4), atol=1e-9)
    assert found.converged
    assert found.gain == pytest.approx(2)
