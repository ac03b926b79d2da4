# Each target first creates .venv if it is missing. Choose the Python with PYTHON=python3.13.
PYTHON ?= python3
WORKERS ?= 2
BIN := .venv/bin
READY := .venv/installed
TOO_OLD := Python 3.11 or later is needed. Name one, as in: make book PYTHON=python3.13

.PHONY: book test lint notebooks outputs benchmark

book: $(READY)
	$(BIN)/python book/_ext/manage.py build

# One of the tests builds the book, and the browser tests open that build.
test: $(READY)
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n $(WORKERS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

notebooks: $(READY)
	$(BIN)/python book/_ext/manage.py notebooks

outputs: book
	$(BIN)/python book/_ext/manage.py store

benchmark: $(READY)
	$(BIN)/python benchmarks/run.py

$(READY): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "$(TOO_OLD)")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@
