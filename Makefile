# A thin front to the sn75dp command, which it installs in .venv on first use.
.DEFAULT_GOAL := help
.PHONY: help setup sim regress test rtl lint coverage signoff bitstream bench clean

PYTHON ?= python3
BIN := .venv/bin
SN75DP := SN75DP_FROM_MAKE=1 $(BIN)/python -m sn75dp
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements.txt

# Options count on make's command line only: other flows export TEST, SIM and WAVES too.
# Their text reaches the command as it was typed, with no expansion by make or the shell.
given = $(if $(findstring command,$(origin $1)),$(value $1))
quote = '$(subst ','\'',$1)'
option = $(if $(call given,$2),$1=$(call quote,$(call given,$2)))
unexport TEST CHIP SIM SEED SEEDS DUT WAVES OUT JOBS BOARD TESTS ARGS
COMMON = $(call option,--chip,CHIP) $(call option,--output,OUT) $(call option,--jobs,JOBS) $(call given,ARGS)
SUITE = $(foreach name,$(call given,TEST),$(call quote,$(name))) \
	$(call option,--sim,SIM) $(call option,--seed,SEED) $(call option,--dut,DUT) $(call option,--tests,TESTS) $(COMMON)

help: ## show this list
	@awk -F ':.*## ' '/^[a-z]+:.*## / { printf "make %-9s %s\n", $$1, $$2 }' Makefile
	@echo 'Most also take CHIP=name, OUT=dir, JOBS=n, and ARGS="options of the sn75dp command".'

sim: .venv/.base ## run the tests once: [TEST=name] [SIM=icarus|verilator] [SEED=n] [WAVES=1] [DUT=file] [TESTS=path]
	@$(SN75DP) sim $(SUITE) $(if $(filter-out 0,$(call given,WAVES)),--waves)

regress: .venv/.base ## run every test with many seeds: [SEEDS=n] [SIM=...] [DUT=file]
	@$(SN75DP) regress $(SUITE) $(call option,--seeds,SEEDS)

test: .venv/.all ## run the project's own tests
	@$(BIN)/python -m pytest -n auto --dist worksteal $(call given,ARGS)

rtl: .venv/.base ## write rtl/generated from the MyHDL
	@$(SN75DP) generate -o rtl/generated

lint: .venv/.all ## ruff, mypy --strict, the direction of imports, and Verilator's lint of the generated Verilog
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	PYTHON="$$PWD/$(BIN)/python" .ci/check-source
	$(BIN)/python -m pytest -q tests/fpga/test_generate.py -k lint

coverage: .venv/.all ## the quick part of sign-off: regression, rules and coverage
	@$(SN75DP) signoff --quick $(COMMON)

signoff: .venv/.all ## every gate, one verdict, and build/signoff/index.html: [SEED=n] [DUT=file]
	@$(SN75DP) signoff $(call option,--seed,SEED) $(call option,--dut,DUT) $(COMMON)

bitstream: .venv/.fpga ## build a bitstream with the open tools: [CHIP=sn75dp122a] [BOARD=icebreaker]
	@$(SN75DP) build $(call quote,$(or $(call given,CHIP),sn75dp122a)) \
		--board=$(call quote,$(or $(call given,BOARD),icebreaker)) $(call option,--output,OUT) $(call given,ARGS)

bench: .venv/.all ## measure speed against the baselines
	@$(SN75DP) bench $(call given,ARGS)

setup: .venv/.all ## install everything now, for work offline

clean: ## remove build/
	rm -rf build

.venv/.made:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "sn75dp needs Python 3.11 or later: set PYTHON")'
	@$(PYTHON) -m venv .venv
	@touch $@

.venv/.base: requirements.txt pyproject.toml | .venv/.made
	@echo "Installing sn75dp in .venv"
	@$(INSTALL) --editable .
	@touch $@

.venv/.fpga: requirements.txt pyproject.toml | .venv/.made
	@echo "Installing sn75dp in .venv, with its FPGA tools"
	@$(INSTALL) --editable '.[fpga]'
	@touch .venv/.base $@

.venv/.all: requirements.txt pyproject.toml | .venv/.made
	@echo "Installing sn75dp in .venv, with all its extras"
	@$(INSTALL) --editable '.[signoff,fpga,cluster,eye,dev]'
	@touch .venv/.base .venv/.fpga $@
