PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
# The pinned versions are those tested on Linux. Some have no wheels for older Macs.
PINS := $(if $(filter Darwin,$(shell uname -s)),,-c constraints.txt)
INSTALL := $(BIN)/python -m pip install --prefer-binary $(PINS) -e
IS_NEW_ENOUGH := -c "import sys; sys.exit(sys.version_info < (3, 11) and \
	'colorot needs Python 3.11 or later; name one, as in: make run PYTHON=python3.12')"

.PHONY: run test lint bench

run: .venv/.app
	$(BIN)/colorot

test: .venv/.test
	$(BIN)/python -c "from colorot.vision.model import loader; loader.weights()"
	$(BIN)/python -m pytest -n 2

lint: .venv/.test node_modules/.made
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	npm run --silent lint

bench: .venv/.bench
	$(BIN)/python -m benchmarks $(or $(DATA),$(error give the data folder: make bench DATA=folder)) $(ONLY)

node_modules/.made: package.json
	npm install --no-package-lock --no-audit --no-fund
	touch $@

# A .venv that an older Python left is made anew.
.venv/.made:
	@$(PYTHON) $(IS_NEW_ENOUGH)
	@$(BIN)/python $(IS_NEW_ENOUGH) 2>/dev/null || $(PYTHON) -m venv --clear .venv
	@touch $@

.venv/.app: pyproject.toml constraints.txt | .venv/.made
	$(INSTALL) .
	touch $@

.venv/.test .venv/.bench: .venv/.%: pyproject.toml constraints.txt | .venv/.made
	$(INSTALL) ".[$*]"
	touch $@ .venv/.app
