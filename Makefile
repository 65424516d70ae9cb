PYTHON ?= python3
BIN := .venv/bin

# The tests start Python hundreds of times, and each start would compile every import afresh.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test lint compile wheel-check bench screenshots clean

run: .venv/.core
	$(BIN)/rebound

test: lint compile
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist worksteal

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Once here, and not in each worker of the tests.
compile: .venv/.dev
	$(BIN)/python -c 'from simulation.parallel.precompile import precompile; precompile()'

# It needs only pip, so it can run while the packages for the tests are being installed.
wheel-check: | $(BIN)/python
	$(BIN)/python -m scripts.check_wheel

bench: .venv/.dev
	$(BIN)/python -m scripts.bench $(ARGS)

screenshots: .venv/.dev
	$(BIN)/python -m scripts.screenshots

clean:
	rm -rf .venv build dist .mypy_cache .ruff_cache .pytest_cache .import_linter_cache

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Rebound needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

# numba comes as a wheel or not at all: building it takes long, and mostly fails.
.venv/.core: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	$(BIN)/python -m pip install --quiet --only-binary numba,llvmlite --editable '.[fast]' \
		|| echo "The fast extra could not be installed here, so sweeps use the slower numpy engine."
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[all,dev]'
	touch $@ .venv/.core
