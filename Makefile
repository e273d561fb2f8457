PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
INSTALL := $(BIN)/python -m pip install --quiet --no-compile -c constraints.txt
# Modules are turned into bytecode when they are first imported, and that must be kept.
unexport PYTHONDONTWRITEBYTECODE

STUDIES := chapter2 chapter3 chapter4 prak babai trapero methods retailers orange_juice

.PHONY: demo test test-slow newest lint reference site public wheel lowest bench $(STUDIES) $(STUDIES:=-quick)

demo: .venv/.usable
	$(BIN)/chainsim demo

test: $(READY)
	$(BIN)/pytest -m "not slow"

test-slow: $(READY)
	$(BIN)/pytest -m slow

# The quick tests on the newest Python that this machine has, unless that is the one in .venv.
newest: $(READY)
	.ci/newest $(BIN)/python

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

reference: $(READY)
	$(BIN)/python docs/make_keys.py

site: .venv/.usable
	$(INSTALL) mkdocs
	$(BIN)/mkdocs build --strict

public: $(READY)
	$(BIN)/python -m tests.public

wheel: $(READY)
	.ci/wheel $(BIN)/python $(FROM)

# Without constraints.txt: all that has no floor is as new as the floors allow.
lowest:
	$(PYTHON) -m venv --clear .lowest
	.lowest/bin/python .ci/floors.py > .lowest/floors.txt
	.lowest/bin/python -m pip install --quiet --prefer-binary -c .lowest/floors.txt -e '.[dev]'
	NUMBA_CACHE_DIR=$(CURDIR)/.lowest/kernels .lowest/bin/pytest $(ARGS)

bench: $(READY)
	$(BIN)/python -m benchmarks $(ONLY)

$(STUDIES): $(READY)
	$(BIN)/python -m analysis.$@

$(STUDIES:=-quick): $(READY)
	$(BIN)/python -m analysis.$(@:-quick=) --quick

# Only what it takes to use chainsim.
.venv/.usable: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(INSTALL) -e .
	touch $@

# With the tools for development too.
$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(INSTALL) -e '.[dev]'
	$(BIN)/python -m compileall -qq -j 0 .venv/lib || true
	touch .venv/.usable $@
