"""Moved to `sn75dp._check.benchmark`."""

from sn75dp._check.benchmark import measure

__all__ = ["measure"]
