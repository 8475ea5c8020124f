"""Plays the host's side of a capture into the core. `sn75dp check --replay` runs it; no regression does."""

import struct
from enum import IntEnum
from pathlib import Path

from sn75dp.models.limits import US
from sn75dp.tb.benches.sn75dp122a import TMDS, SwitchBench
from sn75dp.tb.simtime import now, wait_until

STIMULUS_FILE = "stimulus.bin"  # rows of time, action and level, each a little-endian 64-bit number
ANSWERS_FILE = "answers.bin"  # a byte for each SAMPLE: the level of SDA
BOOT_TIME = 5 * US  # no row comes earlier


class Action(IntEnum):
    """Those of one instant are done in this order."""

    SAMPLE = 0
    SCL = 1
    SDA = 2
    ENABLE = 3


async def replay_capture(bench: SwitchBench) -> None:
    await bench.boot(TMDS)
    dut, answers = bench.dut, bytearray()
    pins = {Action.SCL: dut.host_scl, Action.SDA: dut.host_sda, Action.ENABLE: dut.i2c_en}
    try:
        for time, action, level in struct.iter_unpack("<3q", Path(STIMULUS_FILE).read_bytes()):
            if time > now():
                await wait_until(time)
            if action == Action.SAMPLE:
                answers.append(int(dut.src_sda.value))
            else:
                pins[action].value = level
    finally:
        Path(ANSWERS_FILE).write_bytes(answers)
