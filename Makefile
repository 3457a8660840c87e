PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
OLDEST := .venv-minimums
PYTEST := pytest -q --numprocesses auto --maxprocesses 4 --dist worksteal
# The docstrings' examples, and the tests that lean hardest on each library.
QUICK := symrel tests/formats tests/cli/test_command.py tests/cli/test_exit_status.py \
	tests/support/test_jit.py tests/analysis/test_labels_and_series.py \
	tests/batches/test_executors.py tests/analysis/formulas/test_compare.py \
	tests/analysis/closed_form/test_references.py tests/cli/test_survivability.py \
	tests/analysis/test_approximation.py tests/cli/test_plot_option.py \
	tests/check/test_proof.py tests/manual/test_notebook.py

.PHONY: demo test minimums quick-minimums lint ledger campaigns quick-campaigns kernels bench clean

demo: $(VENV)/.has-symrel
	$(BIN)/symrel verify examples/abilene.csv
	$(BIN)/symrel verify grid:10x10 -p 0.9

test: $(VENV)/.has-test
	$(BIN)/$(PYTEST)

# The tests, with the oldest release of each library that pyproject.toml allows.
minimums: $(OLDEST)/.has-test
	$(OLDEST)/bin/$(PYTEST)

quick-minimums: $(OLDEST)/.has-test
	$(OLDEST)/bin/$(PYTEST) $(QUICK)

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
	$(BIN)/python -m verify potts
	$(BIN)/python -m verify backbones
	$(BIN)/python -m verify cases
	$(BIN)/python -m verify cnf

quick-campaigns: $(VENV)/.has-test
	$(BIN)/python -m verify small --vertices 4
	$(BIN)/python -m verify random --examples 100
	$(BIN)/python -m verify potts --examples 30

kernels: $(VENV)/.has-test
	$(BIN)/python -m verify kernels

bench: $(VENV)/.has-bench
	$(BIN)/python -m verify bench

clean:
	rm -rf $(VENV) $(OLDEST)

$(VENV)/.has-symrel: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

# One stamp for each extra in pyproject.toml.
$(VENV)/.has-%: $(VENV)/.has-symrel
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@

$(OLDEST)/.has-test: pyproject.toml verify/minimums.py
	$(PYTHON) -m venv --clear $(OLDEST)
	$(OLDEST)/bin/python -m verify.minimums > $(OLDEST)/constraints.txt
	$(OLDEST)/bin/python -m pip install --quiet --disable-pip-version-check \
		--constraint $(OLDEST)/constraints.txt --editable ".[test]"
	touch $@
