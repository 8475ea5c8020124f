"""Behavioural repeaters for plain pads, written from the rules. Each class here is legal."""

from collections import deque

from sn75dp.models.limits import NS

from .pads_board import ROM, STANDARD, WIRES

ID = b"DP-HDMI ADAPTOR\x04\xff"
START, STOP, FETCH = "START", "STOP", "a target's bit"


class StoreAndForward:
    """It holds the host's SCL while it plays each bit to the sink, always at standard mode's times."""

    depth = 1  # of the symbols that it may store before it holds SCL
    spike = 60 * NS
    condition_hold = 450 * NS
    recovery_clocks = 9
    rom = ID

    def __init__(self, board, host_times, subaddress):
        self.board, self.level, self.subaddress = board, board.level, subaddress
        self.times = self.choose_times(host_times)
        board.spawn(self._power())

    def choose_times(self, host_times):
        return STANDARD

    def pull(self, wire, low):
        self.board.pull(wire, "core", low)

    def sense(self, wire):
        return self.level[wire] or self.board.sink_tied_high

    def _power(self):
        pins = self.board.pins
        while True:
            yield lambda: pins["tmds_en"]
            self.turn_on()
            self.processes = [
                self.board.spawn(work()) for work in (self._decode, self._play, self._watch_rom)
            ]
            yield lambda: not pins["tmds_en"]
            yield 60 * NS
            for process in self.processes:
                process.close()
            self.turn_off()

    def turn_on(self):
        self.queue, self.bits, self.sampled = deque(), None, None
        self.pointer, self.rom_heard, self.fetched, self.sink_free = 0, False, 1, True

    def turn_off(self):
        for wire in WIRES:
            self.pull(wire, False)

    def _watch_rom(self):
        while True:
            yield lambda: not self.board.pins["i2c_en"]
            self.rom_turned_off()
            yield lambda: self.board.pins["i2c_en"]

    def rom_turned_off(self):
        self.rom_heard, self.pointer = False, 0
        if self.fetched:
            self.pull("src_sda", False)

    # The source's side

    def _decode(self):
        level = self.level
        scl, sda = level["src_scl"], level["src_sda"]
        while True:
            yield lambda before=(scl, sda): (level["src_scl"], level["src_sda"]) != before
            yield self.spike
            was_high, moved = scl, level["src_sda"] != sda
            if was_high and level["src_scl"] and moved:
                for _ in range(self.condition_hold // self.spike):
                    yield self.spike * level["src_scl"]
                if level["src_scl"]:
                    self.heard(STOP if level["src_sda"] else START)
                else:
                    yield self.spike
            scl, sda = level["src_scl"], level["src_sda"]
            if scl and not was_high:
                self.sampled = sda
            elif was_high and not scl:
                self.processes.append(self.board.spawn(self.scl_fell()))

    def heard(self, condition):
        if self.bits is not None or condition == START:
            self.queue.append(condition)
        if self.reading and self.address == ROM:
            self.pointer = 0
        self.bits, self.sampled = [] if condition == START else None, None
        self.rom_heard = self.board.pins["i2c_en"]

    @property
    def address(self):
        return int("".join(map(str, self.bits[:7])), 2) if len(self.bits or ()) >= 8 else None

    @property
    def reading(self):
        return len(self.bits or ()) > 8 and self.bits[7]

    @property
    def target_s_turn(self):
        ninth = len(self.bits) % 9 == 8
        return not ninth and not any(self.bits[8::9]) if self.reading else ninth

    def rom_level(self):
        if not self.rom_heard or self.address != ROM:
            return 1
        if not self.reading:
            return 0
        byte, bit = divmod(len(self.bits), 9)
        return self.rom[min(self.pointer + byte - 1, len(self.rom) - 1)] >> 7 - bit & 1

    def scl_fell(self):
        if self.bits is None:
            return
        self.pull("src_scl", True)
        self.pull("src_sda", False)
        if self.sampled is not None:
            if not self.target_s_turn:
                self.store(self.sampled)
            self.bits.append(self.sampled)
        if self.subaddress and self.address == ROM and len(self.bits) == 18 and not self.reading:
            self.pointer = int("".join(map(str, self.bits[9:17])), 2)
        if self.target_s_turn:
            self.queue.append(FETCH)
            yield lambda: not self.queue
            self.answer(self.fetched, self.rom_level())
        elif len(self.queue) >= self.depth:
            yield lambda: not self.queue
        yield from self.let_the_host_go_on()

    def store(self, bit):
        self.queue.append(bit)

    def answer(self, sink, rom):
        self.pull("src_sda", not (sink and rom))

    def let_the_host_go_on(self):
        yield self.times.rise + self.times.data_setup
        self.pull("src_scl", False)

    # The sink's side

    def _play(self):
        while True:
            yield lambda: self.queue
            symbol = self.queue[0]
            if symbol == START:
                yield from self.play_start()
            elif symbol == STOP:
                yield from self.play_stop()
            elif symbol == FETCH:
                self.fetched = yield from self.fetch()
            else:
                yield from self.play_bit(symbol)
            self.queue.popleft()

    def clock(self, level, high):
        """Ends with SCL high."""
        self.sink_free = False
        self.pull("snk_scl", True)
        self.pull("snk_sda", not level)
        yield self.times.low
        self.pull("snk_scl", False)
        yield from self.wait_for_scl()
        yield high
        return self.sense("snk_sda")

    def wait_for_scl(self):
        yield lambda: self.sense("snk_scl")

    def play_bit(self, level):
        return (yield from self.clock(level, self.times.high))

    def fetch(self):
        return (yield from self.play_bit(1))

    def play_start(self):
        for _ in range(self.recovery_clocks + (not self.sink_free)):
            if self.sink_free and self.sense("snk_sda"):
                break
            self.sink_free = yield from self.clock(1, self.times.start_setup)
        self.pull("snk_sda", True)
        self.sink_free = False
        yield self.times.start_hold

    def try_stop(self):
        yield from self.clock(0, self.times.stop_setup)
        self.pull("snk_sda", False)
        yield self.times.rise + 10 * NS
        self.sink_free = self.sense("snk_sda")
        if self.sink_free:
            yield self.times.bus_free

    def play_stop(self):
        for _ in range(1 + self.recovery_clocks):
            yield from self.try_stop()
            if self.sink_free:
                break


class ByteAtATime(StoreAndForward):
    """The host runs up to a byte ahead, and the sink's SCL rests low."""

    depth = 8

    def play_bit(self, level):
        seen = yield from super().play_bit(level)
        self.pull("snk_scl", True)
        yield 300 * NS
        return seen


class AtTheHostsSpeed(StoreAndForward):
    """It keeps exactly the least times of the host's mode, and drops a START with a STOP straight after."""

    def choose_times(self, host_times):
        return host_times

    def play_start(self):
        if self.sink_free:
            yield lambda: len(self.queue) > 1 or not self.level["src_scl"]
            if len(self.queue) > 1 and self.queue[1] == STOP:
                del self.queue[1]
                return
        yield from super().play_start()


class LikeOneBus(StoreAndForward):
    """The sink hears the ROM and the clocks outside a transfer. A stuck sink is clocked with SDA released."""

    def fetch(self):
        rom = self.rom_level() or self.board.sink.address == ROM
        return (yield from self.play_bit(rom)) or not rom

    def scl_fell(self):
        if self.bits is None and self.stopped:
            self.queue.append(1)
            self.pull("src_scl", True)
            yield lambda: not self.queue
            self.pull("src_scl", False)
        else:
            yield from super().scl_fell()

    def turn_on(self):
        super().turn_on()
        self.stopped = False

    def heard(self, condition):
        self.stopped |= self.bits is not None
        super().heard(condition)

    def play_stop(self):
        yield from self.try_stop()
        clocks = 0
        while not self.sink_free and clocks < self.recovery_clocks:
            clocks += 1
            if (yield from self.play_bit(1)):
                clocks += 1
                yield from self.try_stop()


LEGAL = (StoreAndForward, ByteAtATime, AtTheHostsSpeed, LikeOneBus)
