"""All benchmarks, one after another: `python benchmarks/everything.py FOLDER`. Run it alone, for some hours."""

import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

# What each script needs from the folder of public instances.
NEEDS = {"classic": ".", "fuel": "solomon/R101.txt", "consistent": "cordeau/pr01.txt", "continuous": "cordeau/pr01.txt"}
NEEDS |= {"daily": "coelho2014", "daily_real": "demand", "forecast": "demand"}
NEEDS |= {"roads": "roads/liechtenstein.osm.pbf"} if find_spec("valhalla") else {}
SCRIPTS = [
    "starting",
    "sizes",
    "jobs",
    "libraries",
    "kernels",
    "short_cuts",
    *NEEDS,
    "daily_fleets",
    "savings",
    "cyclic",
    "dynamic",
    "swap",
    "intraday",
    "reading",
    "page",
]

if __name__ == "__main__":
    here, failed = Path(__file__).resolve().parent, False
    for name in SCRIPTS:
        print(f"\n## {name}\n", flush=True)
        files = [Path(sys.argv[1], NEEDS[name])] if name in NEEDS else []
        if files and not files[0].exists():
            print(f"Skipped: it needs {files[0]}.")
            continue
        failed |= subprocess.run([sys.executable, here / f"{name}.py", *files]).returncode != 0
    print("\n## notebooks\n", flush=True)
    sys.exit(subprocess.run([sys.executable, here.parent / "tools" / "execute.py", "--alone"]).returncode or failed)
