# The checks of `make lint`, from the project's own environment. Switch them on with: pre-commit install
repos:
  - repo: local
    hooks:
      - id: lint
        name: ruff and mypy
        entry: make lint
        language: system
        types_or: [python, jupyter]
        pass_filenames: false
