PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
INSTALL := $(BIN)/python -m pip install -c constraints.txt -e

.PHONY: run test lint bench

run: .venv/.app .venv/.compiled
	$(BIN)/colorot

test: .venv/.test .venv/.compiled
	$(BIN)/python -m pytest

lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/.bench .venv/.compiled
	$(BIN)/python -m benchmarks $(or $(DATA),$(error give the data folder: make bench DATA=folder)) $(ONLY)

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.venv/.app: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(INSTALL) .
	touch $@

.venv/.test .venv/.bench: .venv/.%: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(INSTALL) ".[$*]"
	touch $@ .venv/.app

# Numba notices a change only in a loop's own file, not in the helpers compiled into it.
.venv/.compiled: $(shell grep -rl colorot.native --include='*.py' colorot) $(wildcard colorot/native/*.py) | .venv/pyvenv.cfg
	find colorot -name '*.nb[ic]' -delete
	touch $@
