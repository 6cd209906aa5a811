PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
SOURCES := pyproject.toml $(shell find mdso_cli -name "*.[ch]")

.PHONY: demo test lint accuracy bench reproduce picture wheel clean

demo: $(VENV)/installed
	mkdir -p results
	$(BIN)/mdso layout test_data/circular/reads.fq.gz -o results/demo.tsv --fasta results/demo.fa
	head -n 5 results/demo.tsv
	$(BIN)/mdso evaluate results/demo.tsv --truth test_data/circular/truth.paf
	@echo "To put mdso on this shell's PATH: source $(BIN)/activate"

test: $(VENV)/installed-dev
	$(BIN)/pytest

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# These take data sets and options, as in: make bench ARGS="circle-5mb --runs 3"
accuracy: $(VENV)/installed
	$(BIN)/python -m benchmarks.accuracy $(ARGS)

bench: $(VENV)/installed
	$(BIN)/python -m benchmarks.speed $(ARGS)

reproduce: $(VENV)/installed-dev
	$(BIN)/python -m benchmarks.reproduce $(ARGS)

# The README's picture. It needs Chromium and its driver.
picture: $(VENV)/installed-dev
	$(BIN)/mdso layout test_data/plasmid/reads.fq.gz --reference test_data/plasmid/map.gb --out-dir results/plasmid
	$(BIN)/python -m benchmarks.picture results/plasmid/report.html docs/report.png

# mappy publishes no wheel, so one is built beside ours. Unlike ours, it fits only this Python.
wheel: $(VENV)/installed-dev
	rm -rf build/wheels
	$(BIN)/python -m build --outdir build/wheels
	$(BIN)/pip wheel --quiet --no-deps --wheel-dir build/wheels mappy
	PATH="$(abspath $(BIN)):$$PATH" auditwheel repair --wheel-dir dist build/wheels/*.whl

clean:
	rm -rf $(VENV) build dist *.egg-info $(shell find mdso_cli -name "*.so") results/demo.tsv results/demo.fa

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: $(SOURCES) | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[report]"
	touch $@

$(VENV)/installed-dev: $(SOURCES) | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $(VENV)/installed $@
