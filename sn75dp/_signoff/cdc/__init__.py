"""The clock-crossing gate, and the two analyses of a netlist on which it rests."""
