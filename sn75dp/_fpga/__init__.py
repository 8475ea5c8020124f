"""The command `build`: a bitstream for an FPGA board, made with the open tools."""
