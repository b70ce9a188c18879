"""Stores whose random demand varies within the day. Each morning, a policy fixes that day's routes.

From chapter 4 of Alarcón Ortega, "The management of time in Inventory Routing Problems".
"""

from irplab.models.intraday.problem import IntradayProblem

__all__ = ["IntradayProblem"]
