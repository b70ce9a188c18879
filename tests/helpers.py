import os
from pathlib import Path

import pytest

import irplab

INPUTS = Path(__file__).parent / "inputs"
ROOT = Path(__file__).parent.parent
# The public instances are not part of the project. Tests that need them skip where they are absent.
BENCHMARKS = Path(os.environ.get("IRPLAB_BENCHMARKS", ROOT.parent / "shared" / "benchmarks"))
needs_benchmarks = pytest.mark.skipif(not BENCHMARKS.is_dir(), reason="no benchmark files: set IRPLAB_BENCHMARKS")

# Appendix A of the cyclic paper.
EXAMPLE_PLAN = {"clusters": [{"sites": ["1", "2"], "days": [1, 4, 6]}, {"sites": ["3"], "days": [2, 3, 5, 7]}]}


def load(source="clean.csv", **settings):
    """A cyclic problem with the parameters that go with the files in `inputs`."""
    source = INPUTS / source if isinstance(source, str) else source
    return irplab.load("cyclic", source, INPUTS / "params.toml", **settings)


def tactical(result):
    return result.cost - result.costs["purchasing"]
