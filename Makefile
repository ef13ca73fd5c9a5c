# Each target sets up what it needs in .venv. Choose the interpreter with PYTHON=python3.12.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile
# Every solver process would compile its imports again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: help demo test lint docs format dev clean

help:
	@echo "make demo    compare four solvers on a few small graphs, and write a report with figures"
	@echo "make test    run the tests"
	@echo "make lint    check style, types and the direction of imports"
	@echo "make docs    build the manual as a site, in build/site"
	@echo "make format  format the code"
	@echo "make dev     only install, with every extra and tool, into $(VENV)"
	@echo "make clean   remove $(VENV) and the tools' caches"

demo: $(VENV)/with-gurobi,plot
	$(BIN)/cabp-compare --backends auto,sat,cpsat,gurobi --dataset demo

# Many tests wait for a time limit or a child, so three workers keep two cores busy.
test: dev
	$(BIN)/pytest -n 3 --dist worksteal

lint: dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: dev
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env docs build/site

format: dev
	$(BIN)/ruff format

dev: $(VENV)/with-dev

clean:
	rm -rf $(VENV) .hypothesis .import_linter_cache .mypy_cache .pytest_cache .ruff_cache

$(VENV)/with-%: pyproject.toml | $(BIN)/pip
	@echo "Installing cabp[$*] into $(VENV) ..."
	$(INSTALL) --editable '.[$*]'
	@touch $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; (3, 11) <= sys.version_info < (3, 15) or sys.exit("cabp needs Python 3.11 to 3.14: make PYTHON=python3.11 ...")'
	$(PYTHON) -m venv $(VENV)
