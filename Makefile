# Every target sets up what it needs in .venv, from the versions in constraints.txt.
PYTHON ?= python3
ROOT = .
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt

.PHONY: reproduce quick lab test lint wheel-test browser-test bench pins

reproduce: .venv/data
	$(BIN)/pickopt reproduce

quick: .venv/data
	$(BIN)/pickopt reproduce --quick

lab: .venv/data
	$(BIN)/jupyter lab $(ROOT)/notebooks/00_start.ipynb --notebook-dir=$(ROOT) $(ARGS)

test: .venv/data .venv/dev
	$(BIN)/pytest

lint: .venv/dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

wheel-test: .venv/dev
	$(BIN)/pytest -m install

# Needs chromium on PATH, or CHROMIUM set to a browser.
browser-test: .venv/data .venv/dev .venv/browser
	$(BIN)/pytest -m browser

# DATA may name a folder with the retail files; see docs/measurements.md.
bench: .venv/bench
	$(BIN)/python -c "import sys, pickopt.reproduce as r; r.benchmark(sys.argv[1])" "$(DATA)"

pins: $(BIN)/python
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file constraints.txt $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/data .venv/dev .venv/browser .venv/bench: .venv/%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable ".[$*]"
	touch $@
