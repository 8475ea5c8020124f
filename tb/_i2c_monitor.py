"""A passive I²C monitor."""

import logging

from cocotb.triggers import Event
from cocotb_bus.monitors import Monitor

from sn75dp.models.limits import I2C_DATA_LEAD, NS
from sn75dp.tb._i2c_bus import I2cBus
from sn75dp.tb._transfers import Transfer, TransferDecoder
from sn75dp.tb.simtime import now, wait


class I2cMonitor(Monitor):  # type: ignore[misc]
    """Keeps each transfer in `transfers`, and hands it to its callbacks, once a START or STOP has ended it.

    It reads the bus as ROM-8 does: spikes are dropped, and an SDA edge just before SCL falls is data.
    """

    def __init__(self, bus: I2cBus) -> None:
        self.log = logging.getLogger(f"cocotb.sn75dp.monitor.{bus.name}")
        self.transfers: list[Transfer] = []
        self._decoder = TransferDecoder()
        self._sda = 1
        self._condition = Event()
        self._listening = bus.listen(self._heard)
        super().__init__(callback=self._keep)

    async def _monitor_recv(self) -> None:
        try:
            while True:
                await self._condition.wait()
                self._condition.clear()
                await wait(I2C_DATA_LEAD + NS)  # no later edge need come to make a STOP certain
                for transfer in self._decoder.flush(now()):
                    self._recv(transfer)
        finally:
            self._listening.cancel()

    def _heard(self, time: int, scl: int, sda: int) -> None:
        for transfer in self._decoder.feed(time, scl, sda):
            self._recv(transfer)
        if scl and sda != self._sda:
            self._condition.set()
        self._sda = sda

    def _keep(self, transfer: Transfer) -> None:
        self.transfers.append(transfer)
        self.log.info("%s", transfer)
