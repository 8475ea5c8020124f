"""Properties of the cores, the lemmas that prove them, and stimuli that cover them. Private."""
