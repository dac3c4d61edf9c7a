PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo docs test test-slow test-r mutants lint golden-check wheel-check bench accuracy clean

demo: $(VENV)/.runtime
	$(BIN)/evtport memoire run --seed 2016
	$(BIN)/evtport report --example liability_losses --output report.html

docs: $(VENV)/.docs
	$(BIN)/mkdocs build

test: $(VENV)/.dev
	$(BIN)/pytest

# Needs Chromium.
test-slow: $(VENV)/.dev
	$(BIN)/pytest -m slow

# Needs R. A missing R is a failure here.
test-r: $(VENV)/.r
	$(BIN)/pytest tests/live_r

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# CASES="a b" picks cases. LISTING=dir runs your copy of the printed programs instead.
golden-check:
	@scratch=$$(mktemp -d) && trap 'rm -rf "$$scratch"' EXIT && \
	Rscript reference_r/golden.R golden "$$scratch" $(if $(LISTING),"--listing=$(LISTING)") $(CASES)

wheel-check: $(VENV)/.dev
	PYTHON=$(BIN)/python bash .ci/check-install $(or $(FROM),wheel)

# ONLY="a b" picks benchmarks.
bench: $(VENV)/.bench $(VENV)/extremes
	$(BIN)/python -m benchmarks speed $(ONLY)

# R's extRemes, which Debian lacks, with an evd beside it.
$(VENV)/extremes: | $(VENV)/.bench
	micromamba create --yes --quiet --prefix "$(CURDIR)/$@" --channel conda-forge r-extremes r-evd

accuracy: $(VENV)/.bench
	$(BIN)/python -m benchmarks accuracy $(ONLY)

# COUNT and SEED pick the mutants, and ONLY="a b" their folders.
mutants: $(VENV)/.mutants
	$(BIN)/python -m benchmarks.mutants --count $(or $(COUNT),150) --seed $(or $(SEED),0) $(ONLY)

clean:
	rm -rf $(VENV) build dist site report.html .mypy_cache .pytest_cache .ruff_cache .hypothesis

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.runtime: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	@touch $@

$(VENV)/.r $(VENV)/.docs $(VENV)/.bench $(VENV)/.mutants: $(VENV)/.%: $(VENV)/.dev
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	@touch $@
