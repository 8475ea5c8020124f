"""A source and a sink that talk on AUX."""

from capture_support import Board

from sn75dp.models.limits import NS, US

ACK, NACK, DEFER, I2C_NACK, I2C_DEFER = 0x00, 0x10, 0x20, 0x40, 0x80
WRITE, READ, STATUS, MORE, NATIVE = 0, 1, 2, 4, 8


class AuxBoard(Board):
    def __init__(self, half=500 * NS, sink_half=None, zeros=28, idle=0, **pins):
        super().__init__(aux=idle, **pins)
        self.half, self.sink_half, self.zeros, self.idle = half, sink_half or half, zeros, idle

    def packet(self, data, half):
        mark = [1] * 4 + [0] * 4
        bits = [int(bit) for byte in data for bit in f"{byte:08b}"]
        for level in [0, 1] * self.zeros + mark + [x for bit in bits for x in (bit, 1 - bit)] + mark:
            self.set(aux=level).set(half)
        return self.set(aux=self.idle)

    def ask(self, command, address, length=0, written=b"", reply=ACK, answer=b""):
        """With no reply, the source waits out its time."""
        length = length or len(written)
        head = (command << 20 | address).to_bytes(3) + (bytes([length - 1]) if length else b"")
        self.packet(head + written, self.half)
        if reply is None:
            return self.set(400 * US)
        return self.set(30 * US).packet(bytes([reply]) + answer, self.sink_half).set(20 * US)

    def fetch(self, address, offset, data, piece=16, defers=0):
        self.ask(WRITE | MORE, address).ask(WRITE | MORE, address, written=bytes([offset]))
        self.ask(READ | MORE, address)
        for at in range(0, len(data), piece):
            length = min(16, len(data) - at) if piece > 1 else 1
            for _ in range(defers):
                self.ask(READ | MORE, address, length, reply=I2C_DEFER)
            self.ask(READ | MORE, address, length, answer=data[at : at + piece])
        return self.ask(READ, address)

    def read_edid(self, blocks, **options):
        for number, block in enumerate(blocks):
            if number > 1:
                self.ask(WRITE | MORE, 0x30).ask(WRITE | MORE, 0x30, written=bytes([number // 2]))
            self.fetch(0x50, number % 2 * 128, block, **options)
        return self
