import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="XDG_CACHE_HOME is Linux's")


def solve(cache):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("JAX_")}
    environment |= {"XDG_CACHE_HOME": str(cache), "JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS": "0"}
    command = [sys.executable, "-m", "irplab", "solve", "dynamic", "dynamic-example", "--method", "value-iteration"]
    return subprocess.check_output(command, env=environment, text=True).splitlines()[1:]


def test_the_command_keeps_compiled_code_and_works_where_it_cannot(tmp_path):
    first = solve(tmp_path)
    assert list(tmp_path.glob("irplab/jax-*/*"))
    assert solve(tmp_path) == first
    (tmp_path / "file").touch()
    assert solve(tmp_path / "file") == first
