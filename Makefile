PYTHON ?= python3
BIN := .venv/bin

BENCHMARKS ?= ../shared/benchmarks

.PHONY: lab test test-browser test-wheel test-binder notebooks site benchmarks lint

lab: .venv/.installed
	$(BIN)/irplab lab

test: .venv/.installed-dev
	$(BIN)/python -m pytest -n 2 --dist loadfile

# Takes the chromium on the PATH, or else installs Playwright's own.
test-browser: .venv/.installed-dev
	command -v chromium || $(BIN)/playwright install chromium
	$(BIN)/python -m pytest -m browser

test-wheel: .venv/.installed-dev
	tools/try_wheel.sh

test-binder: | $(BIN)/pip
	tools/try_binder.sh

# Executes every notebook. The copies with outputs go to build/notebooks.
notebooks: .venv/.installed-dev
	$(BIN)/python tools/execute.py

site: notebooks
	$(BIN)/python tools/build_site.py

benchmarks: .venv/.installed-dev
	$(BIN)/python benchmarks/everything.py $(BENCHMARKS)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "irplab needs Python 3.11 or later. Name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install -e .
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install -e '.[dev]'
	touch $@ .venv/.installed
