"""Each site's mean and deviation per day, from a `History`."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from irplab.core.errors import raise_faults
from irplab.core.history import History
from irplab.core.inputs import Column
from irplab.core.sites import Sites, frozen
from irplab.io.columns.depots import if_depot
from irplab.io.history.doubts import named
from irplab.io.history.use import Spans
from irplab.io.reading import Reading

_TOO_FEW = {
    "sales": "fewer than two days",
    "levels": "too few falls between readings",
    "deliveries": "too few deliveries",
}


def with_moments(sites: Sites, past: History, columns: Sequence[Column]) -> Sites:
    """Return the sites with `mean` and `std` from the days before a replay, where there are two figures or more."""
    filled = _filled(sites, _moments(past, sites, least=2), columns)
    has_figures = {site for (site, _), use in zip(past.series, past.use, strict=True) if not np.isnan(use).all()}
    needing = [
        s for s, name in enumerate(sites.names) if s >= sites.depots or name in has_figures or _has_mean(filled, s)
    ]
    cause = f"{past.source} has fewer than two figures for it before {past.end}. Choose a later replay_from"
    raise_faults(
        [
            sites.fault(site, "too-few-days", f"{cause}, or fill in its {' and '.join(names)}.", column=names[0])
            for site in needing
            if (names := _lacking(filled, site, columns))
        ]
    )
    return filled


def without_moments(sites: Sites, past: History) -> Sites:
    """Undo `with_moments`, so that they can be learnt anew from other days."""
    learnt = np.isin(np.arange(len(sites)), list(_moments(past, sites, least=2)))
    blank = {name: frozen(np.where(learnt, np.nan, sites.or_blank(name))) for name in ("mean", "std")}
    return replace(sites, columns={**sites.columns, **blank})


def with_daily_use(sites: Sites, history: History, columns: Sequence[Column], reading: Reading) -> Sites:
    """Return the sites with `mean` and `std` from a whole history, and tell for which sites it shows too little."""
    kind, source = reading.options.history_kind or "sales", history.source
    moments = _moments(history, sites, least=2 if kind == "sales" else 1)
    filled, listed = _filled(sites, moments, columns), {sites.index[name] for name, _ in history.series}
    supplies = not any(column.customers_only for column in columns if column.name == "mean")
    faults = []
    for site in range(len(sites)):
        if (site >= sites.depots or (supplies and _has_mean(filled, site))) and (
            names := _lacking(filled, site, columns)
        ):
            if site in listed:
                cause, remedies = f"{_TOO_FEW[kind]} for this site. Add records", []
            else:
                cause = "no rows for this site. Spell its name alike in both"
                remedies = if_depot(sites.names[site]) if site >= sites.depots else []
            text = f"{source} has {cause}, or fill in its {' and '.join(names)}."
            faults.append(sites.fault(site, "too-few-days", text, *remedies, column=names[0]))
    raise_faults(faults)
    if moments:
        text = f"{source} gave the {' and '.join(_wanted(columns))} of {named(sites, moments)}, from {kind}."
        reading.note("means-from-history", text)
    if thin := sorted(listed - moments.keys()):
        little = "only one day" if kind == "sales" else _TOO_FEW[kind]
        reading.warn("too-few-days", f"{source} has {little} for {named(sites, thin)}, so {sites.source} is used.")
    return filled


def _moments(history: History, sites: Sites, least: int) -> dict[int, tuple[float, float]]:
    """Return the mean and variance of each site whose series all have at `least` so many figures."""
    by_site: dict[int, list[Spans]] = {}
    for (name, _), use, lengths in zip(history.series, history.use, history.lengths, strict=True):
        if name in sites.index:
            starts = np.flatnonzero(lengths)
            spans = Spans(starts, starts, lengths[starts], use[starts] * lengths[starts])
            by_site.setdefault(sites.index[name], []).append(spans)
    return {
        site: (sum(spans.mean for spans in tanks), sum(spans.variance for spans in tanks))
        for site, tanks in by_site.items()
        if all(spans.size >= least for spans in tanks)
    }


def _filled(sites: Sites, moments: dict[int, tuple[float, float]], columns: Sequence[Column]) -> Sites:
    found = {"mean": sites.or_blank("mean"), "std": sites.or_blank("std")}
    for site, (mean, variance) in moments.items():
        found["mean"][site] = mean
        if not math.isnan(variance):
            found["std"][site] = math.sqrt(variance)
    return replace(sites, columns={**sites.columns, **{name: frozen(found[name]) for name in _wanted(columns)}})


def _wanted(columns: Sequence[Column]) -> list[str]:
    return [column.name for column in columns if column.name in ("mean", "std")]


def _has_mean(sites: Sites, site: int) -> bool:
    return "mean" in sites.columns and not np.isnan(sites["mean"][site])


def _lacking(sites: Sites, site: int, columns: Sequence[Column]) -> list[str]:
    return [name for name in _wanted(columns) if np.isnan(sites[name][site])]
