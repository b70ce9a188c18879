"""Reading a plan that anyone may have typed."""

from collections.abc import Mapping
from typing import Any

from irplab.core.errors import InputError, raise_faults, unknown
from irplab.core.inputs import Parameter
from irplab.io.table import name_key
from irplab.models.cyclic.costs import Cluster
from irplab.models.cyclic.problem import CyclicProblem

_SHAPE = 'A plan looks like {"clusters": [{"sites": ["A", "B"], "days": [1, 4, 6]}]}.'


def read_plan(problem: CyclicProblem, plan: Any) -> list[Cluster]:
    """Only sites and days are read. Base stocks and (s, S) follow from them, and are worked out anew."""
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
