"""A user's function gets the same arguments in every model that takes a policy."""

import pytest

import irplab
from irplab.core.user_policy import UserPolicy

NO_DELIVERIES = {"daily": {"routes": []}, "intraday": {"routes": []}, "dynamic": {}}


@pytest.mark.parametrize("model", NO_DELIVERIES)
def test_a_default_is_kept_and_the_period_is_found_by_its_name(model):
    seen = set()

    def policy(stocks, safety=50, period=None):
        seen.add((safety, period))
        return NO_DELIVERIES[model]

    irplab.evaluate(irplab.generate(model, 2, seed=1), policy)
    assert {safety for safety, _ in seen} == {50}
    assert min(period for _, period in seen) == 1


@pytest.mark.parametrize(
    ("function", "gets"),
    [
        (lambda stocks: stocks, "S"),
        (lambda levels, when: (levels, when), ("S", "P")),
        (lambda stocks, when, past: (when, past), ("P", "H")),
        (lambda stocks, history, when: (history, when), ("H", "P")),
        (lambda stocks, *, period: period, "P"),
        (lambda stocks, day=1: day, "P"),
        (lambda stocks, day=14: day, 14),
        (lambda stocks, safety=1, **more: (safety, more), (1, {})),
    ],
)
def test_what_each_argument_gets(function, gets):
    assert UserPolicy(function, ["period", "history"]).ask("S", period=lambda: "P", history=lambda: "H") == gets


def test_a_wrapper_that_hands_everything_on_gets_the_period():
    assert UserPolicy(lambda *given, **named: given, ["period"]).ask("S", period=lambda: "P") == ("S", "P")


@pytest.mark.parametrize(
    ("function", "words"),
    [(lambda: None, "no argument for the stocks"), (lambda stocks, period, safety: None, "'safety' needs a default")],
)
def test_an_argument_that_cannot_be_filled_is_named(function, words):
    with pytest.raises(irplab.InputError, match=words):
        irplab.evaluate(irplab.generate("intraday", 2, seed=1), function)
