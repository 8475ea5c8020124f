"""The golden reference, in plain Python."""

from sn75dp.models.judge import Model, Violation

__all__ = ["Model", "Violation"]
