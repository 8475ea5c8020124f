"""When a monitor was there to answer, as far as the captured pins show."""

import bisect
import itertools
from collections.abc import Iterator

import numpy as np

from sn75dp._capture.capture import Capture
from sn75dp._capture.decode.i2c import Transfer
from sn75dp._capture.read.traces import Trace, side_by_side
from sn75dp.models.limits import MS

UNPLUG = 2 * MS  # a longer low on HPD is one
PULL_OUT = 100 * MS  # a plug's contacts may open this far apart

_HPD_PINS = ("hpd", "hpd_out", "hpd_in")


class Plugs:
    """The monitor on DDC or on AUX. Without an HPD pin, `known` is false and there is no unplug."""

    def __init__(self, capture: Capture, on_aux: bool = False) -> None:
        traces, self.end = capture.traces, capture.end
        sink, other = ("dp_hpd_sink", "tmds_hpd_sink") if on_aux else ("tmds_hpd_sink", "dp_hpd_sink")
        pins = [port for port in (*_HPD_PINS, sink) if port in traces]
        pins = pins or [port for port in (other,) if port in traces]
        self.known = bool(pins)
        pins += [
            port
            for port in (("lp_n", "dp_en") if on_aux else ("lp_n", "tmds_en", "cad", "cad_out"))
            if port in traces
        ]
        self.level = Trace(np.array([capture.start]), np.ones(1, np.int8))
        if self.known:
            times, levels = side_by_side([traces[port] for port in pins])
            self.level = Trace.of(times, (levels == 1).all(axis=0).astype(np.int8))
        lows = self.level.spans(0, self.end)
        self.unplugs = lows[(lows[:, 1] - lows[:, 0] > UNPLUG) | (lows[:, 1] == self.end)]

    def steady(self, start: int, end: int) -> bool:
        """HPD was captured, and high all the while."""
        return self.known and self.level.between(start, end).levels.tolist() == [1]

    def unplug_between(self, start: int, end: int) -> int | None:
        falls = self.unplugs[:, 0]
        later = falls[falls.searchsorted(max(start, self.level.times[0] + 1)) :]
        return int(later[0]) if len(later) and later[0] <= end else None

    def sessions(self, transfers: list[Transfer]) -> Iterator[list[Transfer]]:
        """The transfers from one unplug to the next. Each run may have met another monitor or adaptor."""
        falls = self.unplugs[:, 0].tolist()
        for _, run in itertools.groupby(transfers, lambda transfer: bisect.bisect(falls, transfer.time)):
            yield list(run)
