"""The MyHDL cores. Private: the generated HDL and its ports are the interface."""
