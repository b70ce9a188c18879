#!/usr/bin/env bash
# Installs irplab beside Colab's packages, as a notebook's first cell does, and runs the named notebooks there.
set -euo pipefail
cd "$(dirname "$0")/.."
away=$(mktemp -d)
trap 'rm -rf "$away"' EXIT

for python in python3.13 "${PYENV_ROOT:-$HOME/.pyenv}"/versions/3.13.*/bin/python .venv/bin/python; do
  "$python" -m venv "$away/env" 2> /dev/null && break
done
export PATH="$away/env/bin:$PATH" NUMBA_CACHE_DIR="$away/cache"
echo "Colab has Python 3.13. This is $(python --version)."

python -m pip install --quiet --no-compile -r tools/colab-versions.txt
python -m pip freeze | sort > "$away/before"
python -m pip install --quiet --no-compile . psutil pytest hypothesis openpyxl
# A package that is replaced under a running kernel can crash it.
if python -m pip freeze | sort | comm -13 - "$away/before" | grep .; then
  echo "Installing irplab replaced these packages of Colab's." >&2
  exit 1
fi

python -m pytest -q -m slow -W ignore::DeprecationWarning tests/app/test_page.py -k 'upload or scenario'
python tools/execute.py --widgets 7 "$@"
