"""What the tests of the DDC repeater and the ID ROM share."""

from sn75dp.models.rom import ADDRESS
from sn75dp.tb._config import Inapplicable
from sn75dp.tb._drivers import Pin
from sn75dp.tb.benches.sn75dp122a import TMDS, SwitchBench
from sn75dp.tb.i2c_master import Timing
from sn75dp.tb.tests.draws import legal_timing

WRITE, READ = ADDRESS << 1, ADDRESS << 1 | 1


async def boot_with_a_host(bench: SwitchBench, mode: Timing | None = None) -> None:
    """TMDS is selected. The host's timing and CAD's level come from the seed."""
    bench.cad_sink.prefer(bench.rng.getrandbits(1))
    await bench.boot(TMDS)
    bench.host.timing = legal_timing(bench.rng, mode)


def switches_off(bench: SwitchBench) -> list[Pin]:
    """The pins whose low turns this core's ROM off. The TMDS port's must last for T2."""
    pins = bench.movable(bench.i2c_en, bench.lp_n, bench.rst_n, bench.tmds)
    if not pins:
        raise Inapplicable("they turn the ROM off, and the core has no pin for that")
    return pins
