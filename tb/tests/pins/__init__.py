"""Tests of the pin-level models. Each has a chip at every corner."""
