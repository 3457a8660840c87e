PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

.PHONY: demo test lint ledger campaigns quick-campaigns bench clean

demo: $(VENV)/.has-symrel
	$(BIN)/symrel verify examples/abilene.csv

test: $(VENV)/.has-test
	$(BIN)/pytest -q --numprocesses auto --maxprocesses 4 --dist worksteal

lint: $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

ledger: $(VENV)/.has-test
	$(BIN)/python -m verify ledger

campaigns: $(VENV)/.has-test $(VENV)/.has-bench
	$(BIN)/python -m verify small
	$(BIN)/python -m verify random
	$(BIN)/python -m verify backbones
	$(BIN)/python -m verify cases

quick-campaigns: $(VENV)/.has-test
	$(BIN)/python -m verify small --vertices 4
	$(BIN)/python -m verify random --examples 100

bench: $(VENV)/.has-bench
	$(BIN)/python -m verify bench

clean:
	rm -rf $(VENV)

$(VENV)/.has-symrel: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

# One stamp for each extra in pyproject.toml.
$(VENV)/.has-%: $(VENV)/.has-symrel
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@
