PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test deep mutants lowest docs bench

demo: .venv/.base
	@$(BIN)/nvpopt solve configs/flight-control/study.yaml --out results/demo

test: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy
	$(BIN)/python -m compileall -q nvpopt  # once, for the many processes that the tests start
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

# The solvers' contract on thousands of fresh studies. `make deep SEED=…` repeats a run.
SEED ?= $(shell date +%s)
deep: .venv/.dev
	NVPOPT_FIRST_SEED=$(SEED) $(BIN)/pytest -m deep --numprocesses auto --dist worksteal

# Sabotages of the solvers and the bounds, each of which the tests must catch.
mutants: .venv/.dev
	@$(BIN)/python tools/mutate.py

# The tests again, with the lowest version of each dependency that pyproject.toml allows.
lowest: .venv/.base
	$(BIN)/python -m venv --clear .venv/lowest
	$(BIN)/python tools/lowest.py > .venv/lowest/pins.txt
	.venv/lowest/bin/pip install --quiet --constraint .venv/lowest/pins.txt --editable '.[dev]'
	.venv/lowest/bin/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

docs: .venv/.base
	$(BIN)/python tools/reference.py

bench: .venv/.bench
	$(BIN)/python benchmarks/run.py

.venv/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "nvpopt needs Python 3.11 or later. Name one, as in: make demo PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.base: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/.dev .venv/.bench: .venv/.%: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/pip install --quiet --editable '.[$*]'
	@touch $@ .venv/.base
