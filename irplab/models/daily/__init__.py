"""This morning's routes from a sales history. The model is irplab's own.

Each morning a policy sees the stocks and all earlier demand, and chooses routes and quantities. The deliveries arrive,
after which no stock is above its capacity. Then the day's demand is met or lost. The cost is that of the distance,
the vehicles used, the stops, the closing stock and the lost demand.
"""

from irplab.models.daily.problem import DailyProblem

__all__ = ["DailyProblem"]
