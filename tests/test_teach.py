import json
import os
import shutil
import socket
import subprocess
import sys
import time
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

import pytest
from helpers import ROOT

from irplab.core.figures import new_figure
from irplab.teach import lab
from irplab.teach.widgets import DayPicker, Explorer, slider


def test_lab_updates_its_copies_but_never_a_changed_one(tmp_path, monkeypatch):
    shipped, folder = shutil.copytree(ROOT / "notebooks", tmp_path / "shipped"), tmp_path / "mine"
    monkeypatch.setattr(lab, "bundled", lambda _: shipped)
    first, second, *_ = sorted(path.name for path in shipped.glob("*.ipynb"))
    assert lab.copy_notebooks(folder) == []
    (folder / first).write_text("my work")
    for name in (first, second):
        (shipped / name).write_text("a new release")
    assert lab.copy_notebooks(folder) == [first]
    assert [(folder / name).read_text() for name in (first, second)] == ["my work", "a new release"]


def test_lab_listens_on_localhost_and_needs_its_token(tmp_path):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    folders = {f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("RUNTIME", "CONFIG")}
    command = [sys.executable, "-m", "irplab", "lab", tmp_path / "mine", "--no-browser", "--port", str(port)]
    server = subprocess.Popen(command, env=os.environ | folders | {"JUPYTER_TOKEN": ""}, stderr=subprocess.DEVNULL)
    try:
        while not [path for path in tmp_path.glob("RUNTIME/jpserver-*.json") if path.stat().st_size]:
            assert server.poll() is None
            time.sleep(0.2)
        time.sleep(1)
        info = json.loads(next(tmp_path.glob("RUNTIME/jpserver-*.json")).read_text())
        assert info["hostname"] == "127.0.0.1"
        contents, opener = f"{info['url']}api/contents", build_opener(ProxyHandler({}))
        with pytest.raises(HTTPError, match="403"):
            opener.open(contents, timeout=60)
        assert b".ipynb" in opener.open(f"{contents}?token={info['token']}", timeout=60).read()
    finally:
        server.kill()
        server.wait()


def test_an_explorer_redraws_and_explains_a_bad_setting(example):
    def draw(price, days):
        figure, axes = new_figure(size=(2, 2))
        axes.plot([0, example.replace(sell_price=price).sell_price])
        return figure, f"<{days}>"

    price, days = slider(example, "sell_price", 0, 20, 1), DayPicker("days", "ABC", [1])
    explorer = Explorer(draw, price=price, days=days)
    first = explorer.image.value
    assert "image/png" in explorer._repr_mimebundle_()
    price.value, days.buttons[2].value = 5, True
    assert explorer.image.value != first
    assert "&lt;[1, 3]&gt;" in explorer.caption.value
    price.value = 20
    assert "above buy_price" in explorer.caption.value
