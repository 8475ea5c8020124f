"""The adaptor ID ROM, a transfer at a time (ROM-2, ROM-4, ROM-5)."""

ADDRESS = 0x40
ADAPTOR_ID = b"DP-HDMI ADAPTOR\x04"
CONTENTS = ADAPTOR_ID + b"\xff"
LAST_OFFSET = len(CONTENTS) - 1


class AdaptorRom:
    """What a host reads at `ADDRESS`. With `subaddress`, a write sets where the next read starts."""

    def __init__(self, subaddress: bool) -> None:
        self._subaddress = subaddress
        self._pointer = 0

    def write(self, data: bytes) -> None:
        """One write transfer."""
        if self._subaddress and data:
            self._pointer = min(data[0], LAST_OFFSET)

    def read(self, count: int) -> bytes:
        """One read transfer of `count` bytes."""
        start, self._pointer = self._pointer, 0
        return CONTENTS[start : start + count].ljust(count, CONTENTS[LAST_OFFSET:])
