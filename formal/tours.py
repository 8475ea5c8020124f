"""One stimulus a chip, from power-up past every cover statement.

A solver would take minutes to find its way through a timer's 256 ticks. A simulation is told the way.
"""

from collections.abc import Iterator, Mapping
from itertools import product

Step = tuple[int, dict[str, int]]  # cycles to hold, and the inputs that change


def tour(chip: str, limits: Mapping[str, int]) -> Iterator[Step]:
    """The first step names every input but clk. `limits` are the properties' parameters."""
    return {"sn75dp122a": _switch, "sn75dp118": _repeater, "sn75dp119": _redriver}[chip](limits)


def _ticks(count: int, limits: Mapping[str, int]) -> Iterator[Step]:
    for _ in range(min(count, limits["TOUR_TICKS"]) + 2):
        yield 1, {"timebase": 1}
        yield 1, {"timebase": 0}


def _switch(limits: Mapping[str, int]) -> Iterator[Step]:
    rest = limits["REST"]
    low = ("rst_n", "timebase", "dp_hpd_sink", "tmds_hpd_sink")
    high = ("lp_n", "priority_tmds", "i2c_en", "cad_sink", "src_scl_i", "src_sda_i", "snk_scl_i", "snk_sda_i")
    yield rest, dict.fromkeys(low, 0) | dict.fromkeys(high, 1)
    yield 8, {"rst_n": 1}
    yield 8, {"dp_hpd_sink": 1, "tmds_hpd_sink": 1, "cad_sink": 0}
    yield rest + 8, {"cad_sink": 1}

    # START, the ROM's read address, and its first byte; then it is turned off in the middle of the second.
    yield rest, {"src_sda_i": 0}
    for bit in f"{0x81:08b}" + "1" + "11111111" + "0":
        yield rest // 8, {"src_scl_i": 0, "src_sda_i": int(bit)}
        yield rest // 8, {"src_scl_i": 1}
    yield rest // 4, {"src_scl_i": 0, "src_sda_i": 1}
    yield 8, {"i2c_en": 0}

    # T1, then a hand-over. Low power parts them, so that neither needs the other to have expired.
    yield 8, {"lp_n": 0}
    yield 8, {"lp_n": 1}
    yield 8, {"priority_tmds": 0}
    yield from _ticks(limits["T1_MOST"], limits)
    yield 8, {"lp_n": 0, "priority_tmds": 0, "dp_hpd_sink": 0}
    yield 8, {"lp_n": 1}
    for plugged in (1, 0, 1):
        yield 8, {"dp_hpd_sink": plugged}
    yield from _ticks(limits["T2_MOST"], limits)
    yield 8, {"lp_n": 0}
    yield 8, {"lp_n": 1}
    yield rest, {"rst_n": 0}


def _repeater(limits: Mapping[str, int]) -> Iterator[Step]:
    rest = limits["REST"]
    yield rest, {"rst_n": 0, "timebase": 0, "lp_n": 1, "hpd_in": 1, "cad_in": 1, "cad_inv": 0}
    yield rest + 8, {"rst_n": 1}
    yield 8, {"lp_n": 0}
    yield 8, {"lp_n": 1}
    yield 8, {"hpd_in": 0}
    yield from _ticks(limits["TT_MOST"], limits)
    yield rest, {"rst_n": 0}


def _redriver(limits: Mapping[str, int]) -> Iterator[Step]:
    for codes in product(range(4), repeat=4):
        yield 1, dict(zip(("en", "vod_ctl", "pre_ctl", "eq_ctl"), codes, strict=True))
