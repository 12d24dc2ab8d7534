PYTHON ?= python3
# The environment is .venv, unless VENV names another. Backslashes keep a path with spaces in one piece.
NOTHING :=
ENV_DIR := $(subst $(NOTHING) ,\ ,$(or $(strip $(VENV)),.venv))
BIN := $(ENV_DIR)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
CHECK_VERSION := import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=...")
ENSURE_VENV := test -x $(BIN)/pip -a -x $(BIN)/python || { $(PYTHON) -c '$(CHECK_VERSION)' && $(PYTHON) -m venv $(ENV_DIR); }
# Without this, every process of the tests would compile the same modules again.
unexport PYTHONDONTWRITEBYTECODE

# An environment holds absolute paths, so a copy of it still runs the original. Its scripts name their
# Python in their first two lines. This is empty if they name their own.
OTHER_ENV := $(shell for name in pip fdrepro pytest mypy; do \
	sed -n '1,2s|^[^/]*\(/.*\)/bin/python.*|\1|p' $(BIN)/$$name; done 2>/dev/null | \
	while IFS= read -r path; do test "$$path" -ef $(ENV_DIR) || { printf '%s' "$$path"; break; }; done)
# The environment itself says which fdrepro it imports: nothing for this checkout's, the path of another
# checkout, or `uninstalled`. It is `broken` if its Python is gone, or an upgrade of Python has hidden its pip.
ASK := import sys; from importlib.util import find_spec; from pathlib import Path; \
	assert find_spec("pip") or not Path(sys.argv[1]).exists(); \
	root = Path(getattr(find_spec("fdrepro"), "origin", None) or "/").parent.parent; \
	print("" if root.samefile(".") else root if (root / "pyproject.toml").exists() else "uninstalled")
IMPORTS := $(shell test -e $(BIN)/python -o -L $(BIN)/python || exit; \
	$(BIN)/python -I -c '$(ASK)' $(BIN)/pip 2>/dev/null || echo broken)
STALE := $(if $(OTHER_ENV)$(filter-out uninstalled,$(IMPORTS)),foreign-venv,$(if $(IMPORTS),missing))

TO_OUTPUTS := --format pdf,png --out outputs

# An editor's lock files and backups have names that Python cannot import.
SOURCES := $(shell find fdrepro -type f -name '*.py' ! -path '*[!A-Za-z0-9_/]*.py')
# A figure's name may hold what make cannot, such as a space. So one file stands for all, and lists them.
MADE := outputs/.fdrepro-made
MISSING := $(shell cat $(MADE) 2>/dev/null | while IFS= read -r file; do test -e "$$file" || echo missing; done)

.PHONY: all test lint pytest bench accuracy faults report missing foreign-venv
.DELETE_ON_ERROR:
# The targets share the environment and outputs/, so they take turns even under -j. The two halves of
# `make test` need the same install and write to neither.
ifneq ($(MAKECMDGOALS),lint pytest)
.NOTPARALLEL:
endif

all: $(MADE)

$(MADE): $(ENV_DIR)/.installed figures.yaml $(SOURCES) $(MISSING)
	@rm -f $@
	$(BIN)/fdrepro all --config figures.yaml $(TO_OUTPUTS)
	if $(BIN)/fdrepro list --config figures.yaml | grep '^2  ' >/dev/null; then \
		$(BIN)/fdrepro compare 2 --config figures.yaml $(TO_OUTPUTS); fi
	$(BIN)/fdrepro layout $(TO_OUTPUTS)
	@printf '%s\n' outputs/fig* outputs/layout.* >$@

outputs/%: $(MADE)
	@test -e '$@'

# The two halves run side by side.
test: $(ENV_DIR)/.developing
	@$(MAKE) --no-print-directory --jobs=2 lint pytest

lint: $(ENV_DIR)/.developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

pytest: $(ENV_DIR)/.developing
	$(BIN)/pytest --quiet --numprocesses auto --maxprocesses 4 --dist worksteal

bench: $(ENV_DIR)/.installed
	$(BIN)/python benchmarks/bench.py

accuracy: $(ENV_DIR)/.installed
	OPENBLAS_NUM_THREADS=1 PYTHONPATH=tests/support $(BIN)/python benchmarks/accuracy.py

faults: $(ENV_DIR)/.developing
	$(BIN)/python benchmarks/faults.py

report: $(ENV_DIR)/.installed
	$(BIN)/python docs/computed_parts.py
	$(BIN)/python docs/run_recipes.py

$(ENV_DIR)/.installed $(ENV_DIR)/.developing: pyproject.toml constraints.txt $(STALE)

$(ENV_DIR)/.installed:
	@$(ENSURE_VENV)
	$(INSTALL) --editable .
	@touch '$@'

# The tests import a small part of what is installed, so Python compiles each module when it is first needed.
$(ENV_DIR)/.developing:
	@$(ENSURE_VENV)
	$(INSTALL) --no-compile --editable '.[dev,cluster]'
	@touch '$@'

# Only an environment that make chose by itself may be deleted.
foreign-venv:
ifeq ($(strip $(VENV)),)
	@$(PYTHON) -c '$(CHECK_VERSION)'
	@echo '.venv was made in another place or by another Python, so it is made again.'
	rm -rf .venv
else ifneq ($(OTHER_ENV),)
	$(error VENV=$(VENV) was copied or moved from $(OTHER_ENV), where its scripts still point. Remove it, or name another)
else ifeq ($(IMPORTS),broken)
	$(error VENV=$(VENV) was made with a Python that is gone or has been upgraded. Remove it, or name another)
else
	$(error VENV=$(VENV) runs the code in $(IMPORTS), not this checkout's. Run `$(BIN)/python -m pip install --editable .` here, or name another)
endif
