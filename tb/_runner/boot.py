"""The first Python that a simulator runs. Starting is most of a short test, so it is made cheap."""

import gc
import os

from pygpi.entry import load_entry


def start() -> None:
    gc.disable()  # until `entry` is loaded: collecting among the imports takes a fifth of their time
    del os.environ["PYGPI_USERS"]  # it names this function; without it, cocotb starts as usual
    load_entry()
