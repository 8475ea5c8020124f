"""EDIDs for tests: a valid frame round seeded random content."""

import random

from sn75dp.models._edid import BLOCK, HEADER, checksum


def build_edid(rng: random.Random, blocks: int = 1, name: str = "SN75DP TEST") -> bytes:
    base = bytearray(HEADER + rng.randbytes(BLOCK - len(HEADER) - 1))
    base[18:20] = 1, 3  # EDID 1.3
    base[72:90] = bytes.fromhex("000000fc00") + (name.encode("ascii") + b"\n").ljust(13)[:13]
    base[126] = blocks - 1
    extensions = [b"\x02\x03" + rng.randbytes(BLOCK - 3) for _ in range(blocks - 1)]
    return b"".join(bytes(body) + bytes([checksum(bytes(body))]) for body in (base, *extensions))
