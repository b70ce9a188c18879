"""The methods of the dynamic model, the default first. Each imports its search only when it is run."""

from functools import partial

from irplab.core.inputs import Parameter
from irplab.core.method import Method, Search, method
from irplab.models.dynamic import checks

_ANY = f"{checks.MOST_CUSTOMERS} customers"
_PROGRAM = f"a size of {checks.MOST_WORK:,}: customers × vehicles × the depot's stock levels × a vehicle's load levels"
_LEARNING = (
    Parameter("periods", 100_000, "of training", "integer", low=1, high=10**8),
    Parameter("learning_rate", 40.0, "α is this over 5000 + t − 1", above_low=True, high=5000),
    Parameter("exploration_decay", 0.999983, "ε is this to the power t", high=1),
    Parameter("forgetting", 0.9, "the decay of the eligibility trace", symbol="λ", high=1),
    Parameter("powers", (1, 2, 3, 0.5), "of a site's stock, as features", "numbers", above_low=True, high=20),
    Parameter(
        "as_printed", False, "whether the features are the plain powers, and not recombined", "flag", added_later=True
    ),
)


@method(
    "price",
    (
        "ours: prices stock and vehicles, solves each customer's own MDP, and tunes the prices by simulation. "
        f"Up to {checks.FEW_STATES:,} states, the default is value-iteration instead"
    ),
    Parameter("trials", 40, "to simulate after the first ten; moving prices get half", "integer", low=1),
    Parameter("tighten_bound", True, "whether to try moving prices too, for a better bound and policy", "flag"),
    time_limit=120,
    size_limit=_PROGRAM,
    check_size=checks.check_program,
)
def _price() -> Search:
    from irplab.models.dynamic.methods.price.search import price

    return price


@method(
    "value-iteration",
    "the paper's Algorithm 3: the optimal policy",
    time_limit=300,
    size_limit=f"a size of {checks.MOST_STATES:,}: the number of states × (vehicles + 1)",
    check_size=checks.check_states,
    seeded=False,
)
def _value_iteration() -> Search:
    from irplab.models.dynamic.methods.value_iteration.search import value_iteration

    return value_iteration


@method(
    "crl",
    "the paper's Algorithm 1: learns the values of post-decision states",
    *_LEARNING,
    time_limit=120,
    size_limit=_PROGRAM,
    check_size=checks.check_program,
)
def _crl() -> Search:
    from irplab.models.dynamic.methods.crl import crl

    return crl


@method(
    "lcrl",
    "the paper's section 4.1: crl's values at the end of a lookahead over scenarios",
    Parameter("horizon", 1, "periods of lookahead", "integer", "T", low=1, high=10),
    Parameter("scenarios", 20, "in the lookahead", "integer", low=1, high=100),
    Parameter("value_function", True, "whether the lookahead ends in crl's values", "flag"),
    *_LEARNING,
    time_limit=120,
    size_limit=_PROGRAM,
    check_size=checks.check_program,
)
def _lcrl() -> Search:
    from irplab.models.dynamic.methods.lcrl.search import lcrl

    return lcrl


@method(
    "s-S",
    "the paper's Algorithm 2: a reorder point and a level for each customer",
    Parameter("patience", 10, "trials without a gain before it stops", "integer", "t*", low=1),
    Parameter("increment", 0.01, "first cut in the use of vehicles, as a share of them", above_low=True),
    Parameter("multiplier", 1.1, "of the cut, after a gain", symbol="m", low=1),
    time_limit=120,
    size_limit=_ANY,
)
def _s_s() -> Search:
    from irplab.models.dynamic.methods.s_s import reorder

    return reorder


@method(
    "power-of-two",
    "the paper's section 5.2: visits every 1, 2, 4, ... periods",
    Parameter("tau", 4, "the longest interval is 2 to this power", "integer", "τ", high=7),
    Parameter(
        "as_printed", False, "whether a visit is one vehicle, whatever it should bring", "flag", added_later=True
    ),
    time_limit=60,
    size_limit=_ANY,
    seeded=False,
)
def _power_of_two() -> Search:
    from irplab.models.dynamic.methods.power_of_two import power_of_two

    return power_of_two


_DEEP = (
    Parameter("constraints", "penalty", "how training meets them", "text", choices=("penalty", "projection")),
    Parameter("vehicle_penalty", 2.0, "for each vehicle too many, as a multiple of a mean trip's cost"),
)


def _deep(name: str, help: str, periods: int = 200_000) -> Method:
    def load() -> Search:
        from irplab.models.dynamic.methods.ppo.search import ALGORITHMS, train_network

        return partial(train_network, algorithm=ALGORITHMS[name])

    training = Parameter("periods", periods, "of training", "integer", low=1, high=10**8)
    return method(name, help, training, *_DEEP, time_limit=600, size_limit=_ANY)(load)


METHODS = (
    *(_price, _value_iteration, _crl, _lcrl, _s_s, _power_of_two),
    _deep("ppo", "the paper's Appendix 8: deep reinforcement learning", periods=1_000_000),
    _deep("reinforce", "named in Appendix 8: ppo's actor, which learns from the plain returns without a critic"),
    _deep("td-lambda", "named in Appendix 8: ppo's actor and critic, with one step on each batch of λ-returns"),
    _deep("a2c", "in place of Appendix 8's A3C: the same updates on n-step returns, with the actors in step"),
)
