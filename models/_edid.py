"""An EDID's frame, and where it lives on DDC."""

ADDRESS = 0x50
SEGMENT_ADDRESS = 0x30
BLOCK = 128
HEADER = bytes.fromhex("00ffffffffffff00")


def checksum(body: bytes) -> int:
    """The last byte of a block, given the others."""
    return -sum(body) % 256
