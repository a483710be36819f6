PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
# Many tests start a process, which must neither compile the source again nor fill every core.
PYTEST := env -u PYTHONDONTWRITEBYTECODE OPENBLAS_NUM_THREADS=1 \
	$(BIN)/python -m pytest --quiet --numprocesses auto --maxprocesses 4 --dist worksteal

.PHONY: run test test-slow system-test lint bench generated bundle clean

run: $(VENV)/.run
	@if [ -t 0 ] && [ -t 1 ]; then $(BIN)/pipebench --sim; else $(BIN)/pipebench demo; fi

test: $(VENV)/.dev
	$(PYTEST) -m "not slow"

test-slow: $(VENV)/.dev
	$(PYTEST) -m slow

# Boots the installed product under QEMU. As root, on Debian 12. `ONLY=stick` picks tests by name.
system-test: $(VENV)/.dev
	$(BIN)/python -m tests.system $(if $(ONLY),-k "$(ONLY)")

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# `make bench ONLY="colebrook coverage"` runs some of them.
bench: $(VENV)/.dev $(VENV)/peers/.installed
	PEERS_PYTHON=$(VENV)/peers/bin/python $(BIN)/python -m tests.benchmarks $(ONLY)

# After a change to a text for people, an experiment or a built-in rig.
generated: $(VENV)/.dev
	$(BIN)/python -m tests.catalogs
	$(BIN)/python -m tests.generated_docs

bundle: $(VENV)/.dev
	PYTHON=$(BIN)/python systemd/make-bundle.sh

clean:
	rm -rf $(VENV) build dist *.egg-info

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "pipebench needs Python 3.11 or later. Try: make PYTHON=python3.11" >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml setup.py constraints.txt | $(BIN)/python
	$(INSTALL) .
	@touch $@

$(VENV)/.dev: pyproject.toml setup.py constraints.txt | $(BIN)/python
	$(INSTALL) '.[dev]'
	@touch $@ $(VENV)/.run

# Apart from ours: they bring pandas, which sqlite-utils would then import.
$(VENV)/peers/.installed: | $(BIN)/python
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet pymeasure==0.16.0 qcodes==0.58.0
	@touch $@
