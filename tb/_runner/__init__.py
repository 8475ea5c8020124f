"""What only our own runs need: the harness, the entry point, and the files that the flow reads."""
