"""The golden reference, in plain Python."""

from sn75dp.models.judge import Model, Violation
from sn75dp.models.sn75dp118 import Sn75dp118
from sn75dp.models.sn75dp119 import Sn75dp119
from sn75dp.models.sn75dp122a import Sn75dp122a

__all__ = ["Model", "Sn75dp118", "Sn75dp119", "Sn75dp122a", "Violation"]
