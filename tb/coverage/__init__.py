"""Functional coverage. Monitors sample it from port events; no test can touch it."""
