"""The cocotb tests. A folder named after a chip holds the tests of its core."""
