# Each target sets up .venv first. It needs only Python 3.11 or later.
PYTHON ?= python3
PORT ?= 8000
PYTEST_ARGS ?=
WORKERS ?= 3

BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
PYTEST := $(BIN)/python -m pytest --dist loadgroup --no-loadscope-reorder
PIN := $(BIN)/uv pip compile --quiet --universal --generate-hashes --no-header --no-annotate --python-version 3.11

.PHONY: demo serve quick test lint pins libraries

# The demonstration keeps to a folder of its own, so that `make serve` still starts empty.
demo: libraries .venv/.kraal
	KRAAL_DATA_DIR="$${KRAAL_DATA_DIR:-data/demo}" $(BIN)/kraal serve --demo --port $(PORT)

serve: libraries .venv/.kraal
	$(BIN)/kraal serve --port $(PORT)

# The tests that need no database, browser or server.
quick: libraries .venv/.dev
	$(PYTEST) --numprocesses 2 -m quick $(PYTEST_ARGS)

# One worker more than there are cores, since tests of browsers and servers spend time waiting.
test: libraries .venv/.dev
	$(PYTEST) --numprocesses $(WORKERS) $(PYTEST_ARGS)

lint: libraries .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	data=$$(mktemp -d) && trap 'rm -rf "$$data"' EXIT && export KRAAL_DATA_DIR="$$data" DATABASE_URL= && \
	  $(BIN)/mypy && $(BIN)/kraal makemigrations --check --dry-run

# After changing the dependencies in pyproject.toml.
pins: .venv/.dev
	$(PIN) pyproject.toml --output-file requirements.txt
	$(PIN) pyproject.toml --extra dev --output-file requirements-dev.txt
	$(PIN) pyproject.toml --extra s3 --constraints requirements.txt --output-file requirements-s3.txt
	$(PIN) --group build --constraints requirements-dev.txt --output-file requirements-build.txt

libraries: .venv/.made
	@$(BIN)/python .ci/libraries.py

.venv/.made:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
	  { echo "Kraal needs Python 3.11 or later. Name yours with: make PYTHON=python3.12 $(MAKECMDGOALS)" >&2; exit 1; }
	@$(PYTHON) -m venv .venv || \
	  { echo "On Debian or Ubuntu, first run: sudo apt-get install python3-venv" >&2; exit 1; }
	@touch $@

.venv/.kraal: .venv/.made requirements.txt requirements-build.txt pyproject.toml
	@echo "Installing Kraal and its pinned packages into .venv..."
	$(PIP) --require-hashes -r requirements.txt
	$(PIP) --require-hashes -r requirements-build.txt
	$(PIP) --no-deps --no-build-isolation --editable .
	@touch $@

.venv/.dev: .venv/.kraal requirements-dev.txt
	$(PIP) --require-hashes -r requirements-dev.txt
	@touch $@
