PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint

run: .venv/app
	$(BIN)/tpa app

test: .venv/dev
	$(BIN)/python -m pytest -n 2 --dist worksteal

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

.venv/app: requirements.txt pyproject.toml
	$(PYTHON) -c 'import sys; sys.exit(None if (3, 11) <= sys.version_info < (3, 15) else "TPA needs Python 3.11 to 3.14, not %d.%d: try make PYTHON=python3.13" % sys.version_info[:2])'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --no-compile -r requirements.txt -e .
	@# pip would compile on one core, and the libraries' own tests too, which nothing imports.
	-$(BIN)/python -W ignore -m compileall -qq -j 0 -x /tests/ .venv/lib tpa
	touch $@

.venv/dev: .venv/app requirements-dev.txt
	$(BIN)/python -m pip install -r requirements-dev.txt
	touch $@
