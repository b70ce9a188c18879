PYTHON ?= python3
BIN := .venv/bin
# An Intel Mac cannot have the tested versions of JAX and numba.
TESTED := $(if $(filter Darwin-x86_64,$(shell uname -s)-$(shell uname -m)),,--constraint constraints.txt)

# For test-colab. These have every kind of control; with NOTEBOOKS= it runs all.
NOTEBOOKS ?= 00 01 06 08 11
BENCHMARKS ?= ../shared/benchmarks

.PHONY: lab test test-slow test-kernels test-colab test-browser test-roads test-wheel test-binder notebooks site benchmarks lint

lab: .venv/.installed
	$(BIN)/irplab lab

test: .venv/.installed-dev
	$(BIN)/python -m pytest -n 2 --dist loadfile

test-slow: .venv/.installed-dev
	$(BIN)/python -m pytest -n 2 --dist loadfile -m slow

# The compiled searches without any short cut into numba, and with every index checked.
test-kernels: .venv/.installed-dev
	IRPLAB_PLAIN_NUMBA=1 NUMBA_BOUNDSCHECK=1 $(BIN)/python -m pytest -q tests/test_properties.py

test-colab: | $(BIN)/pip
	tools/try_colab.sh $(NOTEBOOKS)

# Takes the chromium on the PATH, or else installs Playwright's own.
test-browser: .venv/.installed-dev
	command -v chromium || $(BIN)/playwright install chromium
	$(BIN)/python -m pytest -m browser

# Against the real Valhalla and OSRM, in an environment of its own, since both need Python 3.12.
test-roads:
	tools/try_roads.sh

test-wheel: .venv/.installed-dev
	tools/try_wheel.sh
	tools/try_upgrade.sh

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

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/python -m pip install $(TESTED) -e '.[learning]'
	touch $@

.venv/.installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/python -m pip install $(TESTED) -e '.[dev]'
	touch $@ .venv/.installed
