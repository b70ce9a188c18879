"""irplab: inventory routing for teaching and analysis.

problem = irplab.load("cyclic", "emmen")
result = irplab.solve(problem)
result.plot()
"""

from irplab.core.errors import InputError, IrplabError, SolverError
from irplab.core.problem import Problem
from irplab.core.result import Result
from irplab.models.api import evaluate, generate, load, load_result, solve, template
from irplab.study.reproduction import reproduce
from irplab.study.studies import compare, plot_study, sweep

__all__ = [
    "InputError",
    "IrplabError",
    "Problem",
    "Result",
    "SolverError",
    "compare",
    "evaluate",
    "generate",
    "load",
    "load_result",
    "plot_study",
    "reproduce",
    "solve",
    "sweep",
    "template",
]
