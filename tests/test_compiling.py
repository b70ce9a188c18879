"""Compiled code is kept, found again elsewhere, and safe to make twice at once."""

import os
import shutil
import subprocess
import sys
import time

import pytest
from helpers import ROOT

from irplab.cli import ahead
from irplab.models import get_model, model_names

KERNELS = """
from irplab.algorithms.jit import kernel

@kernel
def _inner(x):
    return x + x

@kernel
def twice(x):
    return _inner(x)
"""
CALL = """
import sys, own
print(*(own.twice(eval(x)) for x in sys.argv[1:]), sum(own.twice.stats.cache_misses.values()))
"""
GENERIC = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}


@pytest.fixture
def start(tmp_path):
    """Calls a kernel in a fresh process, which prints the results and how many times it had to compile."""
    (tmp_path / "own.py").write_text(KERNELS)
    plain = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    plain |= {"XDG_CACHE_HOME": str(tmp_path / "home"), "PYTHONDONTWRITEBYTECODE": "1"}

    def process(*arguments, script=CALL, **environment):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        command = [sys.executable, "-c", script, *arguments]
        return subprocess.Popen(command, cwd=tmp_path, env=plain | environment, **pipes)

    return process


def printed(process):
    return process.communicate()[0].split()


def test_two_processes_compile_at_once_and_each_says_so_once(start):
    both = [start("1", "0.25"), start("0.25", "1")]
    assert [printed(process)[:2] for process in both] == [["2", "0.5"], ["0.5", "2"]]
    assert start("1", "0.25").communicate() == ("2 0.5 0\n", "")
    assert start("1j", "True").communicate()[1].count("Compiling") == 1


def test_portable_code_serves_another_processor_but_native_code_does_not(start):
    other = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ","}  # differs from both, and runs anywhere
    assert printed(start("1")) == ["2", "1"]
    assert printed(start("0.25", **GENERIC)) == ["0.5", "1"]
    assert printed(start("0.25", **other)) == printed(start("0.25")) == ["0.5", "0"]
    assert printed(start("1", **other)) == ["2", "1"]


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache folder is moved in Linux's way")
def test_a_read_only_package_is_read_and_new_code_goes_to_the_users_folder(start, tmp_path):
    # The root user may write anywhere, so the refusal is played.
    read_only = f"""
import sys
def refuse(event, given):
    if event == "open" and "__pycache__" in str(given[0]) and "w" in (given[1] or ""):
        raise PermissionError
sys.addaudithook(refuse)
{CALL}"""
    assert printed(start("1")) == ["2", "1"]
    assert printed(start("1", "0.25", script=read_only)) == ["2", "0.5", "1"]
    assert printed(start("1", "0.25", script=read_only)) == ["2", "0.5", "0"]
    assert [len(list(tmp_path.glob(f"{folder}/**/*.nbc"))) for folder in ("__pycache__", "home")] == [1, 1]


def test_a_damaged_file_is_compiled_anew(start, tmp_path):
    printed(start("1"))
    (saved,) = tmp_path.glob("__pycache__/*.nbc")
    saved.write_bytes(saved.read_bytes()[:100])
    assert printed(start("1")) == ["2", "1"]


@pytest.mark.parametrize(
    "change",
    [
        "del numba.core.runtime.rtsys",
        "numba.core.compiler.CompileResult._rebuild = None",
        "numba.version_info = numba.version_info._replace(short=(0, 99)); del numba.core.codegen.JITCodeLibrary",
    ],
)
def test_a_kernel_runs_where_a_later_numba_has_changed_its_private_names(start, change):
    script = f"import numba.core.runtime, numba.core.codegen\n{change}\n{CALL}"
    assert [printed(start("1", script=script))[0] for _ in range(2)] == ["2", "2"]


@pytest.mark.slow
def test_plain_numba_gives_the_same_plan(start):
    script = """
import irplab
problem = irplab.generate("cyclic", 12, 1)
print(irplab.solve(problem, "joint", rounds=1, moves=5000, time_limit=1000).plan)
"""
    usual, plain = map(printed, [start(script=script), start(script=script, IRPLAB_PLAIN_NUMBA="1")])
    assert usual and usual == plain


def test_after_the_command_a_solve_has_nothing_to_compile(tmp_path):
    def run(*arguments):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        done = subprocess.run([sys.executable, "-m", "irplab", *arguments], env=environment, capture_output=True)
        assert done.returncode == 0
        return done.stderr.decode()

    assert "[1/1] fuel: ready" in run("compile", "fuel", "--portable")
    assert "Compiling" not in run("solve", "fuel", "fuel-10")
    shutil.rmtree(tmp_path)
    assert run("solve", "fuel", "fuel-10").count("Compiling") == 1


def test_every_model_with_a_kernel_is_compiled_in_the_courses_order():
    sources = ROOT.glob("irplab/models/*/**/*.py")
    with_kernels = {path.relative_to(ROOT).parts[2] for path in sources if "@kernel" in path.read_text("utf-8")}
    assert set(ahead.in_course_order()) == with_kernels
    assert ahead.in_course_order()[:3] == ["cyclic", "classic", "consistent"]  # the first notebook opens with cyclic
    for model in map(get_model, model_names()):
        assert {each["method"] for each in model.warm_ups} <= {method.name for method in model.methods}


def test_compiling_in_the_background_ends_with_its_block(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    with ahead.compiling_in_background() as compilers:
        while not compilers._children:
            time.sleep(0.01)
    (child,) = compilers._children
    assert child.poll() is not None
    assert all(each.error for each in compilers.as_they_end())


def test_the_command_names_an_unknown_model(cli):
    status, _, err = cli("compile", "clasic")
    assert status == 2
    assert "classic" in err
