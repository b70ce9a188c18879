"""Our method `improve`: column generation gives a bound and a first plan, and small MIPs then improve its parts.

`schedules` plans one station at given prices, `master` finds those prices, `dive` makes whole swaps of the fractions,
and `search` puts it all together.

References
----------
Lübbecke and Desrosiers, "Selected Topics in Column Generation".
Shaw, "Using Constraint Programming and Local Search Methods to Solve Vehicle Routing Problems".
"""

from irplab.models.swap.methods.improve.search import improve

__all__ = ["improve"]
