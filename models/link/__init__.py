"""The main link as waveforms: the eye that a chip gives between two channels. See docs/eye.md.

The model is behavioural. It is not TI's, and it is not a compliance test.
"""

from ._advice import Advice, Setting, advise
from ._chips import Straps
from ._errors import LinkError
from ._eye import Eye
from ._plot import plot
from ._simulate import Eyes, simulate

__all__ = ["Advice", "Eye", "Eyes", "LinkError", "Setting", "Straps", "advise", "plot", "simulate"]
