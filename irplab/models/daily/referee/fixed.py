"""Fixed routes in a simulation, where later stocks are not known and business goes on after the last of them."""

from irplab.core.run import Run
from irplab.models.daily.demand import forecast
from irplab.models.daily.policy import Decision, Morning, Policy, Timetable
from irplab.models.daily.referee.play import Decide
from irplab.models.daily.referee.rules import as_driven
from irplab.models.daily.routes import deliveries
from irplab.models.daily.state import step


def carried_on(timetable: Timetable) -> Decide:
    """Today's routes count as they are. Later ones bring what fits, and after the last the default method plans."""
    problem = timetable.problem
    last, default = max(timetable.days, default=1), list[Policy]()
    mean = forecast(problem, 1, last).mean

    def decide(morning: Morning, run: Run) -> Decision:
        period = morning.state.period
        if period > last:
            from irplab.models.daily.methods.start import default_policy

            default[:] = default or [default_policy(problem, run)]  # tuned once, and only if it is needed
            run.warn(f"The routes end with period {last}. The days after it are planned by the method patterns.")
            return default[0].decide(morning, run)
        routes = [as_driven(problem, route) for route in timetable.decide(morning, run).routes]
        fitting = routes if period == 1 else step(problem, morning.state, routes, mean[:, period - 1])[1].routes
        if deliveries(fitting) != deliveries(routes):
            run.warn("On some simulated days a fixed delivery did not fit, and was cut.")
        return Decision(fitting)

    return decide
