"""One way to state and solve a MIP: PuLP's expressions, solved by CBC or HiGHS.

mip = Mip()
x, y = mip.binary(), mip.continuous(high=4)
mip.add(3 * x + y >= 5)
mip.minimise(10 * x + y)
solution = mip.solve(Run(time_limit=5, solver="highs"))
solution.status, solution.objective, solution.bound, solution[x]
"""

from irplab.algorithms.mip.wrapper import Expression, Mip, Solution, Variable

__all__ = ["Expression", "Mip", "Solution", "Variable"]
