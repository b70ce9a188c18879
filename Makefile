PYTHON ?= python3
BIN := .venv/bin

# For test-widgets-7. These have every kind of control; with NOTEBOOKS= it runs all.
NOTEBOOKS ?= 00 01 06 08 11
BENCHMARKS ?= ../shared/benchmarks

.PHONY: lab test test-slow test-widgets-7 test-browser test-wheel test-binder notebooks site benchmarks lint

lab: .venv/.installed
	$(BIN)/irplab lab

test: .venv/.installed-dev
	$(BIN)/python -m pytest -n 2 --dist loadfile

test-slow: .venv/.installed-dev
	$(BIN)/python -m pytest -n 2 --dist loadfile -m slow

# Colab's release goes into a folder of its own, which comes first on the path.
test-widgets-7: .venv/.installed-dev
	$(BIN)/python -m pip install --quiet --no-deps --upgrade --target build/widgets-7 ipywidgets==7.7.1 ipython-genutils
	PYTHONPATH=$(CURDIR)/build/widgets-7 $(BIN)/python -m pytest -q -m slow -W ignore::DeprecationWarning tests/teach/test_what_if.py -k 'upload or scenario'
	PYTHONPATH=$(CURDIR)/build/widgets-7 $(BIN)/python tools/execute.py --widgets 7 $(NOTEBOOKS)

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
	rm -rf build/site build/doctrees
	$(BIN)/python -m sphinx --quiet --fail-on-warning --keep-going -c docs -d build/doctrees . build/site
	@echo Open build/site/index.html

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
