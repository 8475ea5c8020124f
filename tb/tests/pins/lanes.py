"""The main link: bits, lane order, polarity, delay and skew, and floating outputs."""

import itertools

from sn75dp.tb.bench import expect
from sn75dp.tb.pins.chips import REDRIVERS, REPEATERS, SWITCHES, Redrivers, Repeaters, Switches
from sn75dp.tb.registry import covers


@covers("SEL-3", "SEL-1", "SEL-10", board=SWITCHES)
async def switch_pins_carry_prbs7_and_tmds(bench: Switches) -> None:
    """The selected port carries the lanes. The other floats, and both do when idle or in low power."""
    for chip in bench.corners:
        await chip.settle()
        await chip.send_prbs7(port=())
        await chip.apply(DP_HPD_SINK=1)
        await chip.send_prbs7(chip.DP)
        await chip.apply(LP_n=0, DP_HPD_SINK=0, TMDS_HPD_SINK=1)
        await chip.send_prbs7(port=())
        await chip.apply(LP_n=1)
        await chip.send_video()


@covers("REP-1", "REP-5", board=REPEATERS)
async def repeater_pins_carry_prbs7(bench: Repeaters) -> None:
    """Four lanes while active; they float when idle or in low power."""
    for chip in bench.corners:
        await chip.settle()
        await chip.send_prbs7(port=())
        await chip.apply(HPD_IN=1)
        await chip.send_prbs7(chip.LANE_OUTPUTS)
        await chip.apply(LP_n=0)
        await chip.send_prbs7(port=())


@covers("RED-1", "RED-2", "RED-3", board=REDRIVERS)
async def redriver_pins_carry_prbs7_and_float_to_mid(bench: Redrivers) -> None:
    """EN low, floating and high give no lane, one and two. Every strap reads mid when it floats."""
    codes = {"0": 0b00, "Z": 0b01, "1": 0b11}
    for chip in bench.corners:
        for lanes, level in enumerate(codes):
            await chip.apply(EN=level)
            await chip.send_prbs7(chip.LANE_OUTPUTS[:lanes])
        for levels in itertools.product(codes, repeat=4):
            straps = dict(zip(("EN", "VOD_CTL", "PRE_CTL", "EQ_CTL"), levels, strict=True))
            await chip.apply(**straps)
            for pin, level in straps.items():
                expect(f"the code for {pin} at {level}", chip.ports.levels[pin.lower()], codes[level])
