"""The table of roads, against a stand-in for an OSRM server that can be made to fail."""

import json
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pandas as pd
import pytest

import irplab
from irplab.models import NAMES
from irplab.report.positions import _decoded
from irplab.routing.roads import server as client

SITES = "name,lat,lon,mean,std\nDepot,52.0,5.0,,\n=A,52.1,5.0,10,2\n007,52.0,5.2,12,2\nC,52.2,5.3,9,2\n"


class StandIn(BaseHTTPRequestHandler):
    """A degree is 200 km, at a minute each. It takes its next mishap, if there is one, in place of a table."""

    def do_GET(self):
        self.server.seen.append((self.path, self.headers.get("Authorization")))
        address = urlsplit(self.path)
        if "/table/" not in address.path:
            return self.reply(
                *((200, {"code": "Ok"}) if "/nearest/" in address.path else (400, {"code": "InvalidUrl"}))
            )
        mishap = self.server.mishaps.pop(0) if self.server.mishaps else None
        if mishap == "slow":
            return time.sleep(0.5)
        if mishap is not None:
            return self.reply(mishap, {})
        points = np.array([point.split(",") for point in address.path.rpartition("/")[2].split(";")], float)
        query = parse_qs(address.query)
        starts, ends = (points[list(map(int, query[key][0].split(";")))] for key in ("sources", "destinations"))
        if max(len(starts), len(ends)) > self.server.most:
            return self.reply(400, {"code": "TooBig", "message": "Too many table coordinates"})
        km = 200 * np.abs(starts[:, None] - ends).sum(axis=2)
        places = {"sources": [{"distance": 5}] * len(starts), "destinations": [{"distance": 5}] * len(ends)}
        return self.reply(200, {"distances": (1000 * km).tolist(), "durations": (60 * km).tolist()} | places)

    def reply(self, status, body):
        self.send_response(status)
        self.send_header("Location", "/elsewhere")
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(client, "WAITS", (0, 0, 0))
    with ThreadingHTTPServer(("127.0.0.1", 0), StandIn) as made:
        made.seen, made.mishaps, made.most, made.address = [], [], 100, f"http://127.0.0.1:{made.server_port}"
        threading.Thread(target=made.serve_forever, args=(0.01,), daemon=True).start()
        yield made
        made.shutdown()


@pytest.mark.parametrize("model", NAMES)
def test_every_model_reads_the_table(server, write, tmp_path, cli, model):
    frame = irplab.generate(model, 3).sites.to_frame().drop(columns=["x", "y"], errors="ignore")
    frame = frame.assign(lat=52 + 0.01 * np.arange(len(frame)), lon=5.0)
    sites, out = write(frame.to_csv(index=False)), tmp_path / "roads.csv"
    assert cli("roads", sites, "--out", out, "--server", server.address).status == 0
    problem = irplab.generate(model, 3).replace(sites=sites, distances=out)
    assert problem.distances[0, 2] == pytest.approx(4)


def test_the_minutes_are_the_times_and_odd_names_survive(server, write, tmp_path):
    sites, out = write(SITES), tmp_path / "roads.csv"
    table = irplab.roads(sites, out, server=server.address)
    for distances in (out, table):
        assert irplab.load("daily", sites, capacity=50, distances=distances).times[0].tolist() == [0, 20, 40, 100]
    server.seen.clear()
    assert irplab.roads(sites, out, server=server.address).equals(table)
    assert not any("/table/" in path for path, _ in server.seen)


def test_a_typed_figure_stays_even_in_a_file_that_excel_saved(server, write, tmp_path):
    out = tmp_path / "roads.csv"
    irplab.roads(write(SITES), out, server=server.address)
    edited = pd.read_csv(out, dtype={"from": str, "to": str})
    edited.loc[0, "km"] = 77.5
    edited[::-1].to_csv(out, sep=";", decimal=",", index=False, encoding="cp1252")
    table = irplab.roads(write(SITES + "New,52.3,5.3,9,2\n"), out, server=server.address)
    assert len(table) == 20 and table["km"][0] == 77.5


def test_the_sites_are_read_as_for_a_model(server, write):
    sites = write(
        "Shop;Breite;Länge;product;capacity\nA;52,1;5,0;oil;9\nA;52,1;5,0;gas;9\nB;52,2;5,0;oil;9\nC;52;5;oil;9\n"
    )
    table = irplab.roads(sites, server=server.address, depot="52,5", skip="C", columns={"lon": "Länge"}, shift="08:00")
    assert list(table["from"].unique()) == ["Depot", "A", "B"]
    assert len(irplab.roads("emmen", server=server.address)) == 11 * 10


def test_a_busy_or_slow_server_is_asked_again(server, write):
    server.mishaps = [503, "slow", 429]
    assert irplab.roads(write(SITES), server=server.address, timeout=0.25)["km"].notna().all()


def test_after_a_failure_the_next_run_goes_on(server, write, tmp_path):
    sites, out = write(SITES), tmp_path / "roads.csv"
    server.most, server.mishaps = 2, [None, None, None, 500, 500, 500, 500]
    with pytest.raises(irplab.InputError, match="failed 4 times: HTTP 500"):
        irplab.roads(sites, out, server=server.address)
    assert 0 < pd.read_csv(out)["km"].isna().sum() < 12
    assert irplab.roads(sites, out, server=server.address).equals(irplab.roads(sites, server=server.address))


def test_a_password_is_sent_but_never_shown_and_no_redirect_is_followed(server, write, tmp_path):
    address, out = server.address.replace("//", "//me:secret@") + "/?key=hidden", tmp_path / "roads.csv"
    irplab.roads(write(SITES), out, server=address)
    assert all(path.endswith("key=hidden") and login == "Basic bWU6c2VjcmV0" for path, login in server.seen)
    server.mishaps = [302]
    with pytest.raises(irplab.InputError, match="not sent on") as error:
        irplab.roads(write(SITES), server=address)
    assert not any(word in out.read_text() + str(error.value) for word in ("secret", "hidden"))
    assert not any("elsewhere" in path for path, _ in server.seen)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([], "Give one of osm"),
        (["--server", "localhost:5000"], "starts with http"),
        (["--server", "ADDRESS", "--weight", "40000"], "weight is '40000', but must be a number above 0 to 100"),
        (["--server", "ADDRESS", "--set", "depto=1"], "Did you mean 'depot'"),
        (["--server", "ADDRESS", "--out", "SITES"], "would be written over"),
        (["--server", "ADDRESS", "--out", "OTHER"], "is no table of irplab roads"),
    ],
)
def test_a_mistake_is_named_and_no_file_is_lost(server, write, tmp_path, cli, flags, words):
    files = {"SITES": write(SITES), "OTHER": write("from,to,km\nA,B,1\n", "mine.csv"), "ADDRESS": server.address}
    outcome = cli("roads", files["SITES"], "--out", tmp_path / "roads.csv", *(files.get(flag, flag) for flag in flags))
    assert outcome.status == 2 and words in outcome.err
    assert files["SITES"].read_text() == SITES and files["OTHER"].read_text().endswith("A,B,1\n")


def test_sites_without_a_position_on_the_globe_are_refused(server):
    with pytest.raises(irplab.InputError, match="no lat and lon"):
        irplab.roads("classic-3", server=server.address)
    assert server.seen == []


@pytest.mark.parametrize(("version", "words"), [((3, 11, 7), "Python 3.12 or later"), ((3, 12, 1), "extra roads")])
def test_a_map_file_says_what_it_needs(monkeypatch, write, version, words):
    sites = irplab.load("daily", write(SITES), capacity=50)
    monkeypatch.setitem(sys.modules, "valhalla", None)
    monkeypatch.setattr("irplab.routing.roads.map_file.sys", type("Python", (), {"version_info": version}))
    with pytest.raises(irplab.InputError, match=words):
        irplab.roads(sites, osm="map.osm.pbf")


def test_the_polyline_of_the_format_s_own_example():
    """That has five decimals, and ours have six."""
    points = 10 * _decoded("_p~iF~ps|U_ulLnnqC_mqNvxq`@")
    assert points.ravel().tolist() == pytest.approx([-120.2, 38.5, -120.95, 40.7, -126.453, 43.252])


def test_a_model_notices_a_table_that_is_out_of_date(server, write, tmp_path):
    irplab.roads(write(SITES), out := tmp_path / "roads.csv", server=server.address)
    moved = irplab.load("daily", write(SITES.replace("52.2,", "52.23,")), capacity=50, distances=out)
    assert [each.sites for each in moved.diagnostics if each.code == "moved-site"] == [("C",)]
    with pytest.raises(irplab.InputError, match=r"no pairs for 'New'\. Run irplab roads again"):
        irplab.load("daily", write(SITES + "New,52.3,5.3,9,2\n"), capacity=50, distances=out)
