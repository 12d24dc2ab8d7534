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
# Python in their first two lines, and a .pth file names the checkout. Each variable is empty if all is well.
first_other_than = while IFS= read -r path; do test "$$path" -ef $(1) || { printf '%s' "$$path"; break; }; done
OTHER_ENV := $(shell for name in pip fdrepro pytest mypy; do \
	sed -n '1,2s|^[^/]*\(/.*\)/bin/python.*|\1|p' $(BIN)/$$name; done 2>/dev/null | $(call first_other_than,$(ENV_DIR)))
OTHER_CHECKOUT := $(shell grep -hs '^/' $(ENV_DIR)/lib/*/site-packages/*fdrepro.pth | $(call first_other_than,.))
LOST_PYTHON := $(shell test -e $(BIN)/python || readlink $(BIN)/python)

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

$(ENV_DIR)/.installed $(ENV_DIR)/.developing: pyproject.toml constraints.txt \
	$(if $(OTHER_ENV)$(OTHER_CHECKOUT)$(LOST_PYTHON),foreign-venv)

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
	@echo '.venv was made in another place, so it is made again.'
	rm -rf .venv
else ifneq ($(OTHER_ENV),)
	$(error VENV=$(VENV) was copied or moved from $(OTHER_ENV), where its scripts still point. Remove it, or name another)
else ifneq ($(LOST_PYTHON),)
	$(error VENV=$(VENV) was made with a Python that is not here. Remove it, or name another)
else
	$(error VENV=$(VENV) runs the code in $(OTHER_CHECKOUT), not this checkout's. Name another, or run: $(BIN)/python -m pip install --editable .)
endif
