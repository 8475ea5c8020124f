"""Build, run and regress."""
