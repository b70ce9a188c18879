import ast
import json
import subprocess
import sys

import pytest
from helpers import INPUTS, ROOT, load

import irplab

SAVED = ROOT / "tests" / "saved"


def test_importing_loads_no_heavy_library():
    code = "import sys, irplab, irplab.cli; print({'jax', 'numba', 'matplotlib', 'ipywidgets'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_imports_point_one_way():
    rank = {
        "core": 0,
        "algorithms": 1,
        "io": 1,
        "forecasting": 2,
        "report": 2,
        "routing": 3,
        "models": 4,
        "study": 5,
        "teach": 6,
        "app": 6,
        "cli": 7,
    }
    rank["version"] = 0
    for path in (ROOT / "irplab").glob("*/**/*.py"):
        layer, model, *_ = path.relative_to(ROOT / "irplab").parts
        tree = ast.parse(path.read_text(encoding="utf-8"))
        if (layer, model) == ("core", "model.py"):  # its hooks for files name the readers' types, in annotations only
            tree.body = [node for node in tree.body if not ast.unparse(node).startswith("if TYPE_CHECKING")]
        for node in ast.walk(tree):
            if not isinstance(node, ast.Import | ast.ImportFrom):
                continue
            assert not getattr(node, "level", 0), f"{path} has a relative import"
            for name in node.names:
                package, *parts = f"{getattr(node, 'module', '')}.{name.name}".strip(".").split(".")
                if package != "irplab":
                    continue
                other_layer, other_model, *_ = [*parts, None]
                assert rank[other_layer] <= rank[layer], path
                if layer == "models" and {model, other_model} <= set(irplab.models.NAMES):
                    assert other_model == model or (model, other_model) == ("continuous", "consistent"), path


def test_jax_keeps_its_global_settings(example_result):
    import jax.numpy as jnp

    assert example_result.details["mdp"]["converged"]
    assert jnp.zeros(1).dtype == "float32"


def test_replace_leaves_the_original_and_checks_the_copy(example):
    assert (example.replace(holding_cost=0.1).holding_cost, example.holding_cost) == (0.1, 0.2)
    with pytest.raises(irplab.InputError, match="Did you mean 'holding_cost'"):
        example.replace(holding_costs=0.1)
    with pytest.raises(AttributeError):
        example.holding_cost = 1
    with pytest.raises(ValueError, match="read-only"):
        example.sites["mean"][1] = 0


def test_a_result_shows_the_defaults_it_relied_on():
    problem = irplab.load("cyclic", INPUTS / "clean.csv", trip_cost=5)
    assert problem.defaults["vehicle_capacity"] == 1000
    assert not {"trip_cost", "capacity"} & problem.defaults.keys()
    assert "vehicle_capacity=1000" in str(irplab.solve(problem, "step-by-step"))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"method": "line_search"}, "Did you mean 'line-search'"),
        ({"round": 2}, "Did you mean 'rounds'"),
        ({"time_limit": -1}, "above 0"),
        ({"solver": "gurobi"}, "cbc or highs"),
        ({"seed": 1.5}, "whole number"),
    ],
)
def test_solve_names_a_wrong_argument(example, settings, words):
    with pytest.raises(irplab.InputError, match=words):
        irplab.solve(example, **settings)


def test_compare_has_a_row_for_each_method(clean_result):
    table = irplab.compare(load(), ["step-by-step", "joint"]).set_index("method")
    assert table.loc["step-by-step", "cost"] == pytest.approx(clean_result.cost)
    assert table.loc["step-by-step", "bound"] <= table.loc["joint", "cost"] <= clean_result.cost


def test_compare_keeps_its_rows_when_a_method_refuses():
    table = irplab.compare(irplab.generate("dynamic", 9), ["power-of-two", "value-iteration"])
    assert list(table["status"]) == ["feasible", "no_plan"]
    assert "Use the method price" in table["warnings"][1]


def test_sweep_tries_every_combination_and_keeps_infeasible_ones(example):
    table = irplab.sweep(example, options={"rounds": 1}, vehicle_capacity=[100, 1200], trip_cost=[0, 100])
    assert list(table["status"]) == ["infeasible"] * 2 + ["feasible"] * 2
    assert "Raise vehicle_capacity" in table["warnings"][0]
    assert table["cost"][2] < table["cost"][3] == pytest.approx(irplab.solve(example, rounds=1).cost)


def test_sweep_checks_all_values_first(example):
    with pytest.raises(irplab.InputError, match="trip_cost is -1"):
        irplab.sweep(example, trip_cost=[1, -1])


def test_problems_and_results_load_back_equal(tmp_path):
    problem = load("no-coordinates.csv", distances=INPUTS / "roads.csv", history=INPUTS / "history.csv")
    result = irplab.solve(problem, "step-by-step")
    problem.save(tmp_path / "problem.json")
    result.save(tmp_path / "result.json")
    assert irplab.load("cyclic", tmp_path / "problem.json").to_dict() == problem.to_dict()
    assert irplab.load_result(tmp_path / "result.json") == result
    assert irplab.load("cyclic", tmp_path / "result.json") == problem


@pytest.mark.parametrize("path", sorted(SAVED.glob("*/*.json")), ids=lambda path: f"{path.parent.name}/{path.name}")
def test_files_of_every_released_format_open_whole(path):
    saved = json.loads(path.read_text(encoding="utf-8"))
    problem = irplab.load(saved["model"], path)
    kept, opened = saved.get("problem", saved), problem.to_dict()
    assert all(opened[key] == kept[key] for key in ("sites", "tables", "parameters"))
    assert kept["defaults"].items() <= opened["defaults"].items()
    if "plan" in saved:
        result = irplab.load_result(path)
        again = {key: value for key, value in result.to_dict().items() if key in saved}
        assert again | {"problem": None} == saved | {"problem": None, "cost": pytest.approx(saved["cost"])}
        assert list(map(str, result.diagnostics)) == saved["warnings"]
        assert irplab.evaluate(problem, result).cost == pytest.approx(saved["cost"], rel=1e-3)


def test_a_later_format_asks_for_an_upgrade(write):
    with pytest.raises(irplab.InputError, match=r"format 99.*Upgrade"):
        irplab.load_result(write('{"format": 99}', "result.json"))
