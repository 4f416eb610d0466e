PYTHON ?= python3
BIN := .venv/bin

.PHONY: book test lint setup clean

book: setup
	$(BIN)/hydromkt book

test: setup
	$(BIN)/pytest -q -n 2

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

setup: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[book,dev,sweep]"
	touch $@

clean:
	rm -rf _build
