"""`irplab app` in Chromium, as a planner meets it, with no way out of this machine. `make test-browser` runs these."""

import io
import json
import re
import socket
import urllib.error
import urllib.request
from contextlib import suppress
from datetime import date, timedelta
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import pytest
from served import app_server, browser_page

import irplab

pytestmark = pytest.mark.browser
HOSTILE = "<img src=x onerror=window.hacked=1>"
SHOPS = {"Assen": (52.99, 6.56), "Beilen": (52.86, 6.51), HOSTILE: (52.72, 6.48), "Dalen": (52.70, 6.76)}


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("app")
    (folder / "secret.csv").write_text("confidential")
    (folder / "voila.py").write_text("raise SystemExit('a file of the working folder was run')")
    with app_server(folder) as (address, _):
        yield address


@pytest.fixture
def page(served):
    with browser_page(height=768, width=1366) as page:
        page.goto(served)
        page.locator(".irplab-tiles").wait_for()
        yield page
        assert all(url.startswith("https://tile.openstreetmap.org/") for url in page.blocked)
        assert "went wrong" not in page.content()


def upload(page, *paths):
    with page.expect_file_chooser() as chooser:
        page.locator("button.widget-upload").click()
    chooser.value.set_files(paths)


def download(page, text, folder):
    with page.expect_download() as started:
        page.get_by_role("link", name=text, exact=True).click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def choose(page, control, start):
    select = page.locator(f"{control} select").first
    select.select_option(
        label=next(text for text in select.locator("option").all_inner_texts() if text.startswith(start))
    )


def go_to(page, panel):
    page.get_by_role("tab", name=panel, exact=True).click()


def says(page, words):
    page.locator(".irplab-message", has_text=words).wait_for()


def solve(page, name):
    page.get_by_placeholder("Name this scenario").fill(name)
    page.get_by_role("button", name="Solve", exact=True).click()
    page.locator(".irplab-side-by-side th", has_text=name).wait_for(state="attached")
    page.get_by_role("link", name="workbook").wait_for()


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


def test_the_first_screen_has_the_question_the_answer_and_the_controls(page):
    wanted = [".irplab-question", ".irplab-tiles", ".irplab-top .leaflet-container"]
    wanted = [page.locator(each) for each in wanted] + page.locator(".irplab-side .irplab-key-row").all()
    for each in [
        *wanted,
        page.get_by_role("button", name="Solve", exact=True),
        page.get_by_text("shows this area to").first,
    ]:
        box = each.bounding_box()
        assert box["y"] + box["height"] <= 768 and box["x"] + box["width"] <= 1366
    assert 3 <= len(wanted) - 3 <= 5
    assert page.locator(".irplab-top .irplab-stop").count() == 10
    assert "import" not in page.locator("body").inner_text()

    page.get_by_label("Background").first.uncheck()
    page.locator("img.leaflet-tile").first.wait_for(state="detached")
    click_site(page, 1)
    page.get_by_role("img", name="Stock over time").wait_for()


def test_from_foreign_files_to_a_comparison_that_opens_again(page, served, tmp_path):
    choose(page, ".irplab-model", "daily")
    page.get_by_text("Given my sales so far").first.wait_for()
    upload(page, *foreign_files(tmp_path))
    says(page, "'Grootte' as capacity")
    page.locator(".irplab-history_kind select").select_option(label="levels")
    page.locator("pre", has_text="history_kind=levels").wait_for()
    choose(page, ".irplab-unplaced", "capacity")
    page.locator("pre", has_text="capacity=Grootte").wait_for()
    says(page, "Ready. Press Solve.")
    page.blocked.clear()
    solve(page, "As it is")
    assert not page.blocked  # one's own sites get no background unasked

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

    saved = download(page, "Save all scenarios", tmp_path)
    page.goto(served)
    page.locator(".irplab-tiles").wait_for()
    upload(page, saved)
    page.locator(".irplab-side-by-side:visible", has_text="over 3 seeds").wait_for()
    assert page.locator(".irplab-side-by-side").first.inner_text() == table


def test_errors_are_explained_and_wipe_nothing(page, tmp_path):
    capacity = page.locator(".irplab-vehicle_capacity input")
    capacity.fill("10")
    page.get_by_role("button", name="Solve", exact=True).click()
    says(page, "There is no plan")
    says(page, "Raise vehicle_capacity")
    (bad := tmp_path / "holiday.xlsx").write_bytes(b"\x89PNG\r\n\x1a\n" + bytes(range(256)))
    upload(page, bad)
    says(page, "holiday.xlsx")
    assert capacity.input_value() == "10"
    page.get_by_role("button", name="Forget uploads").click()
    capacity.fill("450")
    solve(page, "Larger trucks")


def test_a_long_solve_shows_its_best_cost_and_can_be_stopped(page):
    go_to(page, "More settings")
    page.locator(".irplab-rounds input").fill("100000")
    page.locator(".irplab-time_limit input").fill("3000")
    page.get_by_role("button", name="Solve", exact=True).click()
    page.locator(".irplab-side .irplab-status", has_text=re.compile(r"Best so far \d")).wait_for()
    click_site(page, 1)  # the page still answers
    page.get_by_role("button", name="Stop").first.click()
    says(page, "Stopped. This is the best plan found so far.")
    assert page.locator(".irplab-tiles strong").first.inner_text().startswith("9,")


@pytest.mark.parametrize("token", ["", "?token=", "?token=wrong"])
@pytest.mark.parametrize("path", ["", "secret.csv", "voila/files/secret.csv", "voila/static/voila.js", "login"])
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
