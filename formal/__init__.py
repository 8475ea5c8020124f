"""Properties of the cores, for SymbiYosys. Private."""
