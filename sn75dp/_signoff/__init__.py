"""The sign-off gates and their report."""
