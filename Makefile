PYTHON ?= python3
BIN := .venv/bin
# Two workers fill two cores, so the maths library needs no threads of its own.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n 2

.PHONY: demo test test-slow lint docs reference

demo: .venv/installed
	$(BIN)/shipram validate scenarios/rankine/rankine_4.yaml

test: .venv/installed-dev
	$(PYTEST) -m "not slow"

# Storm is a peer to compare with, and no dependency: it is under the GPL, and has no wheel for some platforms.
test-slow: .venv/installed-dev
	$(BIN)/python -m pip install -q -e '.[storm]'
	$(PYTEST) -m slow -rfEs

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/installed-docs
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

# The JSON Schema and the manual's tables, from the declarations of the keys.
reference: .venv/installed
	$(BIN)/shipram schema -o shipram/scenario.schema.json
	$(BIN)/python -m shipmodel.format.reference docs/format.md

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q -e .
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/python -m pip install -q -e '.[dev]'
	touch $@

.venv/installed-docs: .venv/installed
	$(BIN)/python -m pip install -q -e '.[docs]'
	touch $@
