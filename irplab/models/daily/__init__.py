"""This morning's routes from a sales history. The model is irplab's own.

Each morning a policy sees the stocks and all earlier demand, and chooses routes and quantities. The deliveries arrive,
after which no stock is above its capacity. Then the day's demand is met or lost. The cost is that of the distance,
the vehicles used, the stops, the closing stock and the lost demand.
"""

from irplab.core.lazy import on_first_use
from irplab.models.daily.problem import DailyProblem

_FOR_NOTEBOOKS = {name: f".plots:{name}" for name in ("calibration_figure", "forecast_figure", "history_figure")}
__getattr__ = on_first_use(__name__, _FOR_NOTEBOOKS)
__all__ = ["DailyProblem", *_FOR_NOTEBOOKS]
