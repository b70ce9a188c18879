"""Costs and service in HTML: of one result, and of several side by side."""

from collections.abc import Sequence

from irplab.app.scenarios import site_changes, table_changes
from irplab.app.state import Scenario
from irplab.app.views.forms import in_words
from irplab.core.inputs import shown
from irplab.core.result import Result
from irplab.core.text import html_text, money, percent
from irplab.study.differences import Finding, Gap


def _parts(result: Result) -> dict[str, float]:
    """Return those that are more than a solver's rounding."""
    return {
        name: part for name, part in result.costs.items() if abs(part) > 1e-7 * sum(map(abs, result.costs.values()))
    }


def answer(scenario: Scenario, baseline: Scenario) -> str:
    """Return the cost and the service, large."""
    result, model = scenario.result, scenario.result.problem.model
    spread = f" ± {money(result.half_width)}" if result.half_width else ""
    cost = f"<strong>{money(result.cost or 0)}</strong>{spread}<br>cost {html_text(model.cost_unit_of_result(result))}"
    tiles = [cost]
    if service := model.service(result):
        tiles.append(f"<strong>{percent(service.share)}</strong><br>{html_text(service.meaning)}")
    parts = " · ".join(f"{in_words(name).lower()}\u00a0{money(part)}" for name, part in _parts(result).items())
    html = f"<p>{html_text(parts)}</p>"
    if scenario is not baseline:
        gap = scenario.gap_to(baseline)
        against = html_text(baseline.name) + (", with the change in stock valued" if gap.is_stock_valued else "")
        change, doubt = in_brief(gap)
        html = f"<p><b>{change or 'No change'}</b> against {against}{f': {doubt}' if doubt else ''}</p>{html}"
    today = "".join(f"<p>{html_text(text)}</p>" for text in model.in_words(result)[:1])
    return f'<div class="irplab-tiles">{"".join(f"<div>{tile}</div>" for tile in tiles)}</div>{html}{today}'


def in_brief(gap: Gap) -> tuple[str, str]:
    """Return a gap in a few words, and what must be said beside it. Both are empty where nothing changes."""
    if gap.verdict is Finding.OTHER_HORIZON:
        return "Not comparable", "it covers other days"
    doubts = ["at other service, which has no price"] * (gap.verdict is Finding.OTHER_SERVICE)
    if abs(gap.size) <= 1e-5 * abs(gap.base):
        return "", "".join(doubts)
    if gap.is_within_luck:
        return "No real difference", "; ".join(
            [f"{gap.in_figures} may be luck", *doubts, *["on one seed"] * gap.on_one_seed]
        )
    doubts += ["on one seed, so perhaps luck"] * gap.on_one_seed + ["on these few days"] * gap.on_few_days
    return gap.in_figures, "; ".join(doubts)


def side_by_side(scenarios: Sequence[Scenario]) -> str:
    """Return a table with a column for each scenario.

    The first is the baseline, and the others have their change from it.
    """
    results, rows = [scenario.result for scenario in scenarios], []
    first, gaps = results[0], [scenario.gap_to(scenarios[0]) for scenario in scenarios]
    for name in dict.fromkeys(name for result in results for name in _parts(result)):
        base, parts = _parts(first).get(name, 0.0), [_parts(result).get(name, 0.0) for result in results]
        # A part has no interval of its own, so its change shows only where the total's is real.
        changes = [_change(part - base, base) * gap.is_real for part, gap in zip(parts, gaps, strict=True)]
        rows.append((html_text(in_words(name)), list(map(_cell, map(money, parts), changes))))
    rows += [*_total_rows(scenarios, gaps), *_service_rows(results), *_setting_rows(scenarios)]
    head = "".join(f"<th>{html_text(scenario.name)}</th>" for scenario in scenarios)
    body = "".join(f"<tr><td>{title}</td>{''.join(f'<td>{c}</td>' for c in cells)}</tr>" for title, cells in rows)
    return f'<table class="irplab-side-by-side"><thead><tr><th></th>{head}</tr></thead><tbody>{body}</tbody></table>'


def _total_rows(scenarios: Sequence[Scenario], gaps: Sequence[Gap]) -> list[tuple[str, list[str]]]:
    """Return the costs of the plans on show, and their differences over all seeds."""
    rows = [("<b>Total cost</b>", [f"<b>{money(each.result.cost or 0)}</b>" for each in scenarios])]
    valued = [each.outcomes[0].cost_with_stock for each in scenarios]
    if any(valued):
        rows.append(("<b>With the change in stock valued</b>", [f"<b>{money(v)}</b>" if v else "" for v in valued]))
    if gaps[1:]:
        rows.append(("<b>Difference</b>", ["", *map(_difference, gaps[1:])]))
    return rows


def _difference(gap: Gap) -> str:
    change, doubt = in_brief(gap)
    return _cell(
        change or "None", "; ".join(filter(None, [doubt, f"the mean over {gap.seeds} seeds" * (gap.seeds > 1)]))
    )


def _service_rows(results: Sequence[Result]) -> list[tuple[str, list[str]]]:
    services = [result.problem.model.service(result) for result in results]
    if (known := next(filter(None, services), None)) is None:
        return []
    cells = []
    for service in services:
        points = round(100 * (service.share - services[0].share), 2) if service and services[0] else 0
        cells.append(
            _cell(percent(service.share), f"{points:+g} points".replace("-", "−") if points else "") if service else ""
        )
    return [(f"<b>Service</b> <small>% {html_text(known.meaning)}</small>", cells)]


def _setting_rows(scenarios: Sequence[Scenario]) -> list[tuple[str, list[str]]]:
    """Return those in which they differ."""
    first = scenarios[0].result.problem
    settings = [
        {"method": each.result.method, **each.entries.settings.own_options, **each.result.problem.parameters}
        | {
            "sites": site_changes(first, each.result.problem),
            "cost_counted": first.model.cost_unit_of_result(each.result),
        }
        | {"other_tables": ", ".join(table_changes(first, each.result.problem))}
        | {"search": "stopped early" if each.result.details.get("interrupted") else ""}
        for each in scenarios
    ]
    texts = {name: [shown(own.get(name, "")) for own in settings] for other in settings for name in other}
    return [(in_words(name), list(map(html_text, row))) for name, row in texts.items() if len(set(row)) > 1]


def _cell(figure: str, change: str) -> str:
    return f"{figure} <small>{change}</small>" if change else figure


def _change(gap: float, base: float) -> str:
    if abs(gap) <= 1e-5 * abs(base):
        return ""
    size = ("+" if gap > 0 else "−") + money(abs(gap))
    return f"{size} ({gap / abs(base):+.1%})".replace("-", "−") if base else size
