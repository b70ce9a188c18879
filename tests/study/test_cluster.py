"""Studies in real processes, with Dask on loopback. A worker, the scheduler or the study itself is killed."""

import json
import subprocess
import sys
import time

import psutil
import pytest

import irplab

SEEDS, ITERATIONS = 16, 4000
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
ENDLESS = ["irplab", "compare", "classic", "classic-3", "--method", "alns", "--time-limit", 1, "--seeds", "0-999"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


def wait_for(condition, *processes):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        assert all(process.poll() is None for process in processes)
        time.sleep(0.02)


@pytest.fixture
def start(tmp_path):
    started = []

    def start_module(*arguments, **streams):
        started.append(subprocess.Popen([sys.executable, "-m", *map(str, arguments)], cwd=tmp_path, **streams))
        return started[-1]

    yield start_module
    for process in started:
        process.kill()
        process.wait()


def start_scheduler(start, file):
    scheduler = start("dask", "scheduler", "--port", 0, "--scheduler-file", file, *LOCAL)
    wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"), scheduler)
    return scheduler, json.loads(file.read_text())["address"]


@pytest.mark.slow
def test_nothing_is_lost_or_counted_twice(start, tmp_path):
    from distributed import Client

    problem = irplab.load("classic", "classic-12")
    alone = irplab.compare(problem, f"alns:iterations={ITERATIONS}", seeds=range(SEEDS), jobs=1)
    _, address = start_scheduler(start, tmp_path / "scheduler.json")
    command = ["irplab", "compare", "classic", "classic-12", "--method", f"alns:iterations={ITERATIONS}"]
    command += ["--seeds", f"0-{SEEDS - 1}", "--scheduler", address, "--out", "study", "--json"]

    def stored():
        return {path: path.read_bytes() for path in tmp_path.glob("study/runs/*.json")}

    with (tmp_path / "said").open("w") as said:
        study = start(*command, stderr=said)
    wait_for(lambda: f"Waiting for a worker: the scheduler at {address}" in (tmp_path / "said").read_text(), study)
    study.kill()

    workers = [start("dask", "worker", address, "--nthreads", 1, "--no-nanny", *LOCAL) for _ in range(2)]
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=300)
        study = start(*command)
        wait_for(lambda: len(stored()) >= 2 and all(client.processing().values()), study)
    workers[0].kill()
    count = len(stored())
    wait_for(lambda: len(stored()) >= count + 3, study)
    study.kill()
    study.wait()
    before = stored()
    assert len(before) < SEEDS

    again = start(*command, **PIPES)
    out, err = again.communicate(timeout=300)
    assert [(row["seed"], row["cost"]) for row in json.loads(out)] == list(enumerate(alone["cost"]))
    assert f"{len(before)} runs were found" in err
    assert len(stored()) == SEEDS
    assert before.items() <= stored().items()


@pytest.mark.slow
def test_a_lost_scheduler_ends_the_study_as_interrupted(start, tmp_path):
    scheduler, address = start_scheduler(start, tmp_path / "scheduler.json")
    start("dask", "worker", address, "--nthreads", 1, "--no-nanny", *LOCAL)
    study = start(*ENDLESS, "--scheduler", address, "--out", "study", "--json", **PIPES)
    wait_for(lambda: list(tmp_path.glob("study/runs/*.json")), study)
    scheduler.kill()
    out, err = study.communicate(timeout=300)
    assert study.returncode == 130
    assert f"The scheduler at {address} was lost" in err
    assert {row["status"] for row in json.loads(out)} <= {"feasible", "optimal"}


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it has no SIGTERM to catch")
@pytest.mark.parametrize("jobs", [1, 2])
def test_sigterm_keeps_the_rows_and_leaves_no_process(start, tmp_path, jobs):
    study = start(*ENDLESS, "--jobs", jobs, "--out", "study", "--json", **PIPES)
    wait_for(lambda: list(tmp_path.glob("study/runs/*.json")), study)
    children = psutil.Process(study.pid).children(recursive=True)
    assert children or jobs == 1
    study.terminate()
    out, _ = study.communicate(timeout=300)
    assert (study.returncode, bool(json.loads(out))) == (130, True)
    _, left = psutil.wait_procs(children, timeout=10)
    assert all(child.status() == psutil.STATUS_ZOMBIE for child in left)


def test_a_wrong_address_is_named(cli):
    said = cli("compare", "classic", "classic-3", "--scheduler", "pigeon://127.0.0.1:1")
    assert said.status == 2
    assert "No Dask scheduler answers at pigeon" in said.err
