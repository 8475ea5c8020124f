"""The mutation gate: evidence that the tests can fail."""
