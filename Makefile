# Each target sets up what it needs in .venv, at the versions in constraints.txt.
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := .venv/Scripts
else
PYTHON ?= python3
BIN := .venv/bin
endif
PIP := $(BIN)/python -m pip install --quiet
PINNED := PIP_BUILD_CONSTRAINT=constraints.txt $(PIP) --constraint constraints.txt
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

.PHONY: book pdf test test-all regression lint lab bench gauntlet referee formulas constraints
.DELETE_ON_ERROR:

book: .venv/installed-book
	$(BIN)/lifelib build

pdf: .venv/installed-book
	$(BIN)/lifelib build --pdf

test: .venv/installed-test
	$(PYTEST) -m "not slow" $(TESTS)

test-all: .venv/installed-test
	$(PYTEST) $(TESTS)

regression: .venv/installed-book
	$(BIN)/lifelib reproduce
	$(BIN)/lifelib reproduce atlas

lint: .venv/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python tools/lint_cells.py
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/book.yml
	$(BIN)/mypy

lab: .venv/installed-lab
	JUPYTER_CONFIG_DIR=.venv/etc/jupyter $(BIN)/jupytext-config set-default-viewer markdown myst
	$(BIN)/jupyter lab book/muth.md

# The peers have limits of their own, so they are not held to the pins.
bench: .venv/installed-book
	$(PIP) -r benchmarks/requirements.txt
	$(BIN)/python benchmarks/run.py
	$(BIN)/python -m benchmarks.regression.speed

gauntlet: .venv/installed-test
	$(BIN)/python -m benchmarks.gauntlet

referee: .venv/installed-test
	$(BIN)/python -m benchmarks.referee
	$(BIN)/python -m benchmarks.referee.formulas

formulas: .venv/installed-test
	$(BIN)/python -m benchmarks.formulas

constraints: | .venv/pyvenv.cfg
	$(PIP) --upgrade uv
	$(BIN)/python tools/constraints.py

# The pinned pip is one that can pin the build backend too.
.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv
	$(PINNED) --upgrade pip

EXTRAS_test := [test,dask]
EXTRAS_lab := [lab]
.venv/installed-%: pyproject.toml requirements.txt constraints.txt | .venv/pyvenv.cfg
	$(PINNED) --editable ".$(EXTRAS_$*)"
	touch $@
