"""The public holidays of a country, from the library holidays."""

from datetime import date
from functools import lru_cache

from irplab.core.diagnostics import Diagnostic
from irplab.core.errors import InputError, unknown


def public_holidays(country: str, first: date, end: date) -> dict[date, str]:
    """Return the names of the holidays from `first` up to `end`, in a `country` such as DE or DE-BY."""
    years = (_of_year(country, year) for year in range(first.year, end.year + 1))
    return {day: name for year in years for day, name in year.items() if first <= day < end}


@lru_cache(maxsize=64)
def _of_year(country: str, year: int) -> dict[date, str]:
    import holidays

    code, region = _known(country)
    found = holidays.country_holidays(code, subdiv=region, years=year, language="en_US")
    names = {day: [name for name in found.get_list(day) if name != "Sunday"] for day in sorted(found)}  # as in Sweden
    return {day: on_day[0] for day, on_day in names.items() if on_day}


def _known(country: str) -> tuple[str, str | None]:
    """Return the code of the country and of its region, or raise an error that lists those there are."""
    import holidays

    code, _, region = country.strip().upper().replace("_", "-").partition("-")
    try:
        regions = {name.upper(): name for name in holidays.country_holidays(code).subdivisions}
    except (NotImplementedError, TypeError):
        text = f"country is {country!r}, but must be a code of ISO 3166, such as NL, or DE-BY with a region."
        raise InputError(Diagnostic.error("bad-value", text)) from None
    if region and region not in regions:
        text = unknown("region", region, regions) if regions else f"{code} has no regions. Give {code} alone."
        raise InputError(Diagnostic.error("bad-value", f"country is {country!r}. {text}"))
    return code, regions.get(region)
