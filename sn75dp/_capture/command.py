"""Moved to `sn75dp._check.command`."""

from sn75dp._check.command import add_arguments, run

__all__ = ["add_arguments", "run"]
