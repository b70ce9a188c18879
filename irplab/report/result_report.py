"""A result's report: the answer first, then the map, what needs attention and the costs, and the assumptions last."""

from collections.abc import Collection, Mapping

import pandas as pd

from irplab.core.inputs import Parameter, shown
from irplab.core.problem import Problem
from irplab.core.result import Result
from irplab.core.text import counted, listing, money, percent
from irplab.report import paper
from irplab.report.figures import png
from irplab.report.fonts import key_to_numbers
from irplab.report.site_maps import busiest_day_map, cost_map

MOST_SITES, MOST_ROWS = 25, 14  # in a table. The workbook has them all
FEW_SITES = 40  # that a small map for each day can show
SHARING = "A route's cost is shared among its stops in proportion to the distance of a direct trip to each."


def result_report(result: Result, figures: Mapping[str, bytes]) -> str:
    """Return it as HTML. `figures` are the model's own, by kind."""
    problem, figures = result.problem, dict(figures)
    title = f"Delivery plan for {problem.sites.source}"
    attention = paper.section("What needs attention", *_attention(result))
    if result.cost is None:
        return paper.page(title, [paper.answer(in_words(result)), attention, assumptions(problem)])
    is_one_day = len({route.day for route in problem.model.map_routes(result)}) <= 1
    is_clear = is_one_day or (len(problem.sites) <= FEW_SITES and "replay" not in result.details)
    own_map = next((figures.pop(kind) for kind in ("map", "routes") if kind in figures and is_clear), None)
    parts = [
        paper.answer(in_words(result)),
        routes_section(result, own_map),
        attention,
        sites_section(result, drawn=figures.pop("costs", None)),
        paper.section("The plan", *_plan(result)),
        paper.section("Figures", *(paper.image(data, kind) for kind, data in figures.items())),
        assumptions(problem, f"The plan was {f'made by the method {result.method}' if result.method else 'given'}."),
    ]
    return paper.page(title, parts)


def in_words(result: Result) -> list[str]:
    """Return the answer in a few sentences."""
    model = result.problem.model
    if result.status in ("infeasible", "no_plan"):
        if result.status == "no_plan":
            return ["No plan was found."]
        broken = (
            "This plan breaks a rule, and cannot be used." if result.plan is not None else "No plan keeps the rules."
        )
        return [broken, *result.warnings[:1]]
    sentences = model.in_words(result) or [_cost_and_service(result)]
    if parts := {name: cost for name, cost in result.costs.items() if abs(cost) >= 0.005 * abs(result.cost or 1)}:
        largest = sorted(parts, key=lambda name: -abs(parts[name]))
        told = listing(
            f"{money(parts[name])} for {model.part_names.get(name, name.replace('_', ' '))}" for name in largest
        )
        sentences.append(f"The main parts of the cost: {told}.")
    if result.status == "optimal":
        sentences.append("No plan costs less.")
    elif result.bound is not None:
        sentences.append(f"No plan costs less than {money(result.bound)}.")
    return sentences


def _cost_and_service(result: Result) -> str:
    model, spread = result.problem.model, f" ± {money(result.half_width)}" if result.half_width else ""
    served = f", and {percent(service.share)} {service.meaning}" if (service := model.service(result)) else ""
    unit = model.cost_unit_of_result(result).replace("expected", "on average")
    customers = counted(len(result.problem.sites.customers), "customer")
    return f"Serving {customers} costs {money(result.cost or 0)}{spread} {unit}{served}."


def routes_section(result: Result, drawn: bytes | None = None, title: str = "The routes") -> str:
    """Return the section with the map: one that is `drawn` already, or else that of the busiest day."""
    key = key_to_numbers(result.problem.sites.labels)
    return paper.section(title, paper.image(drawn or png(busiest_day_map(result)), "map"), paper.note(key or ""))


def _attention(result: Result) -> list[str]:
    tables = {} if result.cost is None else result.problem.model.urgent(result)
    parts = [paper.bullets(result.warnings), *(paper.table(t, title, MOST_SITES) for title, t in tables.items())]
    return parts if any(parts) else ["<p>Nothing.</p>"]


def sites_section(
    result: Result, title: str = "What each customer costs", remark: str = "", drawn: bytes | None = None
) -> str:
    """Return the section with the most expensive sites first. Their map may be `drawn` already."""
    if not result.has_sites:
        return ""
    sites = _by_customer(result).sort_values("cost", ascending=False, kind="stable")
    total, sold = sites["cost"].sum(), (sites["demand"] - sites["lost"]).where(lambda sold: sold > 0)
    sites["lost"] = sites["lost"].where(sites["lost"] > 1e-6 * sites["demand"], 0.0)
    sites = sites.assign(fill_rate=sites["fill_rate"].round(6).map(percent), **{"per unit sold": sites["cost"] / sold})
    top = sites[:5]
    said = SHARING
    if len(sites) > len(top) and total > 0:
        said = (
            f"The five most expensive make up {top['cost'].sum() / total:.0%} of the customers' {money(total)}. {said}"
        )
    table = paper.table(sites, most=MOST_SITES)
    return paper.section(
        title, paper.note(f"{said} {remark}".strip()), table, paper.image(drawn or png(cost_map(result)), "costs")
    )


def _by_customer(result: Result) -> pd.DataFrame:
    """Return `by_site` with a site's products added up. Its visits are those of the product that comes most often."""
    tanks = result.by_site().drop(columns=["address", "product"], errors="ignore")
    how = {name: "max" if name in ("label", "visits") else "sum" for name in tanks.columns[1:]}
    sites = tanks.groupby("site", sort=False, as_index=False).agg(how)
    return sites.assign(fill_rate=(1 - sites["lost"] / sites["demand"]).fillna(1))


def _plan(result: Result) -> list[str]:
    """The first table of a day's plan has its routes, and is never cut."""
    tables = result.problem.model.overview(result)
    parts = [paper.table(t, title, MOST_ROWS if place else None) for place, (title, t) in enumerate(tables.items())]
    return [paper.note("The workbook plan.xlsx has every delivery, and all rows of these tables."), *parts]


def assumptions(problem: Problem, *notes: str, varied: Collection[str] = ()) -> str:
    """Return the section with each parameter that counts, and with how the files were read."""
    given, defaults = problem.given, problem.defaults
    tables = []
    for title, names in [("Given", given), ("Assumed, since nothing was given", defaults)]:
        rows = [_assumption(problem, p) for p in problem.model.parameters if p.name in names and p.name not in varied]
        tables.append(paper.table(pd.DataFrame(rows, columns=["what", "value", "setting"]), title) if rows else "")
    if "fleet" in problem.records and "fleet" not in varied:
        tables.append(paper.table(_fleet(problem), "The fleet", MOST_SITES))
    return paper.section("Assumptions", paper.bullets([*notes, *problem.reading]), *tables)


def _assumption(problem: Problem, parameter: Parameter) -> tuple[str, str, str]:
    value, (meaning, _, automatic) = getattr(problem, parameter.name), parameter.help.partition("; auto: ")
    if meaning.endswith("in place of the column"):
        meaning = f"{parameter.name.replace('_', ' ')}, {meaning.removesuffix(', in place of the column')}"
    if value is None:
        return meaning, automatic or "not set", parameter.name
    if isinstance(value, bool):
        return meaning, "yes" if value else "no", parameter.name
    if parameter.per_hour == 60 and value >= 60:
        return meaning, _as_typed(value, in_minutes=True), parameter.name
    unit = "" if parameter.unit == "quantity" else parameter.unit.removeprefix("money").replace("quantity", "unit")
    return meaning, "none" if value == () else f"{shown(value)} {unit.strip()}".strip(), parameter.name


def _fleet(problem: Problem) -> pd.DataFrame:
    times = {column.name for column in problem.model.layouts["fleet"].numbers if column.per_hour == 60}
    columns = problem.records["fleet"].columns
    return pd.DataFrame({name: [_as_typed(cell, name in times) for cell in cells] for name, cells in columns.items()})


def _as_typed(cell: object, in_minutes: bool) -> str:
    if in_minutes and isinstance(cell, float | int) and cell % 1 == 0:
        return "{:02d}:{:02d}".format(*divmod(int(cell), 60))
    return "" if cell is None else shown(cell) + " minutes" * in_minutes
