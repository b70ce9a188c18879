"""Instances by the recipe of section 3.5.1: those of the consistent model's group a, with a deviation."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from irplab.core.inputs import Document, Parameter
from irplab.models.consistent import generate

if TYPE_CHECKING:
    import pandas as pd

_SHARES = {"low": (0.1, 0.2), "medium": (0.2, 0.3), "high": (0.4, 0.5)}
OPTIONS = (
    Parameter("deviation", "medium", "10–20%, 20–30% or 40–50% of the mean", "text", choices=tuple(_SHARES)),
    generate.CORDEAU,
    generate.PERIODS,
    generate.SAMPLE,
)


def random_problem(customers: int, seed: int, deviation: str, **options: Any) -> tuple[pd.DataFrame, Document]:
    sites, settings = generate.random_problem(customers, seed, **options)
    return with_deviation(sites, np.random.default_rng([seed, 1]), deviation), settings


def with_deviation(sites: pd.DataFrame, rng: np.random.Generator, deviation: str = "medium") -> pd.DataFrame:
    return sites.assign(std=(sites["mean"] * rng.uniform(*_SHARES[deviation], len(sites))).round(2))
