"""Every model and method goes through solve, evaluate, save, load and plot."""

import pytest

import irplab
from irplab.models import NAMES, get_model
from irplab.report.figures import png

METHODS = [(name, method) for name in NAMES for method in get_model(name).methods]
# Few enough to end long before the time limit, which would make a run depend on the clock.
SHORT = {"iterations": 40, "periods": 2000, "rounds": 1, "trials": 2, "eta1": [0, 1], "eta2": [0]}


def small_problem(model):
    names = {p.name for p in model.parameters}
    settings = {name: value for name, value in {"periods": 2, "replications": 3}.items() if name in names}
    return irplab.generate(model.name, customers=3, seed=1, **settings)


@pytest.mark.parametrize(("name", "method"), METHODS, ids=lambda each: getattr(each, "name", each))
def test_the_contract(name, method, tmp_path):
    model = get_model(name)
    problem, options = small_problem(model), {o.name: SHORT[o.name] for o in method.options if o.name in SHORT}
    if method.name == "actual":
        problem = irplab.solve(irplab.load("daily", "merchant", periods=3), "actual").problem
    result, again = (irplab.solve(problem, method.name, time_limit=200, seed=7, **options) for _ in range(2))
    assert result.status in ("optimal", "feasible"), result.warnings
    assert (result.model, result.method, result.seed) == (name, method.name, 7)
    assert (again.plan, again.cost) == (result.plan, result.cost)
    assert result.bound is None or result.bound <= result.cost + 2 * (result.half_width or 0) + 1e-6

    result.save(tmp_path / "result.json")
    loaded = irplab.load_result(tmp_path / "result.json")
    assert (loaded.problem, loaded.plan, loaded.costs) == (problem, result.plan, result.costs)
    assert irplab.evaluate(problem, tmp_path / "result.json").costs == pytest.approx(result.costs)
    assert str(loaded) == str(result)
    if name != "continuous":
        assert loaded.by_site().equals(result.by_site())
    if not method.seeded:
        assert irplab.solve(problem, method.name, time_limit=200, seed=8, **options).cost == result.cost
    assert loaded.to_frame().equals(result.to_frame())
    for kind in model.plots_of(loaded) if method is model.methods[0] else [None]:
        assert png(loaded.plot(kind)).startswith(b"\x89PNG")

    hurried = irplab.solve(problem, method.name, time_limit=1e-3, **options)
    assert hurried.status in ("optimal", "feasible", "no_plan")
    assert hurried.cost is not None or hurried.warnings


@pytest.mark.parametrize("name", NAMES)
def test_a_template_loads_as_the_example(name, tmp_path):
    filled = irplab.load(name, irplab.template(name, tmp_path / "template.xlsx"))
    assert filled == irplab.load(name, get_model(name).example)
