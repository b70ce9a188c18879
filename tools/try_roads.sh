#!/usr/bin/env bash
# Installs the extra roads under Python 3.12, and runs the tests that need the real Valhalla and OSRM.
set -euo pipefail
cd "$(dirname "$0")/.."
away=$(mktemp -d)
trap 'rm -rf "$away"' EXIT

# pyenv keeps its versions side by side.
for python in python3.12 "$(python3 -c 'import sys; print(sys.base_prefix)')"/../3.12*/bin/python; do
  "$python" -m venv "$away/env" 2> /dev/null && break
done
[ -x "$away/env/bin/python" ] || { echo "These tests need python3.12, on the PATH or under pyenv." >&2; exit 1; }

"$away/env/bin/python" -m pip install --quiet --no-compile --constraint constraints.txt -e '.[roads]' \
  hypothesis osmium osrm-bindings pytest
"$away/env/bin/python" -m pytest -q -m roads tests/roads
