"""A plan as clusters of site numbers, and as the dict that users see."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from irplab.core.errors import InputError, raise_faults, unknown
from irplab.core.inputs import Document, Parameter
from irplab.core.names import name_key
from irplab.models.cyclic.problem import CyclicProblem
from irplab.models.cyclic.schedules import Schedule
from irplab.routing.shortest import Tour

_SHAPE = 'A plan looks like {"clusters": [{"sites": ["A", "B"], "days": [1, 4, 6]}]}.'


class Cluster(NamedTuple):
    """Customers that share a truck: their tour, and its delivery days."""

    tour: Tour
    days: Schedule


def read_plan(problem: CyclicProblem, plan: Document) -> list[Cluster]:
    """Return a plan's clusters, with sites as numbers.

    Parameters
    ----------
    problem
        Whose sites the plan names.
    plan
        A dict like `result.plan`. Only sites and days are read: base stocks and (s, S) follow from them.
    """
    entries = plan.get("clusters") if isinstance(plan, Mapping) else None
    if not isinstance(entries, list | tuple):
        raise InputError(f"The plan has no list of clusters. {_SHAPE}")
    index = {name_key(name): site for site, name in enumerate(problem.sites.names)}
    days = Parameter("days", (), "", "integers", low=1, high=problem.cycle_length)
    clusters, faults = [], []
    for number, entry in enumerate(entries, 1):
        if not (isinstance(entry, Mapping) and isinstance(entry.get("sites"), list | tuple) and "days" in entry):
            faults.append(f"Cluster {number} needs a list of sites and a list of days. {_SHAPE}")
            continue
        names = [name_key(name) for name in entry["sites"]]
        faults += [f"Cluster {number}: {unknown('site', name, index)}" for name in names if name not in index]
        try:
            clusters.append(
                Cluster(tuple(index.get(name, 0) for name in names), tuple(sorted(days.check(entry["days"]))))
            )
        except InputError as error:
            faults.append(f"Cluster {number}: {error}")
    raise_faults(faults)
    return clusters


def as_plan(problem: CyclicProblem, clusters: Sequence[Cluster]) -> Document:
    ordered = sorted(clusters, key=lambda cluster: min(cluster.tour))
    return {
        "clusters": [{"sites": [problem.sites.names[i] for i in tour], "days": list(days)} for tour, days in ordered]
    }
