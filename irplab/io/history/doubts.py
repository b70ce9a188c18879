"""Signs that a history is not what it was taken for."""

import math
from collections.abc import Iterable, Mapping
from datetime import date

import numpy as np

from irplab.core.diagnostics import Diagnostic, Remedy
from irplab.core.sites import Sites
from irplab.core.text import amount, listing
from irplab.io.columns.titles import concepts, fit
from irplab.io.history.log import Log, split, tanks_of
from irplab.io.history.use import from_deliveries, from_levels, from_sales, from_sums, in_time_order, pooled
from irplab.io.reading import Reading


def named(sites: Sites, chosen: Iterable[int]) -> str:
    return listing(repr(sites.names[site]) for site in chosen)


def is_left_out(
    reading: Reading, code: str, found: str, setting: str, skips: bool, whens: tuple[str, str], **place: object
) -> bool:
    """Return whether something is left out: as the `setting` says, or else if it `skips`.

    The finding is `found`, with "left out" or "kept" at its end. `whens` are the conditions for the two.
    """
    choice = getattr(reading.options, setting)
    skips = skips if choice is None else choice == "skip"
    text = f"{found} {'left out' if skips else 'kept'}."
    if choice is None:
        reading.warn(code, text, Remedy(whens[0], {setting: "skip"}), Remedy(whens[1], {setting: "keep"}), **place)
    else:
        reading.note(code, text, **place)
    return skips


def warn_of_kind(log: Log, sites: Sites, reading: Reading) -> None:
    """Warn if a history that is read as sales looks like another kind, or has gaps."""
    by_site = {site: records for site, records in log.by_site.items() if site >= sites.depots}
    if reading.options.history_kind is None and by_site:
        site = max(by_site, key=lambda site: len(by_site[site]))
        trend = _trend(by_site)
        if sign := _sign_of_levels(log, trend):
            use = sum(pooled(from_levels(records).clear).mean for records in tanks_of(by_site[site]))
            reading.tell(_other_kind(log, sign, "levels", sites.names[site], by_site[site], use))
            return  # among levels, a day without a reading does no harm
        if sign := _sign_of_deliveries(log, by_site):
            use = from_deliveries(by_site[site]).mean
            reading.tell(_other_kind(log, sign, "deliveries", sites.names[site], by_site[site], use))
        elif trend == "rises":
            reading.warn(
                "history-kind",
                f"{log.source} nearly always rises, like a meter or a bin that fills up, but is read as each day's "
                "sales. Give the differences, or the room left as levels.",
                Remedy.setting("If they are sales", history_kind="sales"),
            )
    if reading.options.missing_days is None:
        _warn_of_gaps(log, sites, reading)


def _other_kind(log: Log, sign: str, kind: str, name: str, records: np.ndarray, use: float) -> Diagnostic:
    """Return the warning that sales may be another `kind`, which would give the site `name` that `use`."""
    text = (
        f"{log.source} looks like {kind}: {sign}. It is read as sales, so {name!r} uses "
        f"{amount(from_sales(records).mean)} a day."
    )
    if math.isnan(use):
        text, other = f"{text} As {kind}, it would have too few records.", []
    else:
        other = [Remedy.setting(f"If they are {kind}", f"{amount(use)} a day", history_kind=kind)]
    return Diagnostic.warning("history-kind", text, *other, Remedy.setting("If they are sales", history_kind="sales"))


def _sign_of_levels(log: Log, trend: str | None) -> str | None:
    if "demand" in concepts(log.title) or trend == "rises":
        return None
    if fit("levels", log.title):
        return f"its column is called {log.title!r}"
    if trend == "falls":
        return "it falls step by step, and then jumps"
    return "it has a column for the capacity" if log.beside_capacity else None


def _trend(by_site: Mapping[int, np.ndarray]) -> str | None:
    """Return whether the figure "falls" or "rises" far more often than chance allows, by Moore and Wallis's sign test.

    Sales with a weekly rhythm can pass it too, if they fall from Monday on. So then the jumps must not be weekly.
    """
    falls, rises, variance = np.zeros(7), np.zeros(7), 0.0  # counted by weekday
    for of_site in by_site.values():
        for records in map(in_time_order, split(of_site, "series").values()):
            change, weekday = np.diff(records["quantity"]), records["day"][1:] % 7
            falls += np.bincount(weekday, change < 0, 7)
            rises += np.bincount(weekday, change > 0, 7)
            variance += (np.count_nonzero(change) + 2) / 12
    steps = falls.sum() + rises.sum()
    for trend, along, jumps, least in [("falls", falls, rises, 0.6), ("rises", rises, falls, 0.8)]:
        share = along.sum() / max(1, steps)
        weekly = jumps.sum() >= 8 and np.sort(jumps)[-2:].sum() > 0.8 * jumps.sum() and share < 0.8
        if share >= least and along.sum() - steps / 2 >= 2.5 * math.sqrt(variance) and not weekly:
            return trend
    return None


def _sign_of_deliveries(log: Log, by_site: Mapping[int, np.ndarray]) -> str | None:
    if fit("deliveries", log.title):
        return f"its column is called {log.title!r}"
    lumpy = 0
    for records in by_site.values():
        daily = from_sales(records).used
        loads = daily[daily > 0]
        # A slow seller has many zeros too, but sells one or two at a time.
        lumpy += 3 <= len(loads) <= 0.3 * len(daily) and loads.std() < 0.5 * loads.mean() and loads.mean() > 5
    return "most days have nothing, and the others a large load" if 2 * lumpy > len(by_site) else None


def has_sums(log: Log, sites: Sites, reading: Reading) -> bool:
    """Return whether each row of sales is the sum of many days: as the user says, or as their regular dates suggest."""
    if reading.options.missing_days is not None or fit("levels", log.title) or fit("deliveries", log.title):
        return reading.options.missing_days == "summed"
    if any(np.diff(np.unique(records["day"])).min(initial=7) < 7 for records in log.by_site.values()):
        return False
    gaps = np.concatenate([np.diff(np.unique(records["day"])) for records in log.by_site.values()])
    periods = {"week": gaps == 7, "fortnight": gaps == 14, "month": (gaps >= 28) & (gaps <= 31)}
    period = next((name for name, fits in periods.items() if fits.sum() >= max(2, 0.8 * len(gaps))), None)
    if period is None or _trend(log.by_site):
        return False
    site, records = max(log.by_site.items(), key=lambda pair: len(pair[1]))
    sums, name = from_sums(records), sites.names[site]
    if not sums.size:
        return False
    remedies = [
        Remedy.setting("If that is right", missing_days="summed"),
        Remedy.setting(
            "If the rows are deliveries", f"{amount(from_deliveries(records).mean)} a day", history_kind="deliveries"
        ),
        Remedy.setting(
            "If each is one day's sales", f"{amount(from_sales(records).mean)} a day", missing_days="unknown"
        ),
    ]
    reading.warn(
        "missing-days",
        f"{log.source} has a row for each {period}. Each is taken as the sum of its {period}, the last of which ends "
        f"on {date.fromordinal(int(sums.end[-1]))}. That gives {name!r} {amount(sums.mean)} a day.",
        *remedies,
    )
    return True


def _warn_of_gaps(log: Log, sites: Sites, reading: Reading) -> None:
    by_site = log.by_site
    rows_by_day = {site: np.bincount(records["day"] - records["day"].min()) for site, records in by_site.items()}
    skipped = {site: np.mean(rows == 0) for site, rows in rows_by_day.items()}
    if not (gaps := [site for site, share in skipped.items() if share > 0]):
        return
    worst = max(gaps, key=skipped.__getitem__)
    records = by_site[worst]
    if math.isnan(mean := from_sales(records).mean):
        return
    whose = f" for {sites.names[worst]!r}" if len(gaps) > 1 else ""
    text = (
        f"{log.source} skips days for {named(sites, gaps)}: {skipped[worst]:.0%} of them{whose}. "
        f"They count as missing, which gives it {amount(mean)} a day."
    )
    with_zeros = f"{amount(from_sales(records, log.days).mean)} a day"
    remedies = [Remedy.setting("If nothing was sold on them", with_zeros, missing_days="zero")]
    if reading.options.history_kind is None and not math.isnan(spread := from_deliveries(records).mean):
        remedies.append(
            Remedy.setting("If the rows are deliveries", f"{amount(spread)} a day", history_kind="deliveries")
        )
    remedies.append(Remedy.setting("If they are missing", missing_days="unknown"))
    reading.warn("missing-days", text, *remedies, sites=tuple(sites.names[site] for site in gaps))
