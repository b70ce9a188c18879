"""Run notebooks as on Binder, each on one core: `python tools/execute.py [--alone] [--widgets N] [NAME]...`.

The executed copies go to build/notebooks. After the last cell, every widget is moved. It fails on an error, a stray
warning, or a widget that changes no figure or another's. Times are only reported, and count only with --alone.

With --widgets, it runs only the notebooks with controls, demands that release of ipywidgets, and keeps no copies.
"""

import argparse
import json
import multiprocessing
import os
import re
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import ipywidgets
import nbformat
from nbclient import NotebookClient
from traitlets.config import Config

from irplab.core.run import COMPILING

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build" / "notebooks"


def take_core(cores: Any) -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {sorted(os.sched_getaffinity(0))[cores.get()]})


def execute(path: Path, keep: bool) -> list[str]:
    notebook, ends = nbformat.read(path, 4), [time.perf_counter()]
    notebook.cells.append(nbformat.v4.new_code_cell((ROOT / "tools" / "probe.py").read_text(encoding="utf-8")))
    with TemporaryDirectory() as folder:
        settings = {"timeout": 900, "store_widget_state": False, "resources": {"metadata": {"path": folder}}}
        if os.name == "posix":  # two kernels that start at once can pick the same port, but not the same file
            settings["config"] = Config(KernelManager={"transport": "ipc", "ip": str(Path(folder, "kernel"))})
        NotebookClient(notebook, on_cell_executed=lambda **_: ends.append(time.perf_counter()), **settings).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    if stray := [output.text for output in outputs if output.get("name") == "stderr"]:
        raise RuntimeError(f"{path.name} prints a warning: {stray[0]}")
    for output in outputs:  # whether it had to compile here is of no interest to a reader
        if output.get("name") == "stdout":
            output.text = output.text.replace(f"{COMPILING}\n", "")
    found = json.loads(notebook.cells.pop().outputs[-1].text)
    if keep:
        nbformat.write(notebook, BUILD / path.name)
    slowest = f"{max(found['redraws']):.2f}" if found["redraws"] else ""
    return [path.stem, f"{ends[-2] - ends[0]:.0f}", f"{found['megabytes']:.0f}", slowest]


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("names", nargs="*")
    parser.add_argument("--alone", action="store_true")
    parser.add_argument("--widgets")
    asked = parser.parse_args()
    paths = sorted({path for name in asked.names or [""] for path in (ROOT / "notebooks").glob(f"{name}*.ipynb")})
    if asked.widgets:
        assert ipywidgets.__version__.startswith(asked.widgets), f"This is ipywidgets {ipywidgets.__version__}."
        paths = [path for path in paths if re.search(r"\b(Explorer|WhatIf|Game)\b", path.read_text("utf-8"))]
    count = 1 if asked.alone or not hasattr(os, "sched_getaffinity") else min(4, len(os.sched_getaffinity(0)))
    context = multiprocessing.get_context("spawn")
    cores = context.Queue()
    for core in range(count):
        cores.put(core)
    BUILD.mkdir(parents=True, exist_ok=True)
    print("| Notebook | Seconds | Peak MB | Slowest slider s |\n|---|---|---|---|", flush=True)
    failed = False
    with ProcessPoolExecutor(count, context, take_core, (cores,)) as pool:
        for path, future in [(path, pool.submit(execute, path, not asked.widgets)) for path in paths]:
            failed |= future.exception() is not None
            print(f"{path.name}: {future.exception()}" if future.exception() else f"| {' | '.join(future.result())} |")
            sys.stdout.flush()
    sys.exit(failed)
