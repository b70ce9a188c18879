#!/usr/bin/env bash
# Upgrades with pip from the last release that called itself 0.1.0, and installs an archive without git.
set -euo pipefail
cd "$(dirname "$0")/.."
away=$(mktemp -d)
trap 'rm -rf "$away"' EXIT

.venv/bin/python -m venv "$away/env"
install() { "$away/env/bin/python" -m pip install --quiet --no-deps --no-compile --upgrade "$@"; }
version() { "$away/env/bin/python" -m pip show irplab | sed -n 's/^Version: //p'; }

if git cat-file -e f0f14b5 2> /dev/null; then
  install "git+file://$PWD@f0f14b5"
  test "$(version)" = 0.1.0
  install "git+file://$PWD@$(git rev-parse HEAD)"
  [[ "$(version)" != 0.1.0 && "$(version)" == *.post* || -n "$(git tag --points-at HEAD)" ]]
  echo "Upgraded from 0.1.0 to $(version)."
else
  echo "This clone lacks the earlier release, so the upgrade is not tried."
fi

git archive --format zip --prefix irplab/ HEAD > "$away/irplab.zip"
install --force-reinstall "$away/irplab.zip"
test "$(version)" != 0.1.0
echo "An archive gives $(version)."
