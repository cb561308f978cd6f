PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
# The pinned versions are those tested on Linux. Some have no wheels for older Macs.
PINS := $(if $(filter Darwin,$(shell uname -s)),,-c constraints.txt)
INSTALL := $(BIN)/python -m pip install --prefer-binary $(PINS) -e
IS_SUPPORTED := -c "import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15) and \
	'colorot needs Python 3.11 to 3.14; name one, as in: make run PYTHON=python3.12')"

# Without cached bytecode, each of the tests' many processes would compile its imports again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-tools lint bench

run: .venv/.app
	$(BIN)/colorot

test: .venv/.test
	$(BIN)/python -c "from colorot.vision.model import loader; loader.weights()"
	$(BIN)/python -m pytest -n 2 -m "not tools"

test-tools: .venv/.test
	$(BIN)/python -m pytest -n 2 -m tools

lint: .venv/.test node_modules/.made
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	npm run --silent lint

bench: .venv/.bench
	$(BIN)/python -m benchmarks $(DATA) $(ONLY)

node_modules/.made: package.json
	npm install --no-package-lock --no-audit --no-fund
	touch $@

# A .venv is made anew if its Python is not supported, or if uv made it, and so it has no pip.
.venv/.made:
	@$(PYTHON) $(IS_SUPPORTED)
	@($(BIN)/python $(IS_SUPPORTED) && $(BIN)/python -m pip --version) >/dev/null 2>&1 \
		|| $(PYTHON) -m venv --clear .venv
	@touch $@

.venv/.app: pyproject.toml constraints.txt | .venv/.made
	$(INSTALL) .
	touch $@

.venv/.test .venv/.bench: .venv/.%: pyproject.toml constraints.txt | .venv/.made
	$(INSTALL) ".[$*]"
	touch $@ .venv/.app
