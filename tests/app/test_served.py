"""`irplab app` in Chromium, as a planner meets it, with no way out of this machine. `make test-browser` runs these."""

import io
import json
import re
import socket
import time
import urllib.error
import urllib.request
from contextlib import suppress
from datetime import date, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from types import SimpleNamespace
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import psutil
import pytest
from page_steps import PAGE
from PIL import Image
from served import app_server, browser_page

import irplab
from irplab.models import get_model

pytestmark = pytest.mark.browser
HOSTILE = "<img src=x onerror=window.hacked=1>"
SHOPS = {"Assen": (52.99, 6.56), "Beilen": (52.86, 6.51), HOSTILE: (52.72, 6.48), "Dalen": (52.70, 6.76)}


class Tiles(BaseHTTPRequestHandler):
    """A tile server of the tests' own. Each of its tiles is one green pixel."""

    def do_GET(self):
        self.server.asked.append(self.path)
        self.send_response(200)
        self.end_headers()
        Image.new("RGB", (1, 1), "green").save(self.wfile, "png")

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def tiles():
    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        server.asked = []
        Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="module")
def app(tmp_path_factory, tiles):
    folder = tmp_path_factory.mktemp("app")
    (folder / "secret.csv").write_text("confidential")
    (folder / "voila.py").write_text("raise SystemExit('a file of the working folder was run')")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("IRPLAB_TILES", f"http://127.0.0.1:{tiles.server_port}/{{z}}/{{x}}/{{y}}.png")
        with app_server(folder) as (address, server):
            yield SimpleNamespace(address=address, process=psutil.Process(server.pid), work=folder / "work.json")


@pytest.fixture
def served(app):
    return app.address


@pytest.fixture
def page(app):
    with browser_page(height=768, width=1366) as page:
        page.goto(app.address)
        page.locator(".irplab-tiles").wait_for()
        yield page
        assert not page.blocked and "went wrong" not in page.content()
    for kernel in kernels(app):  # a browser that is driven does not always say that it leaves
        kernel.kill()
    eventually(lambda: not kernels(app))
    app.work.unlink(missing_ok=True)


def kernels(app):
    def is_kernel(process):
        with suppress(psutil.Error):
            return "ipykernel_launcher" in process.cmdline()

    return list(filter(is_kernel, app.process.children()))


def eventually(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def assert_on_first_screen(element):
    from playwright.sync_api import expect

    expect(element).to_be_in_viewport(ratio=0.95, timeout=60_000)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()


def type_in(box, text):
    box.fill(text)
    box.press("Enter")


def pick_model(page, name):
    choose(page, ".irplab-model", name)
    page.locator(".irplab-data option", has_text=get_model(name).example).first.wait_for(state="attached")
    page.get_by_role("link", name="workbook").wait_for()


def upload(page, *paths):
    with page.expect_file_chooser() as chooser:
        page.locator("button.widget-upload").click()
    chooser.value.set_files(paths)


def download(page, text, folder, role="link"):
    with page.expect_download() as started:
        page.get_by_role(role, name=text, exact=True).click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def choose(page, control, start):
    select = page.locator(f"{control} select").first
    option = select.locator("option", has_text=re.compile(f"^{start}")).first  # a panel is drawn once it is open
    select.select_option(label=option.text_content())


def go_to(page, panel):
    page.get_by_role("tab", name=panel, exact=True).click()


def says(page, words):
    page.locator(".irplab-message", has_text=words).wait_for()


def solve(page, name):
    page.get_by_placeholder("Name this scenario").fill(name)
    page.get_by_role("button", name="Solve", exact=True).click()
    page.locator(".irplab-side-by-side th", has_text=name).wait_for(state="attached")
    page.locator(".irplab-answer:not(.irplab-stale)").get_by_role("link", name="workbook").wait_for()


def click_site(page, number):
    mark = page.locator(".irplab-top path.leaflet-interactive").nth(number)
    mark.click()
    page.locator(".irplab-handle").wait_for()


def drag_site(page, until):
    """The kernel answers earlier clicks in its own time, so the handle may not be ready at the first try."""
    from playwright.sync_api import TimeoutError as BrowserTimeout

    handle = page.locator(".irplab-handle")
    for _ in range(3):
        handle.hover()
        box = handle.bounding_box()
        page.mouse.down()
        page.mouse.move(box["x"] + 90, box["y"] - 40, steps=5)
        page.mouse.up()
        with suppress(BrowserTimeout):
            return until.wait_for(timeout=20_000)
    pytest.fail("Dragging the site changed nothing.")


def foreign_files(folder):
    """Six weeks of gauge readings, with a refill every seventh day."""
    rows = ["Klant;Breedtegraad;Lengtegraad;Grootte", "Depot;52,79;6,90;"]
    rows += [f'"{name}";' + f"{lat};{lon};900".replace(".", ",") for name, (lat, lon) in SHOPS.items()]
    (sites := folder / "klanten.csv").write_text("\n".join(rows), encoding="cp1252")
    rng, rows = np.random.default_rng(0), ["Datum;Klant;Peilstok"]
    for name in SHOPS:
        level = 0
        for day in range(42):
            level = 850 if day % 7 == 0 else level - rng.integers(60, 110)
            rows.append(f'{date(2026, 3, 2) + timedelta(day)};"{name}";{level}')
    (levels := folder / "peilingen.csv").write_text("\n".join(rows), encoding="cp1252")
    return sites, levels


def test_the_first_screen_has_the_question_the_date_the_answer_and_the_controls(page):
    assert page.locator(".irplab-model select").input_value().startswith("daily: Given my sales")
    wanted = [".irplab-model", ".irplab-day", ".irplab-tiles", ".irplab-top .leaflet-container", ".irplab-kept"]
    wanted = [page.locator(each) for each in wanted] + page.locator(".irplab-side .irplab-key-row").all()
    for each in [*wanted, page.get_by_role("button", name="Solve", exact=True)]:
        assert_on_first_screen(each)
    assert "import" not in page.locator("body").inner_text()
    click_site(page, 1)
    page.get_by_role("img", name="Stock over time").wait_for()


def test_the_background_is_fetched_for_examples_and_for_ones_own_sites_only_when_asked(page, tiles):
    def is_green():
        picture = Image.open(io.BytesIO(page.locator(".irplab-top .leaflet-container").screenshot())).convert("RGB")
        red, green, _ = np.median(np.reshape(picture, (-1, 3)), axis=0)
        return green > red + 50

    pick_model(page, "cyclic")
    eventually(is_green)
    zoom, x, y = map(int, re.findall(r"\d+", tiles.asked[-1]))
    lon, lat = 360 * x / 2**zoom - 180, np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * y / 2**zoom))))
    assert abs(lon - 6.7) < 4 and abs(lat - 53) < 3  # the example lies around Emmen
    assert "127.0.0.1" in page.locator(".irplab-top .leaflet-control-attribution").inner_text()

    eventually(lambda: not page.locator(".leaflet-tile:not(.leaflet-tile-loaded)").count())
    tiles.asked.clear()
    upload(page, PAGE / "book.xlsx")
    page.locator(".irplab-name", has_text="Roden").wait_for()
    eventually(lambda: not is_green())
    assert not tiles.asked
    page.get_by_label("Background").first.check()
    eventually(is_green)


def test_two_mornings_with_a_tank_log(page, app, tmp_path):
    upload(page, PAGE / "tanks.csv", PAGE / "levels.csv")
    press(page, "Set history kind to levels")
    page.locator(".irplab-day", has_text="Wed 2026-12-23").wait_for()
    question = page.get_by_text("Where is the depot?")
    assert_on_first_screen(question)
    page.locator(".irplab-top .leaflet-container").click(position={"x": 250, "y": 150})
    question.wait_for(state="detached")
    type_in(page.locator(".irplab-vehicle_capacity input"), "9000")
    go_to(page, "Sites")
    assert page.get_by_label("stock of Garage Oost").input_value() == "2590"
    type_in(page.get_by_label("stock of Farm Bos"), "20")
    page.get_by_label("close Hotel Dijk").check()
    solve(page, "Wednesday")
    first = irplab.load_result(download(page, "result", tmp_path))
    assert first.problem.tanks.stock.tolist() == [660, 20, 2590, 860, 1701]
    assert "Farm Bos" in [*first.to_frame()["site"], *re.findall("Farm Bos", page.locator(".irplab-news").inner_text())]
    assert 52.9 < first.problem.sites["lat"][0] < 53.1 and 6.4 < first.problem.sites["lon"][0] < 6.8
    page.locator(".irplab-other-day", has_text="not today").wait_for()
    assert str(app.work) in page.locator(".irplab-kept").inner_text().replace("~", str(Path.home()))

    # The next morning.
    (old_kernel,) = kernels(app)
    page.reload()
    page.locator(".irplab-day", has_text="Wed 2026-12-23").wait_for()
    eventually(lambda: old_kernel not in kernels(app))
    assert "Culling '" not in app.work.with_name("app.log").read_text()  # the page itself has ended it
    upload(page, PAGE / "levels_longer.csv")
    page.locator(".irplab-day", has_text="Thu 2026-12-24").wait_for()
    says(page, "The new stocks replace those that you had typed")
    page.locator(".irplab-answer.irplab-stale").wait_for()
    page.locator(".irplab-stale-routes").wait_for()
    go_to(page, "Orders and fleet")
    choose(page, ".irplab-order-site", "Garage")
    page.get_by_placeholder("quantity").fill("1500")
    press(page, "Add the order")
    page.locator(".irplab-order", has_text="1500 for Garage Oost, on 2026-12-24").wait_for()
    solve(page, "Thursday")
    second = irplab.load_result(download(page, "result", tmp_path))
    readings = pd.read_csv(PAGE / "levels_longer.csv").groupby("Customer")["Level (l)"].last()
    assert second.problem.tanks.stock.tolist() == readings[list(second.problem.sites.names[1:])].tolist()
    assert "Hotel Dijk" not in second.problem.sites.names
    assert second.to_frame().query("site == 'Garage Oost'")["quantity"].sum() >= 1500
    assert (second.problem.vehicle_capacity, second.problem.history.kind) == (9000, "levels")

    press(page, "Undo")
    page.locator(".irplab-order").wait_for(state="detached")
    page.locator(".irplab-answer.irplab-stale").wait_for()
    go_to(page, "Compare")
    for day in ("Wed 2026-12-23", "Thu 2026-12-24"):  # Undo takes back no solve
        page.get_by_text(f"daily, tanks.csv, {day}").wait_for()


def test_after_a_slow_load_the_table_has_the_right_rows(page, app):
    session = page.context.new_cdp_session(page)
    session.send("Emulation.setCPUThrottlingRate", {"rate": 6})
    page.reload()
    page.locator(".irplab-tiles").wait_for()
    session.send("Emulation.setCPUThrottlingRate", {"rate": 1})
    pick_model(page, "fuel")
    go_to(page, "Sites")
    page.get_by_label(f"mean of {irplab.load('fuel', 'fuel-10').sites.names[1]}", exact=True).wait_for()
    page.locator(".irplab-late").wait_for(state="hidden")


def test_a_table_that_does_not_start_says_so_and_can_be_loaded_again(page):
    page.evaluate("window.made = URL.createObjectURL; URL.createObjectURL = () => 'data:text/javascript,throw 1'; 0")
    go_to(page, "Sites")
    page.locator(".irplab-late").wait_for()
    page.evaluate("URL.createObjectURL = window.made; 0")
    press(page, "Load it again")
    page.get_by_label("stock of Store 3", exact=True).wait_for()


def test_the_page_says_when_its_kernel_has_died(page, app):
    kernels(app)[0].kill()
    page.get_by_role("alert").filter(has_text="Reload to go on").wait_for()


def test_from_foreign_files_to_a_comparison_that_opens_again(page, app, tmp_path):
    upload(page, *foreign_files(tmp_path))
    page.get_by_role("button", name="Take 'Grootte' as capacity").wait_for()
    page.locator(".irplab-history_kind select").select_option(label="levels")
    page.locator("pre", has_text="history_kind=levels").wait_for()
    choose(page, ".irplab-unplaced", "Capacity")
    page.locator("pre", has_text="capacity=Grootte").wait_for()
    says(page, "Ready. Press Solve.")
    solve(page, "As it is")

    go_to(page, "Sites")
    cell = page.get_by_label("capacity of Assen")
    cell.fill("plenty")
    cell.press("Enter")
    page.locator("input.wrong").wait_for()
    assert (cell.get_attribute("aria-invalid"), cell.input_value()) == ("true", "plenty")
    cell.fill("2000")
    page.get_by_label("close Dalen").check()
    click_site(page, 3)
    assert page.locator(".irplab-card b").inner_text() == HOSTILE
    drag_site(page, until=page.locator("input.edited[name=lon]"))
    solve(page, HOSTILE)

    go_to(page, "Compare")
    page.locator(".irplab-side-by-side:visible", has_text="over 3 seeds").wait_for()
    table = page.locator(".irplab-side-by-side").first.inner_text()
    assert all(
        words in table for words in ("As it is", HOSTILE, "Total cost", "Service", "Dalen closed, 2 sites edited")
    )
    page.locator(".leaflet-container").nth(2).wait_for()
    assert page.evaluate("window.hacked") is None and not page.locator("img[src=x]").count()

    result = irplab.load_result(download(page, "result", tmp_path))
    sites = result.problem.sites
    assert (sites.names[1:], sites["capacity"][1:].tolist()) == (tuple(SHOPS)[:3], [2000, 900, 900])
    assert sites["lon"][3] > 6.5 and sites["lat"][3] > 52.73
    assert np.nanmean(result.problem.history.use) == pytest.approx(85, abs=5)  # the use, and not the levels
    workbook = pd.read_excel(io.BytesIO(download(page, "workbook", tmp_path).read_bytes()), None, engine="calamine")
    assert workbook["costs"]["cost"].iloc[-1] == pytest.approx(result.cost, rel=1e-5)
    assert HOSTILE not in download(page, "report", tmp_path).read_text(encoding="utf-8")
    features = json.loads(download(page, "GeoJSON", tmp_path).read_text(encoding="utf-8"))["features"]
    assert features[-3]["geometry"]["coordinates"] == [6.56, 52.99]

    saved = download(page, "Save all work", tmp_path, "button")
    press(page, "Remove all work")
    page.locator(".irplab-day", has_text="the example's date").wait_for()
    eventually(lambda: not app.work.exists())
    upload(page, saved)
    page.locator(".irplab-side-by-side:visible", has_text="over 3 seeds").wait_for()
    assert page.locator(".irplab-side-by-side").first.inner_text() == table


def test_errors_are_explained_and_wipe_nothing(page, tmp_path):
    pick_model(page, "cyclic")
    capacity = page.locator(".irplab-vehicle_capacity input")
    capacity.fill("10")
    page.get_by_role("button", name="Solve", exact=True).click()
    says(page, "There is no plan")
    says(page, "Raise vehicle_capacity")
    (bad := tmp_path / "holiday.xlsx").write_bytes(b"\x89PNG\r\n\x1a\n" + bytes(range(256)))
    upload(page, bad)
    page.locator(".irplab-finding", has_text="Not used: holiday.xlsx").wait_for()
    assert capacity.input_value() == "10"
    page.get_by_role("button", name="Forget uploads").click()
    capacity.fill("450")
    solve(page, "Larger trucks")


def test_a_long_solve_shows_its_best_cost_and_can_be_stopped(page):
    pick_model(page, "cyclic")
    go_to(page, "More settings")
    page.locator(".irplab-rounds input").fill("100000")
    page.locator(".irplab-time_limit input").fill("3000")
    page.get_by_role("button", name="Solve", exact=True).click()
    page.locator(".irplab-news .irplab-status", has_text=re.compile(r"Best so far \d")).wait_for()
    click_site(page, 1)  # the page still answers
    page.get_by_role("button", name="Stop").first.click()
    says(page, "Stopped. This is the best plan found so far.")
    assert page.locator(".irplab-tiles strong").first.inner_text().startswith("9,")


@pytest.mark.parametrize("token", ["", "?token=", "?token=wrong"])
@pytest.mark.parametrize(
    "path", ["", "secret.csv", "voila/files/secret.csv", "voila/static/voila.js", "login", "open/abc"]
)
def test_without_the_token_nothing_is_served(served, path, token):
    with pytest.raises(urllib.error.HTTPError) as refusal:
        urllib.request.urlopen(served.partition("?")[0] + path + token)
    assert refusal.value.code == 403


def test_with_the_token_no_file_is_served_either_and_it_listens_on_this_machine_alone(served):
    address, _, token = served.partition("?")
    assert urllib.request.urlopen(f"{address}voila/static/voila.js?{token}").status == 200
    for name in ("secret.csv", "irplab.ipynb"):
        with pytest.raises(urllib.error.HTTPError):
            urllib.request.urlopen(f"{address}voila/files/{name}?{token}")
    with socket.socket() as other:  # if the server had taken all addresses, this one would not be free
        other.bind(("127.0.0.2", urlsplit(served).port))


def test_the_browser_gets_an_address_that_works_once_and_has_no_token(tmp_path, monkeypatch):
    (script := tmp_path / "browser").write_text(f'#!/bin/sh\necho "$1" > {tmp_path / "address"}\n')
    script.chmod(0o700)
    monkeypatch.setenv("BROWSER", str(script))
    with app_server(tmp_path, browser=True) as (printed, _), browser_page() as page:
        eventually(lambda: (tmp_path / "address").exists() and (tmp_path / "address").read_text())
        address = (tmp_path / "address").read_text().strip()
        assert address.startswith("http://") and printed.partition("token=")[2] not in address
        page.goto(address)
        page.locator(".irplab-model").wait_for()
        assert page.goto(address).status == 403
