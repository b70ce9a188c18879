#!/usr/bin/env bash
# Installs the wheel in a clean environment outside the checkout, and uses it there.
set -euo pipefail
cd "$(dirname "$0")/.."
away=$(mktemp -d)
trap 'rm -rf "$away"' EXIT

.venv/bin/python -m pip wheel --quiet --no-deps --wheel-dir "$away" .
.venv/bin/python -m venv "$away/env"
notebooks=$(ls notebooks/*.ipynb | wc -l)
cd "$away"
env/bin/python -m pip install --quiet --no-compile irplab-*.whl
env/bin/irplab solve cyclic emmen --out plan
env/bin/irplab evaluate cyclic emmen plan/plan.xlsx > /dev/null
env/bin/python -c 'import irplab.app.server, irplab.app.page as page; assert page.WhatIf().result'
env/bin/irplab lab course --copy-only
test "$(ls course/*.ipynb | wc -l)" = "$notebooks"
