# Every target sets up what it needs in .venv. The machine supplies Python and Rust.
PYTHON ?= python3
# Relative, so that no recipe holds the checkout's path, which may have spaces or quotes in it.
BIN := .venv/bin
export PYO3_PYTHON := $(CURDIR)/$(BIN)/python

.PHONY: run install test lint format bench dist

run: install
	$(BIN)/leadersel select examples/platoon.csv -k 3

# Cargo decides what to rebuild, so this is quick when nothing has changed.
install: .venv/pip.stamp
	$(BIN)/pip install --quiet --editable ".[plot]"

test: install lint
	cd python && ../$(BIN)/python -m mypy.stubtest leadersel._core --mypy-config-file ../pyproject.toml
	cargo test --locked
	$(BIN)/pytest

lint: .venv/dev.stamp
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	cargo fmt --check
	cargo clippy --locked --all-targets --features python -- -D warnings

format: .venv/dev.stamp
	$(BIN)/ruff check --fix-only
	$(BIN)/ruff format
	cargo fmt

bench: install .venv/dev.stamp .venv/bench.stamp
	set -e; for script in benches/compare_*.py; do $(BIN)/python $$script; done

dist: .venv/dev.stamp
	$(BIN)/maturin build --release --locked --out dist
	$(BIN)/maturin sdist --out dist

# Dependency groups need pip 25.1.
.venv/pip.stamp:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet "pip>=25.1"
	touch $@

.venv/%.stamp: pyproject.toml .venv/pip.stamp
	$(BIN)/pip install --quiet --group $*
	touch $@
