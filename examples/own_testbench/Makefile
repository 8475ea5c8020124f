# An ordinary cocotb Makefile. Run `make`, `make SIM=verilator` or `make SIM=ghdl`.
SIM ?= icarus
SIM_BUILD = build/$(SIM)
COCOTB_TOPLEVEL = dock
COCOTB_TEST_MODULES = test_dock

ifeq ($(SIM),ghdl)
TOPLEVEL_LANG = vhdl
VHDL_SOURCES = build/hdl/pck_myhdl_011.vhd build/hdl/sn75dp122a.vhd dock.vhd
GHDL_ARGS = --std=08
SIM_ARGS = --ieee-asserts=disable-at-0
else
VERILOG_SOURCES = build/hdl/sn75dp122a.v dock.v
endif

include $(shell cocotb-config --makefiles)/Makefile.sim

# The core. Any core with these ports will do: the tests do not depend on ours.
build/hdl/sn75dp122a.v:
	sn75dp generate sn75dp122a -o build/hdl

build/hdl/pck_myhdl_011.vhd build/hdl/sn75dp122a.vhd:
	sn75dp generate sn75dp122a -o build/hdl --vhdl
