"""A bench for each core: its pins by name, and the moves that its tests share."""
