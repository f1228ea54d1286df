PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

PYTEST = $(BIN)/pytest --numprocesses auto --maxprocesses 8 --dist worksteal
KERNEL_TESTS = tests/solvers tests/toolkit/evaluation --ignore tests/solvers/cpsat --ignore tests/solvers/mip

# Fills the kernel cache, or else each of pytest's workers would compile the same kernels.
COMPILE = xargs -P 2 -I {} $(BIN)/python -c 'import nrp_solvers.{} as s; s.warm_up()'
SOLVERS = printf '%s\n' chair_bp.control chair.control hourly.sofa hourly.chair

.PHONY: demo test test-quick coverage test-published test-no-jit test-bounds test-wheel test-floors lint docs

demo: $(VENV)/installed
	$(BIN)/nrp solve ward --time-limit 10

test: $(VENV)/installed-test
	$(SOLVERS) | $(COMPILE)
	$(PYTEST) -m 'not exhaustive'

# The tests that take under a second each, without the released commands or third-party data.
test-quick: $(VENV)/installed-test
	env -u CI -u NRP_DATA $(PYTEST) --quiet -r fE --ignore tests/compatibility \
		-m 'not exhaustive and not slow'

# Kernels are measured in the uncompiled run. The report is in htmlcov/.
coverage: $(VENV)/installed-test
	$(SOLVERS) | $(COMPILE)
	$(PYTEST) -m 'not exhaustive' --cov --cov-report=
	NUMBA_DISABLE_JIT=1 $(PYTEST) $(KERNEL_TESTS) -m 'not needs_jit' \
		--cov --cov-append --cov-report=term:skip-covered --cov-report=html

# The sweeps over all published files, of which `test` takes a sample.
test-published: $(VENV)/installed-test
	$(PYTEST) -m exhaustive

# Kernels run as plain Python, where an overflow is an error.
test-no-jit: $(VENV)/installed-test
	NUMBA_DISABLE_JIT=1 $(PYTEST) $(KERNEL_TESTS) -m 'not needs_jit' -W error::RuntimeWarning

# Kernels check every index. They are cached apart from the unchecked ones.
test-bounds: export NUMBA_BOUNDSCHECK = 1
test-bounds: $(VENV)/installed-test
	$(SOLVERS) | $(COMPILE)
	$(PYTEST) $(KERNEL_TESTS)

# The built wheel in an environment of its own: with the newest dependencies, on our compiler
# patches and on stock numba, and then with the oldest that pyproject.toml allows.
test-wheel:
	$(PYTHON) tools/check_wheel.py --stock

test-floors:
	$(PYTHON) tools/check_wheel.py --floors

lint: $(VENV)/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/installed-docs
	$(BIN)/mkdocs build --strict

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	$(BIN)/python -m compileall -q nrp_io nrp_toolkit datasets solvers validators
	touch $@

$(VENV)/installed-%: $(VENV)/installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	touch $@
