"""Each chip's rig, and the board that its tests name."""

import json
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

from sn75dp.models import Sn75dp118, Sn75dp119, Sn75dp122a
from sn75dp.models.limits import widen
from sn75dp.tb import EdidSink, I2cBus
from sn75dp.tb._config import RunConfig
from sn75dp.tb.bench import Bench, expect
from sn75dp.tb.benches._host import Host
from sn75dp.tb.registry import Board
from sn75dp.tb.simtime import now, wait

from .codes import AUX_HALF_BIT, aux_half_bits, aux_payload, tmds_lanes
from .rig import Rig
from .wave import edge_delays

CORNERS = ("min", "typ", "max")
DELAYS_FILE = "delays.json"  # corner, then row of the datasheet: least and greatest
TMDS_RATE = 2.5  # Gb/s


class Switch(Rig):
    CHIP, MODEL = "sn75dp122a", Sn75dp122a
    DP = tuple((f"DP_SINK_p[{lane}]", f"DP_SINK_n[{lane}]") for lane in range(4))
    TMDS = (
        *((f"TMDS_SINK_p[{data}]", f"TMDS_SINK_n[{data}]") for data in (2, 1, 0)),
        ("TMDS_SINK_CLK_p", "TMDS_SINK_CLK_n"),
    )
    LANE_OUTPUTS = (*DP, *TMDS)

    def __init__(self, board: Any, run: RunConfig, corner: str) -> None:
        super().__init__(board, run, corner)
        self.host = Host(self.bus("host", "AUX_I2C_p", "AUX_I2C_n"), self.rng)

    def bus(self, device: str, scl: str, sda: str) -> I2cBus:
        """The board's `device`, on two of the chip's pins."""
        return I2cBus(self.dut, scl=scl, sda=sda, scl_out=f"{device}_scl", sda_out=f"{device}_sda")

    def attach_edid_sink(self, edid: bytes) -> EdidSink:
        """On the TMDS port."""
        return EdidSink(self.bus("monitor", "I2C_SCL", "I2C_SDA"), edid)

    async def send_video(self, pixels: int = 24) -> None:
        colours = [self.rng.randbytes(3) for _ in range(pixels)]
        timing = await self.send(tmds_lanes(colours), TMDS_RATE, self.TMDS)
        self.measure("TMDS tPLH", timing.rises)
        self.measure("TMDS tPHL", timing.falls)
        self.measure("TMDS pulse skew", timing.pulse_skews)
        self.measure("TMDS intra-pair skew", timing.intra_pair_skews)
        self.measure("TMDS inter-pair skew", timing.inter_pair_skews)

    async def send_aux(self, sender: str, receiver: str, payload: bytes) -> None:
        """A packet from the driver `source_aux` or `sink_aux`, which must reach the pins of `receiver`."""
        p, n = f"{sender}_p", f"{sender}_n"
        await self.apply(**{p: 1, n: 0})
        with self.record(p, n, f"{receiver}_p", f"{receiver}_n") as waves:
            start = now()
            for level in map(int, aux_half_bits(payload, zeros=self.rng.randint(26, 32))):
                self.set(**{p: level, n: 1 - level})
                await wait(AUX_HALF_BIT)
        plus, minus = waves[f"{receiver}_p"], waves[f"{receiver}_n"]
        expect(f"the packet on {receiver}", aux_payload(plus, minus, start, now()), payload)
        legs = [[delay for _, delay in edge_delays(*leg)] for leg in ((waves[p], plus), (waves[n], minus))]
        self.measure("AUX switch, AUX mode", legs[0] + legs[1])
        self.measure("AUX intra-pair skew", (abs(one - other) for one, other in zip(*legs, strict=True)))
        await self.apply(**{p: "Z", n: "Z"})


class Repeater(Rig):
    CHIP, MODEL = "sn75dp118", Sn75dp118
    LANE_OUTPUTS = tuple((f"ML_OUT_p[{lane}]", f"ML_OUT_n[{lane}]") for lane in range(4))


class Redriver(Rig):
    CHIP, MODEL = "sn75dp119", Sn75dp119
    LANE_OUTPUTS = (("OUT0p", "OUT0n"), ("OUT1p", "OUT1n"))


_Rig = TypeVar("_Rig", bound=Rig)


class Corners(Bench, Generic[_Rig]):
    """Three of one chip, side by side and unconnected."""

    RIG: ClassVar[type[Any]]

    def __init__(self, dut: Any, run: RunConfig) -> None:
        super().__init__(dut, run)
        self.corners: list[_Rig] = [self.RIG(dut[f"at_{corner}"], run, corner) for corner in CORNERS]
        self.cores = self.corners

    def check_overdue(self) -> None:
        for chip in self.corners:
            chip.check_overdue()

    async def finish(self) -> None:
        for chip in self.corners:
            await chip.finish()

    def close(self) -> None:
        for chip in self.corners:
            for window, extremes in chip.measured.items():
                widen(self.measured, window, *extremes)
        Path(DELAYS_FILE).write_text(json.dumps({chip.corner: chip.delays for chip in self.corners}))


class Switches(Corners[Switch]):
    RIG = Switch


class Repeaters(Corners[Repeater]):
    RIG = Repeater


class Redrivers(Corners[Redriver]):
    RIG = Redriver


def _board(bench: type[Corners[Any]]) -> Board:
    names = ("corners.v", f"{bench.RIG.CHIP}_board.v", "sampled_ports.vh")
    return Board(bench.RIG.CHIP, "corners", tuple(Path(__file__).parent / "boards" / n for n in names), bench)


SWITCHES, REPEATERS, REDRIVERS = _board(Switches), _board(Repeaters), _board(Redrivers)
