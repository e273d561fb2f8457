PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
KERNELS := $(shell grep -rl --include='*.py' 'chainsim.base.kernels' chainsim)

STUDIES := chapter2 chapter3 chapter4 prak babai trapero methods retailers orange_juice

.PHONY: demo test lint reference public wheel lowest bench $(STUDIES) $(STUDIES:=-quick)

demo: $(READY)
	$(BIN)/chainsim demo

test: $(READY)
	$(BIN)/pytest

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

reference: $(READY)
	$(BIN)/python docs/make_keys.py

public: $(READY)
	$(BIN)/python -m tests.public

wheel: .venv/.installed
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

.venv/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -c constraints.txt -e '.[dev]'
	touch $@

# Numba does not notice when a kernel that a cached one calls has changed in another file.
$(READY): .venv/.installed $(KERNELS)
	find chainsim -name '*.nb[ic]' -delete
	touch $@
