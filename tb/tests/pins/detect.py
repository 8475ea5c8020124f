"""HPD and CAD: their delays at every phase of the chip's clock, and when they float."""

import cocotb
from cocotb.triggers import gather

from sn75dp.models.limits import CONTROL_PULSE, NS, T2, T_T
from sn75dp.tb.pins.chips import REPEATERS, SWITCHES, Repeaters, Switch, Switches
from sn75dp.tb.registry import covers
from sn75dp.tb.simtime import wait

_HPD = {"rise": "tPD(HPD)", "fall": "tPD(HPD)"}
_CAD = {"rise": "tPD(CAD)", "fall": "tPD(CAD)"}


async def _chatter(chip: Switch) -> None:
    for edge in range(1, 41):
        await wait(chip.rng.randrange(100 * NS, 130 * NS))
        chip.set(TMDS_HPD_SINK=edge % 2)


@covers("SEL-3", "SEL-4", "SEL-5", "SEL-10", "CAD-1", board=SWITCHES)
async def switch_pins_time_hpd_and_cad(bench: Switches) -> None:
    """Pulses of 100 ns cross within the windows, even while the other port chatters."""
    for chip in bench.corners:
        await chip.settle()
        chip.expect(HPD="Z", CAD="Z")
        await chip.wake("TMDS_HPD_SINK", "HPD")
        await chip.sweep("TMDS_HPD_SINK", "HPD", CONTROL_PULSE, **_HPD)
        chip.expect(HPD=1, CAD=1)
        chip.set(TMDS_HPD_SINK=0)
        await chip.wake("DP_HPD_SINK", "HPD")
        chatter = cocotb.start_soon(_chatter(chip))
        await chip.sweep("DP_HPD_SINK", "HPD", CONTROL_PULSE, **_HPD)
        await chatter
        await chip.sweep("CAD_SINK", "CAD", CONTROL_PULSE, **_CAD)
        await chip.apply(LP_n=0)
        chip.expect(HPD=1, CAD=0)
        await chip.apply(LP_n=1)
        await chip.apply(DP_HPD_SINK=0)
        chip.expect(HPD=0, CAD=0)
    await gather(*(chip.reaches("HPD", "Z", within=T2) for chip in bench.corners))
    for chip in bench.corners:
        chip.expect(CAD="Z")


@covers("REP-2", "REP-3", "REP-4", "REP-5", board=REPEATERS)
async def repeater_pins_time_hpd_and_cad(bench: Repeaters) -> None:
    """Pulses of 100 ns cross within the windows. Both outputs float in low power and after tT."""
    for chip in bench.corners:
        await chip.apply(HPD_IN=1, LP_n=0)
        chip.expect(HPD_OUT="Z", CAD_OUT="Z")
        await chip.wake("HPD_IN", "HPD_OUT")
        await chip.sweep("HPD_IN", "HPD_OUT", CONTROL_PULSE, **_HPD)
        await chip.sweep("CAD_IN", "CAD_OUT", CONTROL_PULSE, **_CAD)
        await chip.sweep("CAD_INV", "CAD_OUT", CONTROL_PULSE, **_CAD)
        await chip.apply(HPD_IN=0, CAD_INV=1)
        chip.expect(HPD_OUT=0, CAD_OUT=1)
    await gather(*(chip.reaches("HPD_OUT", "Z", within=T_T) for chip in bench.corners))
    for chip in bench.corners:
        chip.expect(CAD_OUT="Z")
