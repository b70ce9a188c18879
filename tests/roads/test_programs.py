"""Against the real Valhalla and OSRM, in this process and as servers on 127.0.0.1. `make test-roads` runs these."""

import json
import os
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.request import urlopen

import numpy as np
import pandas as pd
import pytest
from served import free_port

import irplab
from irplab.routing.roads.osrm import Osrm
from irplab.routing.roads.valhalla import Valhalla

pytestmark = pytest.mark.roads

LIECHTENSTEIN = Path(__file__).parents[3] / "shared/benchmarks/roads/liechtenstein.osm.pbf"
BLOCK = 0.01  # degrees, which near the equator are 1.112 km either way
KM = 1.112
# The rows of the bridges between two towns, each with what it bans.
BRIDGES = {0: {"maxweight": "10"}, 2: {"maxheight": "3.5"}, 4: {"hazmat": "no"}, 6: {}}
SITES = {"Depot": (0, 6), "East": (0, 9), "Far": (3, 12), "Corner": (7, 0)}  # by row and column


def position(row, column):
    return 1 + row * BLOCK, 11 + column * BLOCK


def sites(**more):
    rows = [(name, *position(*place)) for name, place in (SITES | more).items()]
    return pd.DataFrame(rows, columns=["name", "lat", "lon"])


def km(table, start, end):
    return table.set_index(["from", "to"])["km"][start, end]


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """A made-up map: two grids of 8 by 8 crossings with four bridges between them, and a third that has none."""
    import osmium

    folder = tmp_path_factory.mktemp("map")
    crossings = [(row, column) for row in range(8) for column in [*range(16), *range(20, 28)]]
    number = {crossing: place for place, crossing in enumerate(crossings, 1)}
    streets = [(a, b) for a in crossings for b in [(a[0] + 1, a[1]), (a[0], a[1] + 1)] if b in number]
    with osmium.SimpleWriter(str(folder / "town.osm.pbf")) as writer:
        for crossing in crossings:
            writer.add_node(osmium.osm.mutable.Node(id=number[crossing], location=position(*crossing)[::-1]))
        for way, (start, end) in enumerate(streets, 1):
            if (ban := BRIDGES.get(start[0]) if (start[1], end[1]) == (7, 8) else {}) is not None:
                tags = {"highway": "secondary", "maxspeed": "60"} | ban
                writer.add_way(osmium.osm.mutable.Way(id=way, nodes=[number[start], number[end]], tags=tags))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(folder / "cache"))
        yield folder / "town.osm.pbf"


@contextmanager
def running(command, port, folder):
    with (folder / f"{port}.log").open("w") as log:
        server = subprocess.Popen(command, stdout=log, stderr=log, cwd=folder)
    try:
        for _ in range(100):
            try:
                urlopen(f"http://127.0.0.1:{port}/status", timeout=5).close()
                break
            except OSError as error:
                if hasattr(error, "code"):
                    break
                assert server.poll() is None, (folder / f"{port}.log").read_text()
                time.sleep(0.2)
        yield f"http://127.0.0.1:{port}"
    finally:
        server.kill()
        server.wait()


@pytest.fixture(scope="module")
def osrm_server(town):
    """It takes at most 8 places in a table, where 100 are usual."""
    import osrm

    home, port, data = Path(osrm.__file__).parent, free_port(), town.with_name("town.osrm")
    subprocess.run([home / "bin/osrm-extract", "-p", home / "share/profiles/car.lua", town], check=True)
    subprocess.run([home / "bin/osrm-contract", data], check=True)
    flags = ["--ip", "127.0.0.1", "--port", str(port), "--max-table-size", "8"]
    with running([home / "bin/osrm-routed", *flags, data], port, town.parent) as address:
        yield address


@pytest.fixture(scope="module")
def valhalla_server(town):
    """It takes at most 30 pairs, where 2,500 are usual."""
    import valhalla

    irplab.roads(sites(), osm=town)
    (tiles,) = Path(os.environ["XDG_CACHE_HOME"], "irplab/roads").iterdir()
    settings, port = valhalla.get_config(tile_extract="", tile_dir=tiles), free_port()
    text = json.dumps(settings).replace("tcp://*:8002", f"tcp://127.0.0.1:{port}").replace("ipc:///tmp/", "ipc://")
    (town.parent / "valhalla.json").write_text(
        text.replace('"max_matrix_location_pairs": 2500', '"max_matrix_location_pairs": 30')
    )
    with running(
        [valhalla.PYVALHALLA_DIR / "bin/valhalla_service", "valhalla.json", "1"], port, town.parent
    ) as address:
        yield address


@pytest.fixture(params=["map", "valhalla_server", "osrm_server"])
def roads(request, town):
    return {"osm": town} if request.param == "map" else {"server": request.getfixturevalue(request.param)}


@pytest.fixture
def asked(monkeypatch):
    """The pairs of different points in all questions that were answered."""
    pairs = []
    for router in (Osrm, Valhalla):

        def counting(own, origins, destinations, piece=router.piece):
            answer = piece(own, origins, destinations)
            pairs.extend((tuple(a), tuple(b)) for a in origins for b in destinations if (a != b).any())
            return answer

        monkeypatch.setattr(router, "piece", counting)
    return pairs


def test_in_a_grid_the_distance_is_that_of_the_blocks(roads):
    places = {f"S{row}{column}": (row, column) for row in (0, 3, 5, 7) for column in (0, 2, 6)}
    table = irplab.roads(sites(**places).tail(len(places)), **roads)
    blocks = [np.abs(np.subtract(places[a], places[b])).sum() for a, b in zip(table["from"], table["to"], strict=True)]
    assert len(table) == 12 * 11 and table["km"].tolist() == pytest.approx(KM * np.array(blocks), rel=0.01)
    assert (table["minutes"] / table["km"]).between(0.95, 1.6).all()  # at up to 60 km/h


@pytest.mark.parametrize(
    ("truck", "row"),
    [
        ({"vehicle": "car"}, 0),
        ({"weight": 7.5, "height": 3}, 0),
        ({"weight": 18, "height": 3}, 2),
        ({}, 4),
        ({"hazmat": True}, 6),
    ],
)
def test_a_truck_takes_the_first_bridge_that_it_may(town, valhalla_server, truck, row):
    for roads in ({"osm": town}, {"server": valhalla_server}):
        assert km(irplab.roads(sites(), **roads, **truck), "Depot", "East") == pytest.approx(
            KM * (3 + 2 * row), rel=0.01
        )


def test_osrm_cannot_be_told_a_weight(osrm_server):
    with pytest.raises(irplab.InputError, match="routes only the vehicle that its map was prepared for"):
        irplab.roads(sites(), server=osrm_server, weight=40)


def test_only_the_pairs_of_a_new_or_moved_site_are_asked_for(roads, asked, tmp_path):
    out = tmp_path / "roads.csv"
    irplab.roads(sites(), out, **roads)
    for changes, count in [({}, 0), ({"New": (5, 5)}, 8), ({"New": (5, 5), "Far": (4, 13)}, 8)]:
        asked.clear()
        table = irplab.roads(sites(**changes), out, **roads)
        assert len(asked) == count
        assert table["km"].tolist() == pytest.approx(irplab.roads(sites(**changes), **roads)["km"].tolist(), rel=0.01)


def test_another_vehicle_starts_anew_but_the_tiles_are_kept(town, asked, tmp_path, capsys):
    irplab.roads(sites(), tmp_path / "roads.csv", osm=town)
    asked.clear(), capsys.readouterr()
    irplab.roads(sites(), tmp_path / "roads.csv", osm=town, hazmat=True)
    assert len(asked) == 12 and "Preparing" not in capsys.readouterr().err


@pytest.mark.parametrize(("name", "place"), [("Field", (10, 3)), ("Abroad", (500, 500)), ("Island", (3, 23))])
def test_a_site_that_no_road_reaches_is_named_and_left_blank(roads, name, place, tmp_path, cli):
    sites(**{name: place}).assign(mean=5).to_csv(tmp_path / "sites.csv", index=False)
    flags = [f"--{flag}={value}" for flag, value in roads.items()]
    outcome = cli("roads", tmp_path / "sites.csv", "--out", tmp_path / "roads.csv", *flags)
    assert outcome.status == 2 and name in outcome.err
    table = pd.read_csv(tmp_path / "roads.csv")
    own = (table["from"] == name) | (table["to"] == name)
    assert table[own][["km", "minutes"]].isna().all(axis=None) and (table[~own][["km", "minutes"]] > 0).all(axis=None)
    with pytest.raises(irplab.InputError, match=f"to '{name}' is blank"):
        irplab.load("daily", tmp_path / "sites.csv", capacity=20, distances=tmp_path / "roads.csv")


def test_a_site_a_little_off_its_road_gets_a_warning(roads):
    with pytest.warns(UserWarning, match=r"\(Farm\): its figures are those of a road 4\d\d m away"):
        irplab.roads(sites(Farm=(7.4, 3)), **roads)


def test_routes_are_drawn_along_the_roads(roads, tmp_path, cli):
    sites().assign(mean=[None, 5, 5, 5], std=1).to_csv(tmp_path / "sites.csv", index=False)
    flags = [f"--{flag}={value}" for flag, value in roads.items()]
    settings = ["--set=vehicle_capacity=1000", "--set=capacity=100", "--method=step-by-step"]
    assert cli("solve", "cyclic", tmp_path / "sites.csv", *settings, *flags, "--out", tmp_path / "plan").status == 0
    drawn = json.loads((tmp_path / "plan/routes.geojson").read_text())
    lines = [each for each in drawn["features"] if each["geometry"]["type"] == "LineString"]
    assert lines and "OpenStreetMap" in drawn["attribution"]
    for line in lines:
        steps = np.abs(np.diff(line["geometry"]["coordinates"], axis=0))
        assert steps.min(axis=1).max() < 1e-4  # no step cuts across a block
        assert KM * steps.sum() / BLOCK == pytest.approx(line["properties"]["distance"], rel=0.01)
    result = irplab.load_result(tmp_path / "plan/result.json")
    assert "© OpenStreetMap contributors" in [text.get_text() for text in result.plot("routes").axes[0].texts]
    live = result.map(tiles=False)
    assert "OpenStreetMap" in live._credit.value
    assert max(map(len, live._shapes.data["features"][0]["geometry"]["coordinates"])) > 4


def test_a_leg_outside_the_map_is_drawn_straight_and_said_to_be(roads):
    problem = irplab.load("daily", sites(Abroad=(90, 3)).tail(2), capacity=9, mean=5, vehicle_capacity=9, periods=1)
    result = irplab.evaluate(problem, {"routes": [{"stops": [{"site": "Abroad", "quantity": 5}]}]})
    with pytest.warns(UserWarning) as told:
        assert not result.on_roads(**roads).problem.road_lines
    assert "to 'Abroad'" in str(told[0].message) and "planned on straight lines" in str(told[1].message)


@pytest.mark.parametrize(
    ("content", "words"), [(lambda data: b"name,lat,lon", "not an"), (lambda data: data[:300], "cut short")]
)
def test_a_broken_map_is_refused_and_leaves_no_tiles(town, tmp_path, content, words, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    (tmp_path / "bad.osm.pbf").write_bytes(content(town.read_bytes()))
    with pytest.raises(irplab.InputError, match=words):
        irplab.roads(sites(), osm=tmp_path / "bad.osm.pbf")
    assert not list(tmp_path.glob("irplab/roads/*"))


@pytest.mark.skipif(not LIECHTENSTEIN.exists(), reason="it needs the shared map of Liechtenstein")
def test_a_real_map_gives_the_known_figures_and_those_of_the_dataset(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    ends = pd.DataFrame({"name": ["South", "North"], "lat": [47.067, 47.237], "lon": [9.5, 9.546]})
    for vehicle, known in [("truck", [26, 49]), ("car", [24, 30])]:
        found = irplab.roads(ends, osm=LIECHTENSTEIN, vehicle=vehicle)
        assert found.loc[0, ["km", "minutes"]].tolist() == pytest.approx(known, rel=0.05)
    shipped = irplab.load("daily", "liechtenstein")
    anew = shipped.replace(distances=irplab.roads("liechtenstein", osm=LIECHTENSTEIN, hazmat=True))
    assert np.median(abs(anew.distances - shipped.distances)) < 0.01
