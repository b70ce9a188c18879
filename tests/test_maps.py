"""What each model puts on the map, the static maps, and the GeoJSON file."""

import json
import re
from functools import cache
from itertools import combinations, pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import irplab
from irplab.core.text import percent
from irplab.models import NAMES
from irplab.report.figures import draw_sites, new_figure, png
from irplab.report.live_map.ground import Ground, pixels, view_of
from irplab.report.map_marks import MapMarks

HOSTILE = "<img src=x onerror=alert(1)>"


@cache
def result_of(model):
    if model == "daily":
        return irplab.solve(irplab.load("daily", "bakery", replay_from="2019-04-24"))
    name = "dynamic-crl" if model == "dynamic" else f"{model}-result"
    return irplab.load_result(Path(__file__).parent / f"saved/format-1/{name}.json")


@pytest.mark.parametrize("model", ["classic", "consistent", "continuous", "cyclic", "daily", "fuel", "swap"])
def test_the_routes_on_the_map_are_those_that_are_paid_for(model):
    result = result_of(model)
    problem, routes = result.problem, result.problem.model.map_routes(result)
    driven = sum(problem.distance(list(route.path[:-1]), list(route.path[1:])).sum() for route in routes)
    paid = problem.distance_cost * driven + (problem.trip_cost * len(routes) if model == "cyclic" else 0)
    assert paid == pytest.approx(result.costs["transport"])


@pytest.mark.parametrize("model", ["classic", "consistent", "cyclic", "daily", "fuel", "intraday"])
def test_a_stock_rises_by_what_the_routes_bring(model):
    result = result_of(model)
    model, routes = result.problem.model, result.problem.model.map_routes(result)
    for site in result.problem.sites.customers:
        (curve,) = model.stock_curves(result, site)
        brought = sum(
            q for route in routes for stop, q in zip(route.path[1:], route.quantities, strict=False) if stop == site
        )
        assert np.diff(curve.levels).clip(0).sum() == pytest.approx(brought, abs=1e-5)
        assert (np.diff(curve.times) >= 0).all() and max(curve.levels) <= curve.capacity + 1e-6


@pytest.mark.parametrize("model", ["classic", "consistent", "continuous", "cyclic", "daily", "fuel", "intraday"])
def test_each_vehicle_on_the_map_calls_where_the_plan_says(model):
    result = result_of(model)
    plan, names = result.to_frame(), result.problem.sites.names
    number = {"cyclic": "cluster", "fuel": "route"}.get(model, "vehicle")
    on_map = [
        (re.search(r"\d+", route.vehicle)[0], names[site])
        for route in result.problem.model.map_routes(result)
        for site in route.path[1:-1]
    ]
    assert sorted(on_map) == sorted(zip(plan[number].astype(str), plan["site"], strict=True))


def test_each_tank_on_the_map_goes_where_its_itinerary_says():
    result = result_of("swap")
    model, names = result.problem.model, result.problem.sites.names
    for tank, itinerary in next(iter(model.overview(result).values()))[["tank", "sites"]].to_numpy():
        legs = [route.path for route in model.map_routes(result) if route.vehicle == f"Tank {tank}"]
        stays = re.sub(r" \(\d+\)", "", itinerary).split(" > ")
        assert [(names[start], names[end]) for start, end in legs] == list(pairwise(stays))


def test_a_vehicles_trips_are_told_apart():
    shown = irplab.solve(irplab.load("daily", "bakery", periods=1, vehicles=1, vehicle_capacity=1500)).map()
    dashes = {each["properties"]["style"].get("dashArray") for each in shown._shapes.data["features"]}
    assert {"", "9 7"} <= dashes and {"1.1", "2.1"} <= set(shown._numbers.values())
    shown.vehicle.value = "Vehicle 1, trip 2"
    assert {number[0] for number in shown._numbers.values()} == {"2"}


@pytest.mark.parametrize(
    ("share", "text"), [(0.98, "98.0%"), (0.999, "99.9%"), (0.9995, "99.95%"), (0.99996, "99.996%"), (1, "100%")]
)
def test_a_high_service_keeps_the_digits_that_show_what_is_missed(share, text):
    assert percent(share) == text


@pytest.mark.parametrize("model", NAMES)
def test_every_model_has_a_map_with_a_card_and_a_service(model):
    result = result_of(model)
    shown = result.map()
    shown.pick(len(result.problem.sites) - 1)
    assert "<polyline" in shown._card.value and "nan" not in shown._card.value
    assert {"image/png", "application/vnd.jupyter.widget-view+json"} <= shown._repr_mimebundle_().keys()
    assert 0.5 < result.problem.model.service(result).share <= 1


@pytest.mark.parametrize(
    ("model", "dataset", "met"),
    [
        ("consistent", "bars-8", lambda p: np.minimum(p.opening, p.demand.sum(axis=1))[1:].sum() / p.demand.sum()),
        ("swap", "swap-6", None),
        ("fuel", "fuel-10", None),
    ],
)
def test_service_without_any_delivery_is_what_the_opening_stocks_meet(model, dataset, met):
    problem = irplab.load(model, dataset)
    result = irplab.evaluate(problem, {"moves": [], "refills": []} if model == "swap" else {"routes": []})
    demand = problem.rate[1:].sum() if model == "fuel" else problem.demand.sum()
    expected = met(problem) if met else 1 - result.costs["shortage"] / problem.shortage_cost / demand
    assert problem.model.service(result).share == pytest.approx(expected)


@cache
def on_the_globe():
    sites = {"name": ["Depot", HOSTILE, "B $1 $2"], "lat": [60, 60, 61], "lon": [10, 12, 10], "mean": [None, 1, 1]}
    problem = irplab.load("fuel", pd.DataFrame(sites), speed=10)
    stops = [{"site": name, "quantity": 1} for name in sites["name"][1:]]
    return irplab.evaluate(problem, {"routes": [{"vehicle": "small", "stops": stops}]})


def test_out_writes_geojson_only_for_sites_on_the_globe(tmp_path):
    assert "routes.geojson" not in [path.name for path in result_of("fuel").export(tmp_path)]
    on_the_globe().export(tmp_path)
    line, *points = json.loads((tmp_path / "routes.geojson").read_text(encoding="utf-8"))["features"]
    assert line["geometry"] == {"type": "LineString", "coordinates": [[10, 60], [12, 60], [10, 61], [10, 60]]}
    assert [stop["site"] for stop in line["properties"]["stops"]] == [HOSTILE, "B $1 $2"]
    assert line["properties"]["distance"] == pytest.approx(on_the_globe().costs["transport"])
    assert [point["properties"]["role"] for point in points] == ["depot", "customer", "customer"]


def test_a_name_stays_text_on_the_map():
    shown = on_the_globe().map()
    shown.pick(1)
    for html in (shown._card.value, shown._pin.icon.html):
        assert "&lt;img" in html and "<img" not in html


def test_ones_own_sites_get_a_background_only_on_request(monkeypatch):
    def addresses(shown):
        return [layer.url for layer in shown.leaflet.layers if hasattr(layer, "url")]

    own, emmen = "https://tiles.example/{z}/{x}/{y}.png", irplab.load("cyclic", "emmen")
    example = irplab.evaluate(emmen, {"clusters": [{"sites": [name], "days": [1]} for name in emmen.sites.names[1:]]})
    assert (addresses(on_the_globe().map()), addresses(on_the_globe().map(own))) == ([], [own])
    assert "tiles.example" in on_the_globe().map(own)._tiles.notice.value
    assert (len(addresses(example.map())), addresses(example.map(False)), addresses(result_of("fuel").map(True))) == (
        1,
        [],
        [],
    )
    monkeypatch.setenv("IRPLAB_TILES", "off")
    assert addresses(example.map()) == []
    with pytest.raises(irplab.InputError, match="must start with http"):
        example.map("javascript:{z}{x}{y}")


@pytest.mark.parametrize("span", [1e-3, 100, 1e7])
def test_a_plane_keeps_its_shape_and_scale_on_the_live_map(span):
    points = 5 * span + span * np.random.default_rng(0).random((20, 2))
    ground = Ground.under(points, on_globe=False)
    _, zoom = view_of(ground.lon_lat(points), (800, 400))
    on_screen = pixels(ground.lon_lat(points), zoom)
    assert (on_screen - on_screen[0]) * [1, -1] * ground.per_pixel(zoom, 0) == pytest.approx(
        points - points[0], rel=1e-4
    )
    assert 250 < np.ptp(on_screen[:, 1]) <= 400
    assert ground.own(*ground.lon_lat(points)[3]) == pytest.approx(points[3], abs=1e-3 * span)


def drawn(problem, size):
    figure, axes = new_figure(size=size)
    points = draw_sites(axes, problem)
    png(figure)
    return axes, axes.transData.transform(points), axes.findobj(MapMarks)[0]


@pytest.mark.parametrize("size", [(9, 3), (4, 7)])
def test_a_static_maps_scale_bar_measures_true_distances_in_any_direction(size):
    for problem in (on_the_globe().problem, irplab.load("classic", "classic-12")):
        _, at, marks = drawn(problem, size)
        ends = marks.bar.get_transform().transform(marks.bar.get_xydata())
        per_pixel = float(re.search(r"[\d.]+", marks.length.get_text())[0]) / (ends[1, 0] - ends[0, 0])
        for site in (1, 2):
            assert per_pixel * np.hypot(*(at[site] - at[0])) == pytest.approx(problem.distances[0, site], rel=0.02)


@pytest.mark.parametrize("seed", range(4))
def test_a_static_maps_labels_cover_neither_each_other_nor_a_site(seed):
    _, at, marks = drawn(irplab.generate("classic", 39, seed), (5, 4))
    boxes = [label.get_window_extent().padded(-0.5) for label in marks.labels if label.get_visible()]
    assert len(boxes) >= 34
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert not any(box.contains(*point) for box in boxes for point in at)
