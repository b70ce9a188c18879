PYTHON ?= python3
BIN := .venv/bin

.PHONY: lab test notebooks lint

lab: .venv/.installed
	$(BIN)/irplab lab

test: .venv/.installed-dev
	$(BIN)/python -m pytest

# Executes every notebook. The copies with outputs go to build/notebooks.
notebooks: .venv/.installed-dev
	$(BIN)/python -m nbconvert --to notebook --execute --output-dir build/notebooks notebooks/*.ipynb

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
