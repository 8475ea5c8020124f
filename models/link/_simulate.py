"""Source, input channel, chip and output channel, in a row."""

from dataclasses import dataclass

from sn75dp.models import electrical

from . import _chips
from ._channels import Channel, response
from ._chips import TESTED_SWINGS_MV, Straps
from ._errors import LinkError
from ._eye import Eye, measure
from ._signal import Signal, source

REDRIVER = "sn75dp119"
CAVEAT = "This is a behavioural model. It is not TI's, and it is not a compliance test."
_SLOWEST_GBPS = 0.25
_SOURCE_MV = (1, 10_000)
_NOMINAL_DPVADJ_OHMS = 6490


@dataclass(frozen=True)
class Eyes:
    """The eye at the chip's input, after both channels with the chip between them, and without it."""

    input: Eye
    far_end: Eye
    without_chip: Eye
    rate_gbps: float
    warnings: tuple[str, ...]


class Board:
    """All that lies round the chip."""

    def __init__(
        self, chip: str, port: str, before: Channel, after: Channel, rate_gbps: float | None, source_mv: float
    ) -> None:
        self._figures = electrical.main_link(chip, port)
        fastest = self._figures.rate.max
        assert fastest is not None
        rate_gbps = fastest if rate_gbps is None else rate_gbps
        if not _SLOWEST_GBPS <= rate_gbps <= fastest:
            raise LinkError(f"the rate must be from {_SLOWEST_GBPS} to {fastest} Gb/s, not {rate_gbps:g}")
        if not _SOURCE_MV[0] <= source_mv <= _SOURCE_MV[1]:
            raise LinkError(
                f"the source must be from {_SOURCE_MV[0]} to {_SOURCE_MV[1]} mV, not {source_mv:g}"
            )
        sent = source(rate_gbps, source_mv)
        gains, warnings = response(before, sent.frequencies, rate_gbps)
        self._after, more = response(after, sent.frequencies, rate_gbps)
        self.input = sent.filtered(gains)
        self.warnings = list(dict.fromkeys(warnings + more))

    def far_end(self, output: Signal) -> Eye:
        return measure(output.filtered(self._after))

    def eyes(self, output: Signal) -> Eyes:
        at_input = measure(self.input)
        least, _, most, _ = self._figures.input_swing
        assert least is not None and most is not None
        warnings = list(self.warnings)
        if round(at_input.height_mv) < least:
            warnings.append(
                f"the input is out of range: its eye is {at_input.height_mv:.0f} mV high, and the datasheet "
                f"asks for {least} mV. The model still passes it on, but a real chip may not"
            )
        if round(self.input.swing_mv) > most:
            warnings.append(
                f"the input is out of range: it swings {self.input.swing_mv:.0f} mV, and the datasheet "
                f"allows {most} mV"
            )
        without_chip = self.far_end(self.input)
        return Eyes(at_input, self.far_end(output), without_chip, self.input.rate_gbps, tuple(warnings))


def simulate(
    chip: str,
    before: Channel = None,
    after: Channel = None,
    *,
    rate_gbps: float | None = None,
    source_mv: float = 400,
    straps: Straps | None = None,
    port: str = "dp",
    dpvadj_ohms: float | None = None,
) -> Eyes:
    """Sends PRBS7 through the channel `before`, the chip and the channel `after`.

    A channel is "6dB", "fr4:20in", "cable:2m", the path of a Touchstone file, a function from an array of
    frequencies in hertz to complex gains, or None for no loss. The rate is by default the port's highest.
    Raises `LinkError` or `NotInDatasheet`, which are both a `ValueError`.
    """
    if straps is not None and chip != REDRIVER:
        raise LinkError(f"the {chip} has no straps; only the {REDRIVER} has")
    if dpvadj_ohms is not None and (chip == REDRIVER or port == "tmds"):
        raise LinkError("DPVadj sets only the sn75dp118 and the sn75dp122a's dp port")
    board = Board(chip, port, before, after, rate_gbps, source_mv)
    if chip == REDRIVER:
        return board.eyes(_chips.redriver(board.input, straps or Straps()))
    if port == "tmds":
        return board.eyes(_chips.tmds_translator(board.input))
    least, *_, most = TESTED_SWINGS_MV
    if not least <= round(board.input.swing_mv) <= most:
        board.warnings.append(
            f"the input swings {board.input.swing_mv:.0f} mV, and the datasheet gives the gain only from "
            f"{least} to {most} mV. The model takes the nearest"
        )
    ohms = _NOMINAL_DPVADJ_OHMS if dpvadj_ohms is None else dpvadj_ohms
    return board.eyes(_chips.linear_buffer(board.input, chip, ohms))
