PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

# A figure's files are named figNAME, or fig-NAME where the name is not only letters and digits.
STEMS := $(shell awk -F: '/^figures:/ {on = 1} on && /^  [A-Za-z0-9]/ { \
	gsub(/^ +/, "", $$1); print ($$1 ~ /^[A-Za-z0-9]+$$/ ? "fig" : "fig-") $$1 }' figures.yaml)
FILES := $(foreach stem,$(STEMS) fig2-compare,$(addprefix outputs/$(stem).,pdf png csv json))
INPUTS := $(VENV)/.installed figures.yaml $(shell find fdrepro -name '*.py')

.PHONY: all test bench accuracy report
.DELETE_ON_ERROR:

all: $(FILES) outputs/layout.pdf outputs/layout.png

outputs/%-compare.pdf outputs/%-compare.png outputs/%-compare.csv outputs/%-compare.json: $(INPUTS)
	$(BIN)/fdrepro compare $* --format pdf,png --out outputs

outputs/%.pdf outputs/%.png outputs/%.csv outputs/%.json: $(INPUTS)
	$(BIN)/fdrepro fig $* --format pdf,png --out outputs

outputs/layout.pdf outputs/layout.png: $(INPUTS)
	$(BIN)/fdrepro layout --format $(subst .,,$(suffix $@)) --out outputs

test: $(VENV)/.developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest --quiet --numprocesses auto --maxprocesses 4
	$(BIN)/fdrepro check

bench: $(VENV)/.installed
	$(BIN)/python benchmarks/bench.py

accuracy: $(VENV)/.installed
	OPENBLAS_NUM_THREADS=1 PYTHONPATH=tests/support $(BIN)/python benchmarks/accuracy.py

report: $(VENV)/.installed
	$(BIN)/python docs/report_tables.py

$(VENV)/.installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=...")'
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) --editable .
	@touch $@

$(VENV)/.developing: $(VENV)/.installed
	$(INSTALL) --editable '.[dev,cluster]'
	@touch $@
