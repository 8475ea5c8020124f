"""The cocotb testbench. Private: the command line is the interface."""
