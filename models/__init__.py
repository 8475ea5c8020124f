"""The golden reference, in plain Python."""
