"""The what-if page in Chromium, with each example and with 500 sites: `python benchmarks/page.py`."""

import statistics
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import psutil
from measure import table

import irplab
from irplab.io.datasets import datasets

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from served import app_server, browser_page

SITES, REPEATS = 500, 5
HAS_COST = "document.querySelector('.irplab-tiles')"
OVERLAY = "document.querySelector('.irplab-top .irplab-overlay')"


def redraw_seconds(page: Any, action: Callable[[int], object]) -> list[str]:
    """From the action until the browser has painted the names, which the map draws last."""
    found = []
    for repeat in range(REPEATS):
        time.sleep(1.5)
        page.evaluate(f"window.old = {OVERLAY}")
        started = time.perf_counter()
        action(repeat)
        page.wait_for_function(f"{OVERLAY} && {OVERLAY} !== window.old")
        page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
        found.append(time.perf_counter() - started)
    return [f"{statistics.median(found):.2f}", f"{max(found):.2f}"]


def peak_megabytes(server: psutil.Process) -> float:
    """Of the server and its kernel, each at its own peak."""
    statuses = [Path(f"/proc/{each.pid}/status").read_text() for each in (server, *server.children())]
    return sum(int(status.partition("VmHWM:")[2].split()[0]) for status in statuses) / 1024


def pick_model(page: Any, name: str) -> None:
    page.locator(".irplab-model select").select_option(index=irplab.models.NAMES.index(name))


def first_plans(page: Any, address: str) -> Iterator[list[Any]]:
    """Time each example from its choice until a cost is on the screen, in a kernel that has not seen it yet."""
    started = time.perf_counter()
    page.goto(address)
    page.wait_for_function(HAS_COST)
    yield ["bakery, from asking for the page", f"{time.perf_counter() - started:.1f}"]
    for model in irplab.models.NAMES:
        first = irplab.models.get_model(model).example
        names = dict.fromkeys([first, *(name for name, each in datasets().items() if each.model == model)])
        for name in names:
            page.evaluate("document.querySelectorAll('.irplab-tiles').forEach(each => each.className = '')")
            started = time.perf_counter()
            pick_model(page, model) if name == first else page.locator(".irplab-data select").select_option(label=name)
            page.wait_for_function(HAS_COST)
            page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
            if name != "bakery":
                yield [name, f"{time.perf_counter() - started:.1f}"]
            time.sleep(3)  # as a reader would, who moves on while the search goes on


def redraws(page: Any, folder: Path) -> Iterator[list[Any]]:
    irplab.generate("classic", SITES, seed=1).sites.to_frame().to_csv(folder / "sites.csv", index=False)
    pick_model(page, "classic")
    page.locator(".irplab-periods input").wait_for()
    time.sleep(2)
    page.locator(".irplab-vehicles input").fill("8")
    page.locator(".irplab-periods input").fill("8")
    with page.expect_file_chooser() as chooser:
        page.locator("button.widget-upload").click()
    chooser.value.set_files(folder / "sites.csv")
    page.get_by_text("Ready. Press Solve.").wait_for()
    page.get_by_role("button", name="Solve", exact=True).click()
    page.get_by_role("link", name="workbook").wait_for()
    page.get_by_role("tab", name="Sites").click()
    day, cell = page.locator(".irplab-top .irplab-map select").first, page.locator("input[name=x]").nth(1)
    zooms = [page.locator(f".irplab-top .leaflet-control-zoom-{way}") for way in ("in", "out")]
    actions = {
        "Another day, or all days": lambda repeat: day.select_option(index=0 if repeat % 2 else 2),
        "Zooming": lambda repeat: zooms[repeat % 2].click(),
        "A site is moved, with the check of all data": lambda repeat: (cell.fill(str(repeat)), cell.press("Enter")),
    }
    for name, action in actions.items():
        yield [name, *redraw_seconds(page, action)]


if __name__ == "__main__":
    with TemporaryDirectory() as away, app_server(Path(away)) as (address, server), browser_page(768, 1366) as page:
        time.sleep(45)  # in which the server finds that all is compiled
        table("first-plans", ["Example", "Seconds"], first_plans(page, address))
        table("page", ["Redraw", "Median s", "Slowest s"], redraws(page, Path(away)))
        print(f"Peak memory: {peak_megabytes(psutil.Process(server.pid)):.0f} MB")
        page.screenshot(path=Path(__file__).parents[1] / "build" / "page-500.png")
