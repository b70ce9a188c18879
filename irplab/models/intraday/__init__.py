"""Stores whose random demand varies within the day. Each morning, a policy fixes that day's routes.

From chapter 4 of Alarcón Ortega, "The management of time in Inventory Routing Problems".
"""

from irplab.core.lazy import on_first_use
from irplab.models.intraday.problem import IntradayProblem

_FOR_NOTEBOOKS = {
    "simulate": ".evaluate:simulate",
    "program": ".methods.decomposition.program",
    "Outlook": ".methods.outlook:Outlook",
    "plots": ".plots",
}
__getattr__ = on_first_use(__name__, _FOR_NOTEBOOKS)
__all__ = ["IntradayProblem", *_FOR_NOTEBOOKS]
