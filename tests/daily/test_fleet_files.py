"""Fleets as planners write them down, the referee's word on each rule, and what drivers get to see."""

import json
from io import StringIO

import pandas as pd
import pytest
from daily_cases import METHODS, route, solve

import irplab
from irplab.app.edited import applied
from irplab.app.edits import Edits
from irplab.models.daily.demand import forecast
from irplab.models.daily.methods.clients import make_clients
from irplab.models.daily.methods.estimates import Corrections, estimate_costs
from irplab.models.daily.policy import this_morning
from irplab.report.geojson import routes_geojson

THREE = "name,lat,lon,capacity,stock,mean,std\nDepot,52,5,,,,\nAlder,52.1,5,600,0,100,10\nBirch,52,5.15,600,0,100,10\n"
SITES = """name,role,x,y,allowed,label,address,closed_days
North,depot,0,0,,,,
South,depot,0,100,,,,Tue
A1,customer,0,10,,Alder,Mill Lane 4,
B2,customer,0,90,small van,Birch,"Quay 9, Ost",
"""
TANKS = "site,product,capacity,stock,mean\nA1,oil,90,0,20\nA1,gas,90,0,20\nB2,oil,90,0,20\n"
FLEET = """name,depot,count,compartments,start,end,time_cost
lorry,North,1,60 30,,,
small van,North,1,50,13:00,17:00,0.5
small van,South,1,50,,,
"""


def frame(text):
    return pd.read_csv(StringIO(text))


def two_depots(sites=SITES, tanks=TANKS, fleet=FLEET, **changes):
    settings = {"tanks": frame(tanks), "fleet": fleet and frame(fleet), "shortage_cost": 50, "periods": 1}
    return irplab.load("daily", frame(sites), **settings | {"today": "2026-03-02"} | changes)


def trip(*stops, **labels):
    return labels | {"stops": [{"site": site, "product": kind, "quantity": quantity} for site, kind, quantity in stops]}


@pytest.fixture
def with_fleet(write):
    return lambda text: irplab.load("daily", write(THREE), fleet=write(text, "fleet.csv"), periods=1)


@pytest.mark.parametrize("method", METHODS)
def test_a_type_keeps_its_hours(with_fleet, method):
    result = solve(with_fleet("name,capacity,start,end\nlate van,2400,13:00,20:00\n"), method)
    assert result.to_frame()["arrival"].between(13 * 60, 20 * 60).all() and len(result.to_frame()) == 2


def test_own_hours_replace_the_usual_day_but_not_the_depots(write):
    fleet = frame("name,capacity,start,end\nvan,100,05:00,00:00\n")
    free, bound = (
        irplab.load("daily", frame(THREE).assign(**hours), fleet=fleet)
        for hours in ({}, {"open": "06:00", "close": "18:00"})
    )
    assert [(each.vehicle_types[0].start, each.vehicle_types[0].end) for each in (free, bound)] == [
        (300, 1440),
        (360, 1080),
    ]


def test_a_cost_per_km_is_no_fixed_cost(with_fleet, write):
    result = solve(with_fleet("name,capacity,cost per km\nlorry,3000,9\nvan,2400,0.5\n"))
    assert result.costs["fixed"] == 0 and result.cost == pytest.approx(0.5 * result.problem.tour_length([1, 2]))
    fuel = irplab.load("fuel", "fuel-10")
    fleet = fuel.records["fleet"].to_frame().rename(columns={"fixed_cost": "cost per km"})
    with pytest.raises(irplab.InputError, match="no column fixed_cost"):
        fuel.replace(fleet=fleet)


@pytest.mark.parametrize(
    "titles",
    [
        "cost per day,cost per km,cost per hour",
        "Fixed cost (€),Cost (€/km),Hourly rate",
        "day rate,€/km,Kosten pro h",
        "fixed_cost,distance_cost,time_cost (per hour)",
    ],
)
def test_the_three_costs_are_told_apart(with_fleet, titles):
    (van,) = with_fleet(f"name,capacity,{titles}\nvan,100,80,0.5,30\n").vehicle_types
    assert (van.fixed_cost, van.distance_cost, van.time_cost) == (80, 0.5, 0.5)


@pytest.mark.parametrize(
    "cell",
    [
        "12000 8000 8000",
        "12000/8000/8000",
        "12000,8000,8000",
        "12000; 8000; 8000",
        "12000 + 2x8000",
        "[12000, 8000, 8000]",
    ],
)
def test_compartments_as_people_write_them(with_fleet, cell):
    (truck,) = with_fleet(f'name,compartments\ntruck,"{cell}"\n').vehicle_types
    assert (truck.compartments, truck.capacity) == ((12000, 8000, 8000), 28000)


@pytest.mark.parametrize(
    ("fleet", "words"),
    [
        ("name,capacity,compartments\ntruck,900,3\n", "taken to have 3 compartments of 300 each"),
        ("name,capacity,compartments\ntruck,900,400 300\n", "its compartments hold 700"),
        ("name,capacity,time_cost\ntruck,900,45\n", "If it is for an hour, write 0.75"),
        ("name,capacity,start\ntruck,900,6\n", "A start of 6 is read as minutes"),
        ("name,capacity,cost per mile\ntruck,900,2\n", "is not converted"),
        ("name,capacity,depot\ntruck,900,Utrecht\n", "is taken to mean 'Depot'"),
    ],
)
def test_a_guess_about_the_fleet_is_told(with_fleet, fleet, words):
    assert words in " ".join(with_fleet(fleet).warnings)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"fleet": FLEET.replace("60 30", "12 000 8 000")}, "row 2: compartments is '12 000 8 000'"),
        ({"fleet": FLEET.replace("60 30", "")}, "row 2: it has no capacity"),
        ({"fleet": FLEET.replace("60 30", "13x5")}, "13 compartments"),
        ({"fleet": FLEET.replace("South", "Suoth")}, "Did you mean 'South'"),
        ({"fleet": FLEET.replace("South", "A1")}, "'A1' is a customer"),
        ({"fleet": FLEET.replace("South", "North")}, "the same name and depot"),
        ({"fleet": FLEET.replace("17:00", "06:00")}, "starts at 13:00 and ends at 06:00"),
        ({"sites": SITES.replace("small van", "smal van")}, r"\(B2\): in allowed: .* Did you mean 'small van'"),
    ],
)
def test_a_faulty_fleet_is_refused(changes, words):
    with pytest.raises(irplab.InputError, match=words):
        two_depots(**changes)


def test_vehicles_without_a_depot():
    plain = SITES.replace("small van", "")
    enough, counted = (two_depots(plain, fleet=None, vehicle_capacity=200, vehicles=count) for count in (None, 2))
    assert {each["depot"] for each in solve(enough).details["today"]["routes"]} == {"North", "South"}
    assert "all of them start at 'North'" in " ".join(counted.warnings)


@pytest.mark.parametrize(
    ("planned", "words"),
    [
        (trip(("A1", "oil", 50), ("A1", "gas", 40), vehicle=1), "50 of oil and 40 of gas do not fit its compartments"),
        (trip(("A1", "oil", 5), ("A1", "gas", 5), vehicle=2), "do not fit its compartments (50)"),
        (trip(("B2", "oil", 5), type="lorry"), "a 'lorry' may not call at 'B2'"),
        (route(("B2", 5, 12 * 60), vehicle=2), "at 14:30 at the earliest"),
        (route(("B2", 5, 16 * 60), vehicle=2), "it is back at 17:30"),
        (
            trip(("B2", "oil", 30), type="small van", depot="south"),
            "30 is taken from 'South, oil', which holds only 25",
        ),
        (trip(("B2", "oil", 5), vehicle=3, period=2), "no vehicle drives from 'South' on Tue"),
    ],
)
def test_the_referee_names_each_broken_rule(planned, words):
    result = irplab.evaluate(two_depots(tanks=TANKS + "South,oil,,0,25\n", periods=2), {"routes": [planned]})
    assert result.status == "infeasible" and words in result.warnings[0]


def test_time_is_paid_from_leaving_to_return():
    result = irplab.evaluate(two_depots(service_time=6), {"routes": [trip(("B2", "oil", 50), vehicle=2)]})
    assert (result.costs["transport"], result.costs["time"]) == (180, 0.5 * 186)
    assert "time" not in irplab.evaluate(two_depots(fleet=FLEET.replace("0.5", "")), {"routes": []}, samples=2).costs


def test_a_type_at_two_depots_needs_one_named():
    with pytest.raises(irplab.InputError, match=r"depot is missing\. Add it, as one of North, South"):
        irplab.evaluate(two_depots(), {"routes": [trip(("B2", "oil", 5), type="small van")]})


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("supply", "today"), [("South,oil,,0,0\n", "2026-03-02"), ("", "2026-03-03")])
def test_the_far_depot_steps_in_where_the_near_one_is_empty_or_closed(method, supply, today):
    routes = solve(two_depots(tanks=TANKS + supply, today=today), method).details["today"]["routes"]
    assert [each["depot"] for each in routes if "B2" in json.dumps(each["stops"])] == ["North"]


@pytest.mark.parametrize("method", METHODS)
def test_each_waste_stream_gets_routes_of_its_own(method):
    problem = irplab.generate("daily", 8, 1, products=3, replay_days=7, collection=True)
    fleet = problem.records["fleet"].to_frame().assign(compartments=1)
    result = solve(problem.replace(fleet=fleet), method)
    streams = result.to_frame().groupby(["period", "vehicle", "route"])["product"].agg(set)
    assert (streams.map(len) == 1).all() and len(set.union(*streams)) == 3


def test_the_sheets_say_what_goes_where_and_the_plan_reads_back(tmp_path, monkeypatch):
    result = solve(problem := two_depots())
    monkeypatch.setattr(type(problem.model), "plots_of", lambda *_: ())
    result.export(tmp_path)
    sheets = pd.read_excel(tmp_path / "plan.xlsx", sheet_name=None, engine="calamine")
    steps = sheets["driver 1"][sheets["driver 1"]["route"] == 1]
    loaded, dropped = steps[steps["do"] == "load and leave"], steps[steps["do"] == "deliver"]
    assert loaded["compartment"].tolist() == ["1", "2"] and (loaded["quantity"] <= [60, 30]).all()
    (product,) = set(loaded["product"])  # each tank takes a whole load
    assert dropped[["product", "quantity", "compartment"]].to_numpy().tolist() == [[product, 90, "1 (60) + 2 (30)"]]
    assert dropped[["label", "address"]].iloc[0].tolist() == ["Alder", "Mill Lane 4"]
    assert "B2, Birch, Quay 9, Ost (" in " ".join(sheets["routes"]["stops"]) and "compartments" in sheets
    for name in ("plan.csv", "plan.xlsx"):
        assert irplab.evaluate(problem, tmp_path / name).cost == pytest.approx(result.cost)
    again = irplab.load_result(tmp_path / "result.json")
    assert again.problem == problem and again.to_frame().equals(result.to_frame())


def test_a_number_joins_the_files_and_the_maps_show_name_and_street():
    sites = "Shop No,Shop Name,Street,lat,lon,capacity,mean\n31,Alder,Mill Lane 4,52.15,5.2,900,50\n"
    result = solve(irplab.load("daily", frame(sites), depot="52.1,5.1", columns={"name": "Shop No"}, periods=1))
    about = json.loads(routes_geojson(result))["features"][-1]["properties"]
    assert (about["name"], about["label"], about["address"]) == ("31", "Alder", "Mill Lane 4")
    assert "Alder" in [text.get_text() for text in result.plot().axes[0].texts]
    live = result.map(tiles=False)
    live.pick(1)
    assert "Mill Lane 4" in live._card.value and "Alder" in live._pin.icon.html


def test_an_address_may_be_all_that_names_the_sites():
    problem = irplab.load("daily", frame(THREE.replace("name", "address")))
    assert problem.sites.names == ("Depot", "Alder", "Birch") and not problem.sites.texts


def test_what_if_a_depot_opens_or_closes():
    data = irplab.load("daily", frame(THREE), vehicle_capacity=2000, periods=1)
    opened = applied(data, Edits().adding({"lat": "52.09", "lon": "5"}, depot=True), {})
    assert solve(opened).cost < solve(data).cost
    for closed in (two_depots(skip="South"), applied(two_depots(), Edits().closing("South", True), {})):
        assert [each.name for each in closed.vehicle_types] == ["lorry", "small van"] and closed.sites.depots == 1
    typed = applied(two_depots(), Edits().typing("A1", {"allowed": "lorry", "label": "Ash"}), {})
    assert typed.sites.labels[2] == "Ash" and [by_site[2] for by_site in typed.allowed.values()] == [True, False, False]


def test_the_stocks_of_a_later_morning_with_one_depot_that_has_enough():
    sites = frame(SITES).drop(columns="allowed").assign(mean=[30, None, 20, 20], capacity=[None, None, 90, 90])
    policy = solve(irplab.load("daily", sites, vehicle_capacity=100, shortage_cost=50, periods=1)).plan
    answers = [policy(stocks, period=3) for stocks in ({"North": 0, "A1": 0, "B2": 90}, [0, 0, 90], [0, 999, 0, 90])]
    assert answers[0] == answers[1] == answers[2] and [each["depot"] for each in answers[0]["routes"]] == ["South"]


@pytest.mark.parametrize(
    ("allowed", "kind", "fleet"),
    [
        ("jeep", "oil", "name,capacity,fixed_cost\ntruck,9000,60\njeep,2000,60\n"),
        ("", "gas", "name,compartments,fixed_cost\ntruck,9000,60\n"),
    ],
)
def test_a_visit_that_nobody_can_share_is_priced_as_a_trip_of_its_own(allowed, kind, fleet):
    """At a lower price, tomorrow would always look cheaper than today, and the site be put off."""
    sites = frame(f"name,x,y,allowed\nDepot,0,0,\nHut,0,30,{allowed}\n" + "".join(f"S{n},{n},3,\n" for n in range(8)))
    tanks = frame(f"site,product\nHut,{kind}\n" + "".join(f"S{n},oil\n" for n in range(8)))
    problem = irplab.load("daily", sites, tanks=tanks, fleet=frame(fleet), capacity=1200, mean=100)
    clients = make_clients(this_morning(problem), forecast(problem))
    prices = estimate_costs(problem, clients, Corrections(visit=0.4)).usual_visit  # as tuning may find for the others
    assert prices[1] == pytest.approx(60 + 2 * 30) and prices[2:].max() < 20


def test_a_list_of_plates_with_a_column_for_each_compartment(with_fleet):
    problem = with_fleet("Number plate;Comp 1;Comp 2;Comp 3;start;end\nAB 1;9 000;6000;0;0600;1400\nAB 2;500;;200;;\n")
    assert [(each.name, each.compartments) for each in problem.vehicle_types] == [
        ("AB 1", (9000, 6000)),
        ("AB 2", (500, 200)),
    ]
    assert "1400 is read as minutes, and so as 23:20" in " ".join(problem.warnings)
    assert "9000 6000" in problem.summary() and "10:00 to 23:20" in problem.summary()


def test_what_has_no_effect_is_said_to_have_none():
    tanks = frame(TANKS).assign(**{"Minimum drop": 10}).to_csv(index=False)
    said = " ".join(two_depots(tanks=tanks, fleet=FLEET.replace(",,,", ",,,1"), time_cost=2).warnings)
    assert "Give minimum_drop in the sites table" in said and "If it means minimum" not in said
    assert "gives each type its time_cost" in said


def test_a_site_s_number_serves_for_skip_and_on_the_next_morning(write, tmp_path, cli):
    sites = write("No,Name,x,y\n1,Depot,0,0\n31,Alder,0,5\n32,Birch,5,0\n33,Cedar,5,5\n")
    tanks = write("No,product,capacity,stock,mean\n31,oil,90,0,9\n32,oil,90,90,9\n33,oil,90,0,9\n", "tanks.csv")
    solve(irplab.load("daily", sites, tanks=tanks, skip="Cedar", shortage_cost=9, periods=1)).save(tmp_path / "r.json")
    stocks = write("No,product,stock\n31,oil,90\n32,oil,0\n33,oil,0\n", "stocks.csv")
    decision = json.loads(cli("decide", tmp_path / "r.json", stocks, "--period", 2, "--json").out)
    assert [stop["site"] for each in decision["routes"] for stop in each["stops"]] == ["Birch"]
