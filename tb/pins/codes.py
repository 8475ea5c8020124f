"""Line codes: PRBS7, TMDS and the AUX channel's Manchester. Bits are strings, first on the wire first."""

import re
from collections.abc import Sequence

from sn75dp.models.limits import NS

from .wave import Wave

AUX_HALF_BIT = 500 * NS
_AUX_MARK = "11110000"  # in half bits: 2 µs high and 2 µs low
_AUX_PACKET = re.compile(f"(?:01){{26,32}}{_AUX_MARK}((?:(?:01|10){{8}})+){_AUX_MARK}")


def prbs7(state: int, length: int = 127) -> str:
    """x⁷ + x⁶ + 1, from a `state` of 1 to 127."""
    bits = ""
    for _ in range(length):
        bit = (state >> 6 ^ state >> 5) & 1
        state = (state << 1 | bit) & 0x7F
        bits += str(bit)
    return bits


def _tmds_channel(values: Sequence[int]) -> str:
    """DVI's 8b/10b code for pixel data: few transitions, then DC balance."""
    bits = ""
    for value in values:
        xnor = value.bit_count() > 4 or (value.bit_count() == 4 and not value & 1)
        word = [value & 1]
        for position in range(1, 8):
            word.append(word[-1] ^ (value >> position & 1) ^ xnor)
        sent_excess = 2 * bits.count("1") - len(bits)
        word_excess = 2 * sum(word) - 8
        invert = xnor if sent_excess == 0 or word_excess == 0 else (sent_excess > 0) == (word_excess > 0)
        bits += "".join(str(bit ^ invert) for bit in word) + f"{not xnor:d}{invert:d}"
    return bits


def tmds_lanes(pixels: Sequence[bytes]) -> list[str]:
    """Red, green, blue and the pixel clock: what a dual-mode source puts on main-link lanes 0 to 3."""
    return [*(_tmds_channel(colour) for colour in zip(*pixels, strict=True)), "1111100000" * len(pixels)]


def aux_half_bits(payload: bytes, zeros: int = 26) -> str:
    """A packet on AUX+, a character for each half bit."""
    data = "".join(f"{byte:08b}" for byte in payload)
    return "01" * zeros + _AUX_MARK + "".join("10" if bit == "1" else "01" for bit in data) + _AUX_MARK


def aux_payload(plus: Wave, minus: Wave, start: int, end: int) -> bytes:
    """Decodes the one packet that fills the time from `start` to `end`."""
    pairs = (plus.at(t) + minus.at(t) for t in range(start + AUX_HALF_BIT // 2, end, AUX_HALF_BIT))
    halves = "".join({"10": "1", "01": "0"}.get(pair, "?") for pair in pairs)
    packet = _AUX_PACKET.fullmatch(halves)
    assert packet, f"no AUX packet on {plus.name}: {halves}"
    return int(packet[1][::2], 2).to_bytes(len(packet[1]) // 16)
