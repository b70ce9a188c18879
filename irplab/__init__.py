"""irplab: inventory routing for teaching and analysis.

>>> problem = irplab.load("swap", "swap-6")
>>> irplab.solve(problem, "greedy").status
'feasible'
"""

from irplab import aliases
from irplab.core.diagnostics import Diagnostic, Remedy
from irplab.core.errors import InputError, IrplabError, SolverError
from irplab.core.inputs import Column, parameter
from irplab.core.maps import MapRoute, Service, StockCurve
from irplab.core.method import Proposal
from irplab.core.model import Model, Verdict
from irplab.core.problem import Problem
from irplab.core.result import Result
from irplab.core.run import Run
from irplab.models import register
from irplab.models.api import evaluate, load_result, solve
from irplab.models.forecasts import forecast
from irplab.models.problems import generate, load, template
from irplab.models.road_distances import roads
from irplab.study.reproduction import reproduce
from irplab.study.studies import compare, plot_study, sweep
from irplab.study.summary import summarise
from irplab.study.tanks import rank_tanks
from irplab.teach.learning import environment
from irplab.version import __version__ as __version__

aliases.install()

__all__ = [
    "Column",
    "Diagnostic",
    "InputError",
    "IrplabError",
    "MapRoute",
    "Model",
    "Problem",
    "Proposal",
    "Remedy",
    "Result",
    "Run",
    "Service",
    "SolverError",
    "StockCurve",
    "Verdict",
    "compare",
    "environment",
    "evaluate",
    "forecast",
    "generate",
    "load",
    "load_result",
    "parameter",
    "plot_study",
    "rank_tanks",
    "register",
    "reproduce",
    "roads",
    "solve",
    "summarise",
    "sweep",
    "template",
]
