"""What chapter 4 of the thesis claims, recomputed."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from irplab.core.inputs import Document
from irplab.models.api import solve
from irplab.models.problems import generate
from irplab.study.claims.verdicts import Claim, Scale, finding, listed, not_comparable, percent

SOURCE = 'Alarcón Ortega, "The management of time in Inventory Routing Problems", chapter 4'
SLIPS = (
    "Equation 4.1 divides the cost of a lost sale by the number of subperiods.",
    "Equation 4.4 sums one subperiod too many.",
    "Equation 4.7 takes the chance of the mean demand, and its q′ is a stock level.",
    'Descriptive samples lie at (ς − 0.5)/ψ. In section 4.4.4, lost sales "smaller than" a percentage looks reversed.',
    "Section 4.5.1's ν fits a week's demand, not a day's. CD-PFA and RD-PFA are one method.",
)
ASSUMED = (
    "The town, the stores' profiles and their windows.",
    "The lookahead's reward, reset, sample size and percentage.",
)
_METHODS: list[tuple[str, Document]] = [
    ("order-up-to", {}),
    *(("chance", {"cover": days}) for days in (1, 2, 3)),
    ("decomposition", {}),
    *(("lookahead", {"horizon": days}) for days in (2, 3, 4)),
    ("full-day", {}),
]
_GAPS: dict[tuple[str, int, object], list[float]] = {  # by table, place in a case, and level
    ("4.2, holding cost", 1, "low"): [10.7, 53.2, 20.2, 12.7, 35.4, 4.8, 1.3, 4.0],
    ("4.2, holding cost", 1, "medium"): [14.2, 26.3, 16.1, 17.6, 17.5, 3.9, 2.4, 1.5],
    ("4.2, holding cost", 1, "high"): [26.2, 16.9, 22.6, 31.3, 8.3, 5.9, 4.1, 1.5],
    ("4.3, customers", 0, 5): [26.0, 39.7, 26.3, 27.3, 24.5, 7.0, 2.6, 2.4],
    ("4.3, customers", 0, 10): [17.5, 34.2, 21.1, 22.6, 22.5, 5.0, 2.6, 1.7],
    ("4.3, customers", 0, 20): [10.9, 30.8, 17.2, 17.1, 19.1, 3.9, 2.5, 2.4],
    ("4.3, customers", 0, 40): [13.6, 23.7, 13.9, 15.2, 15.6, 3.7, 2.7, 2.8],
    ("4.4, variation", 2, 0.1): [21.1, 33.4, 19.5, 20.2, 21.4, 5.6, 2.3, 1.9],
    ("4.4, variation", 2, 0.25): [15.0, 31.7, 19.8, 20.8, 20.1, 4.4, 2.8, 2.4],
    ("4.4, variation", 2, 0.4): [14.9, 31.2, 19.6, 20.6, 19.7, 4.7, 2.6, 2.7],
}
_TOWN = "The thesis's stores are not public. Ours are made up, with another balance of transport and holding."


def tables(scale: Scale) -> Iterator[Claim]:
    cases = list(product((5, 10, 20, 40), ("low", "medium", "high"), (0.1, 0.25, 0.4)))
    # At reduced size a third, in which each level is equally frequent.
    cases = scale.pick([case for k, case in enumerate(cases) if (k + k // 3 + k // 9) % 3 == 0], cases)
    rows = []
    for seed, (customers, holding, variation) in enumerate(cases):
        problem = generate(
            "intraday", customers, seed, holding=holding, variation=variation, replications=scale.pick(2, 50)
        )
        rows.append([list(solve(problem, method, **options).costs.values()) for method, options in _METHODS])
    parts = np.array(rows)  # by case, method and part
    totals = parts.sum(axis=2)
    gaps = totals[:, :-1] / totals[:, :-1].min(axis=1, keepdims=True) - 1
    mean = gaps.mean(axis=0)
    yield finding(
        "Table 4.2: each lookahead beats each of the five rules",
        "2 to 5% above the best, and 17 to 32%",
        listed(mean, ".0%"),
        mean[5:].max() < mean[:5].min(),
        _TOWN,
    )
    yield percent("Table 4.2: lookahead 3 under order-up-to", 12.3, (1 - totals[:, 6] / totals[:, 0]).mean(), _TOWN)
    for (table, place, level), published in _GAPS.items():
        ours = gaps[[case[place] == level for case in cases]].mean(axis=0)
        yield percent(f"Table {table} {level}: OU, CC1 to 3, RD, ALA2 to 4 above the best", published, ours, _TOWN)
    saved, shares = (1 - parts[:, 6] / parts[:, 8]).mean(axis=0), (parts[..., 2] / totals).mean(axis=0)
    by_day = (1 - totals[:, 6] / totals[:, 8]).mean()
    yield finding(
        "Table 4.5: planning by subperiod beats full-day planning", "so it does", f"by {by_day:.1%}", by_day > 0, _TOWN
    )
    yield percent("Table 4.5: by how much", 24.5, by_day, _TOWN)
    yield percent("Table 4.6: saved in holding and in transport", [13.1, 9.9], saved[[1, 0]], _TOWN)
    yield percent("Table 4.6: the share of lost sales, by subperiod and full-day", [3, 13], shares[[6, 8]], _TOWN)
    yield not_comparable(
        "Table 4.1: the time of a six-day run", "284 to 711 s", "There each routing takes a second by design."
    )


EXPERIMENTS = (tables,)
