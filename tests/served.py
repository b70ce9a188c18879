"""`irplab lab` or `irplab app` in a process of its own, and a browser on it."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def app_server(folder, browser=False):
    """`irplab app` in the working folder `folder`, which gets its work. Gives the printed address, and the process."""
    log, command = folder / "app.log", [sys.executable, "-P", "-m", "irplab", "app", "--port", str(free_port())]
    command += ["--work", str(folder / "work.json"), *([] if browser else ["--no-browser"])]
    with log.open("w") as output:
        server = subprocess.Popen(command, cwd=folder, stdout=output, stderr=output)
    try:
        while not (address := re.search(r"http://\S+token=\w+\n", log.read_text())):
            assert server.poll() is None, log.read_text()
            time.sleep(0.2)
        yield address[0].strip(), server
    finally:
        server.terminate()  # which also ends its kernels
        server.wait()


@contextmanager
def lab_server(folder):
    """Gives the server's own record of its address and token."""
    port = free_port()
    names = ("JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTERLAB_WORKSPACES_DIR")
    environment = os.environ | {name: str(folder / name) for name in names} | {"JUPYTER_TOKEN": ""}
    # The tests stay on this machine: JupyterLab is to look for no news, updates or extensions.
    settings = {
        "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        "extension_manager": "readonly",
        "news_url": None,
    }
    (folder / names[1]).mkdir(parents=True)
    (folder / names[1] / "jupyter_server_config.json").write_text(json.dumps({"LabApp": settings}))
    command = [sys.executable, "-m", "irplab", "lab", folder / "mine", "--no-browser", "--port", str(port)]
    server = subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL)
    try:
        while not (records := [path for path in folder.glob(f"{names[0]}/jpserver-*.json") if path.stat().st_size]):
            assert server.poll() is None
            time.sleep(0.2)
        time.sleep(1)
        yield json.loads(records[0].read_text())
    finally:
        server.terminate()  # which also ends its kernels
        server.wait()


@contextmanager
def browser_page(height=2500, width=1300):
    """No request leaves this machine. The addresses that were tried are in the page's `blocked`."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": width, "height": height})
        page.set_default_timeout(1000 * int(os.environ.get("IRPLAB_PATIENCE", 240)))
        page.blocked = []
        outside = re.compile(r"https?://(?!127\.0\.0\.1:)")
        page.route(outside, lambda route: page.blocked.append(route.request.url) or route.abort())
        yield page
        browser.close()


def run_all(page, server, notebook):
    page.goto(f"{server['url']}doc/tree/{notebook}?token={server['token']}&reset")
    page.get_by_text("| Idle").wait_for()  # until then, JupyterLab drops a request to run
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
    page.locator(".jp-CodeCell .jp-InputPrompt").last.filter(has_text=re.compile(r"\d")).wait_for(state="attached")
