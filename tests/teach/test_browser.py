"""The notebooks in Chromium, as a reader meets them. `make test-browser` runs these."""

import io
import shutil

import pandas as pd
import pytest
from helpers import INPUTS
from served import browser_page, lab_server, run_all

import irplab

pytestmark = pytest.mark.browser


@pytest.fixture
def opened(tmp_path):
    with lab_server(tmp_path) as server, browser_page(height=5000) as page:
        yield lambda notebook: run_all(page, server, notebook) or page


def test_a_slider_changes_its_figure(opened):
    page = opened("00-start.ipynb")
    page.get_by_text("The best interval is 4,").wait_for()
    figure = page.locator("img.widget-image")
    before = figure.screenshot()
    handle, track = page.locator(".noUi-handle").first, page.locator(".noUi-base").first
    handle.drag_to(track, target_position={"x": 1, "y": 1})
    page.get_by_text("The best interval is 2,").wait_for()
    for _ in range(100):  # the picture follows its caption
        if figure.screenshot() != before:
            break
        page.wait_for_timeout(100)
    assert figure.screenshot() != before
    assert not page.locator(".jp-RenderedText[data-mime-type='application/vnd.jupyter.stderr']").count()


def test_a_saved_notebook_shows_its_explorer_as_a_picture_and_no_progress_bar(tmp_path):
    saved = tmp_path / "mine" / "00-start.ipynb"
    with lab_server(tmp_path) as server, browser_page(height=6000) as page:
        run_all(page, server, saved.name)
        page.get_by_text("The best interval is 4,").wait_for()
        assert not page.locator(".irplab-still img").is_visible()  # the live one is enough
        page.keyboard.press("Control+s")
        page.get_by_text("Saving completed").wait_for()
    (later := tmp_path / "later" / "mine").mkdir(parents=True)
    shutil.copy(saved, later / "saved.ipynb")
    with lab_server(later.parent) as server, browser_page(height=6000) as page:
        page.goto(f"{server['url']}doc/tree/saved.ipynb?token={server['token']}")
        page.get_by_text("| Idle").wait_for()
        page.get_by_text("Error displaying widget").wait_for(state="attached")
        assert not page.get_by_text(
            "Error displaying widget"
        ).is_visible()  # which also demands that it is the only one
        assert page.locator(".irplab-still img").bounding_box()["height"] > 100
        assert not page.locator("progress").count()


def test_what_if_takes_an_upload_and_gives_the_plan(opened):
    page = opened("11-what-if.ipynb")
    with page.expect_file_chooser() as chooser:
        page.locator("button.widget-upload").click()
    chooser.value.set_files(INPUTS / "dutch-excel.csv")
    page.get_by_text("Ready. Press Solve.").wait_for()
    page.get_by_role("button", name="Solve", exact=True).click()
    page.locator(".irplab-top .irplab-stop").first.wait_for()
    with page.expect_download() as download:
        page.get_by_role("link", name="workbook").click()
    assert download.value.suggested_filename == "plan.xlsx"
    plan, sites = (
        pd.read_excel(io.BytesIO(download.value.path().read_bytes()), engine="calamine"),
        irplab.load("cyclic", INPUTS / "dutch-excel.csv").sites,
    )
    assert set(plan["site"]) == set(sites.names[1:])


def test_what_if_takes_a_large_upload_and_refuses_one_that_is_too_large(opened, tmp_path):
    page, rows = opened("11-what-if.ipynb"), (INPUTS / "clean.csv").read_bytes()
    page.get_by_text("Up to 100 MB.").wait_for(state="attached")
    for megabytes, answer in [(30, "Ready. Press Solve."), (101, "larger than the limit of 100 MB")]:
        (file := tmp_path / f"{megabytes}.csv").write_bytes(rows + (b" " * 999 + b"\n") * 1000 * megabytes)
        with page.expect_file_chooser() as chooser:
            page.locator("button.widget-upload").click()
        chooser.value.set_files(file)
        page.locator(".irplab-news").get_by_text(answer).wait_for()


def test_lab_opens_on_the_first_notebook(tmp_path):
    with lab_server(tmp_path) as server, browser_page() as page:
        page.goto(f"{server['url']}?token={server['token']}")
        page.get_by_role("heading", name="0. Start here").wait_for()
