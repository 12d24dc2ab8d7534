PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
CHECK_VERSION := import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=...")
ENSURE_VENV := test -x $(BIN)/pip -a -x $(BIN)/python || { $(PYTHON) -c '$(CHECK_VERSION)' && $(PYTHON) -m venv $(VENV); }
# Without this, every process of the tests would compile the same modules again.
unexport PYTHONDONTWRITEBYTECODE

TO_OUTPUTS := --format pdf,png --out outputs

# An editor's lock files and backups have names that Python cannot import.
SOURCES := $(shell find fdrepro -type f -name '*.py' ! -path '*[!A-Za-z0-9_/]*.py')
# A figure's name may hold what make cannot, such as a space. So one file stands for all, and lists them.
MADE := outputs/.fdrepro-made
MISSING := $(shell cat $(MADE) 2>/dev/null | while IFS= read -r file; do test -e "$$file" || echo missing; done)

.PHONY: all test lint pytest bench accuracy faults report missing
.DELETE_ON_ERROR:

all: $(MADE)

$(MADE): $(VENV)/.installed figures.yaml $(SOURCES) $(MISSING)
	@rm -f $@
	$(BIN)/fdrepro all --config figures.yaml $(TO_OUTPUTS)
	if $(BIN)/fdrepro list --config figures.yaml | grep '^2  ' >/dev/null; then \
		$(BIN)/fdrepro compare 2 --config figures.yaml $(TO_OUTPUTS); fi
	$(BIN)/fdrepro layout $(TO_OUTPUTS)
	@printf '%s\n' outputs/fig* outputs/layout.* >$@

outputs/%: $(MADE)
	@test -e '$@'

# The two halves run side by side.
test: $(VENV)/.developing
	@$(MAKE) --no-print-directory --jobs=2 lint pytest

lint: $(VENV)/.developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

pytest: $(VENV)/.developing
	$(BIN)/pytest --quiet --numprocesses auto --maxprocesses 4 --dist worksteal

bench: $(VENV)/.installed
	$(BIN)/python benchmarks/bench.py

accuracy: $(VENV)/.installed
	OPENBLAS_NUM_THREADS=1 PYTHONPATH=tests/support $(BIN)/python benchmarks/accuracy.py

faults: $(VENV)/.developing
	$(BIN)/python benchmarks/faults.py

report: $(VENV)/.installed
	$(BIN)/python docs/computed_parts.py
	$(BIN)/python docs/run_recipes.py

$(VENV)/.installed: pyproject.toml constraints.txt
	@$(ENSURE_VENV)
	$(INSTALL) --editable .
	@touch $@

# The tests import a small part of what is installed, so Python compiles each module when it is first needed.
$(VENV)/.developing: pyproject.toml constraints.txt
	@$(ENSURE_VENV)
	$(INSTALL) --no-compile --editable '.[dev,cluster]'
	@touch $@
