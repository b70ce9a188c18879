"""Our default: choose each site's pattern of visits over the next days together with the routes, and drive today's."""

from irplab.models.daily.methods.patterns.policy import Patterns

__all__ = ["Patterns"]
