"""Our default: choose each site's pattern of visits over the next days together with the routes, and drive today's.

References
----------
Dror and Ball, "Inventory/routing: Reduction from an annual to a short-period problem".
Christiaens and Vanden Berghe, "Slack induction by string removals for vehicle routing problems".
"""

from irplab.models.daily.methods.patterns.policy import Patterns

__all__ = ["Patterns"]
