#!/usr/bin/env bash
# Has repo2docker write Binder's Dockerfile, which needs no Docker, and checks the order of its steps.
set -euo pipefail
cd "$(dirname "$0")/.."
away=$(mktemp -d)
trap 'rm -rf "$away"' EXIT

.venv/bin/python -m venv "$away/env"
"$away/env/bin/python" -m pip install --quiet jupyter-repo2docker
"$away/env/bin/repo2docker" --no-build --user-id 1000 --user-name jovyan . > "$away/Dockerfile"

line_of() { grep -n -m 1 -E "$1" "$away/Dockerfile" | cut -d : -f 1; }
copied=$(line_of '^COPY .* src/ +\$\{REPO_DIR\}')
installed=$(line_of 'pip install .*binder/requirements.txt')
compiled=$(line_of '^RUN .*binder/postBuild')
if ! [ "$copied" -lt "$installed" ] || ! [ "$installed" -lt "$compiled" ]; then
  echo "Binder must copy the repository (line $copied), install it ($installed), and then compile ($compiled)." >&2
  exit 1
fi
