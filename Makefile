PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
# Most tests wait for another process, so there are more workers than cores.
PYTEST_ARGS := -q -n 4 --dist worksteal $(ONLY)

.PHONY: install demo init run check test test-quick lint format coverage bench simulate faults windows docs constraints

install: $(VENV)/.run

demo init check: $(VENV)/.run
	@$(BIN)/yurebot $@

run: $(VENV)/.run
	@if [ -t 0 ]; then $(BIN)/yurebot init --if-new; fi
	@$(BIN)/yurebot run

test: lint
	$(BIN)/pytest $(PYTEST_ARGS)

test-quick: $(VENV)/.dev
	$(BIN)/pytest $(PYTEST_ARGS) -n auto -m "not slow"

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

format: $(VENV)/.dev
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .

coverage: $(VENV)/.dev
	$(BIN)/coverage erase
	$(BIN)/coverage run -m pytest $(PYTEST_ARGS)
	$(BIN)/coverage combine --quiet
	$(BIN)/coverage report

bench: $(VENV)/.dev $(VENV)/.bench
	$(BIN)/python -m benchmarks $(ONLY)

simulate: $(VENV)/.dev
	$(BIN)/python -m tests.simulation $(if $(SEED),--seed $(SEED),--seeds $(or $(SEEDS),1000))

faults: $(VENV)/.dev
	$(BIN)/python -m tests.simulation.faults $(ONLY)

windows: $(VENV)/.dev
	tests/windows/prepare.sh
	$(BIN)/pytest -q tests/windows/check.py

docs: $(VENV)/.dev
	$(BIN)/yurebot schema > docs/webhook.schema.json
	$(BIN)/yurebot schema --markdown > docs/data.md
	$(BIN)/yurebot demo --save-map docs/demo-map.png > /dev/null
	$(BIN)/python docs/draw_message.py

# Pin the newest versions that fit, as Python 3.11 finds them. Pins for other Pythons stay.
constraints:
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/python -m pip install --quiet ".[dev,bench]"
	build/pins/bin/python -m pip list --format=freeze --exclude yurebot --exclude pip --exclude setuptools > build/pins.txt
	grep ';' constraints.txt >> build/pins.txt
	mv build/pins.txt constraints.txt

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	@touch $@

$(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e ".[$*]"
	@touch $@
