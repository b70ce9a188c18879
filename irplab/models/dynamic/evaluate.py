"""The referee: a policy's long-run cost, exact where the states are few and simulated elsewhere."""

import numpy as np

from irplab.core.inputs import Document
from irplab.core.model import Verdict
from irplab.core.run import Run
from irplab.core.text import amount
from irplab.models.dynamic.policy import Function, Policy, Table
from irplab.models.dynamic.problem import DynamicProblem
from irplab.models.dynamic.referee.exact import exact_outcome
from irplab.models.dynamic.referee.outcome import Outcome, RuleBroken
from irplab.models.dynamic.referee.replay import replay
from irplab.models.dynamic.referee.rules import Rules, broken, vehicles_needed
from irplab.routing.cost_to_serve import Account

FEW_STATES = 100_000


def evaluate(policy: Policy, samples: int | None, seed: int, run: Run) -> Verdict:
    """Price a policy. With `samples`, it simulates even where it could be exact."""
    problem, warnings = policy.problem, []
    try:
        outcome = None
        if samples is None and (problem.states <= FEW_STATES or isinstance(policy, Table)):
            phases = policy.phases()
            outcome = phases and exact_outcome(problem, phases)
        if not outcome:
            from irplab.models.dynamic.referee.simulate import PRECISION, simulate

            outcome = simulate(policy, samples, seed, run)
            if samples is None and (outcome.half_width or 0) > PRECISION * abs(sum(outcome.costs.values())):
                warnings.append(
                    f"After {outcome.periods:,} periods the interval is still wider than {PRECISION:.1%} of the cost. "
                    "Evaluate with more samples to narrow it."
                )
        replayed, doubts = replay(policy) if problem.replay_from else ({}, [])
    except RuleBroken as error:
        return Verdict(policy, {}, _violations(problem, error.stocks, error.actions))
    if isinstance(policy, Function) and policy.rounded:
        warnings.append(f"The policy's quantities were rounded down to whole units of {problem.unit:g}.")
    details: Document = {"simulated_periods": outcome.periods, "sites": _by_site(problem, outcome)}
    details |= {"replications": outcome.replications} if outcome.replications else {}
    return Verdict(policy, outcome.costs, [], warnings + doubts, outcome.half_width, details | replayed)


def _by_site(problem: DynamicProblem, outcome: Outcome) -> list[Document]:
    """Averages per period. The depot's `sent` is all that it sells."""
    trips, sent, held, missed = (np.array(values) for values in outcome.flows)
    sent[0], missed[0] = sent[0] + missed[0], 0
    columns = {"trips": trips, "sent": problem.unit * sent, "stock": problem.unit * held, "lost": problem.unit * missed}
    rules = Rules.of(problem)
    cost = trips * rules.trip_cost + held * rules.holding_cost + missed * rules.shortage_cost
    # In the long run, a customer sells what it is sent.
    account = Account(columns["sent"] + columns["lost"], columns["lost"], trips, columns["sent"], np.array(cost))
    return [
        {"site": name}
        | (account.row(site) if site else {})
        | {key: round(float(values[site]), 9) for key, values in columns.items()}
        for site, name in enumerate(problem.sites.names)
    ]


def _violations(problem: DynamicProblem, stocks: np.ndarray, actions: np.ndarray) -> list[str]:
    """Return the first case of each constraint that is broken."""
    return [
        f"Constraint {number}: {fault(problem, number, stocks[rows][0], actions[rows][0])} "
        f"The stocks were {_shown(problem, stocks[rows][0])}, and the action {_shown(problem, actions[rows][0])}."
        for number, rows in broken(Rules.of(problem), stocks, actions).items()
        if rows.any()
    ]


def fault(problem: DynamicProblem, constraint: int, stocks: np.ndarray, action: np.ndarray) -> str:
    """Say how an action breaks a constraint."""
    rules, names, unit = Rules.of(problem), problem.sites.names, problem.unit
    if constraint == 1:
        return f"{amount(unit * action.sum())} leaves {names[0]}, which holds only {amount(unit * stocks[0])}."
    if constraint == 2:
        site = 1 + int((stocks + action - rules.capacity)[1:].argmax())
        room = unit * (rules.capacity[site] - stocks[site])
        return f"{names[site]} gets {amount(unit * action[site])}, but has room for {amount(room)}."
    if constraint == 4:
        needed = vehicles_needed(rules, action).sum()
        return f"the deliveries need {needed:.0f} vehicles of {problem.truckload:g}, but there are {problem.vehicles}."
    return f"the quantity for {names[int(action.argmin())]} is negative."


def _shown(problem: DynamicProblem, units: np.ndarray) -> str:
    return ", ".join(f"{name}: {n * problem.unit:g}" for name, n in zip(problem.sites.names, units, strict=True))
