"""The plain-pads model rejects a fault of each sentence of each rule, and names the rule."""

import pytest

from sn75dp.models import Violation
from sn75dp.models.limits import NS, US

from .support import pads_scripts as scripts
from .support.pads_board import FAST, ROM, STANDARD, judge, play
from .support.pads_repeaters import START, STOP, StoreAndForward

FAULTS = []


def breaks(rule, words, script=scripts.reads_the_sink, **options):
    """Registers a faulty repeater: the rule and the words of the verdict, and what shows the fault."""

    def register(repeater):
        FAULTS.append(pytest.param(repeater, rule, words, script, options, id=f"{rule}-{repeater.__name__}"))
        return repeater

    return register


@breaks("PAD-1", "but the host had sent a 0")
class FlipsABit(StoreAndForward):
    def store(self, bit):
        super().store(bit or len(self.bits) == 10)


@breaks("PAD-1", "but the host had sent a")
class DropsABit(StoreAndForward):
    def store(self, bit):
        if len(self.bits) != 10:
            super().store(bit)


@breaks("PAD-1", "saw a STOP at")
class StopsBeforeARepeatedStart(StoreAndForward):
    def heard(self, condition):
        if condition == START and self.bits:
            self.queue.append(STOP)
        super().heard(condition)


@breaks("PAD-1", "where the host's START")
class DropsARepeatedStart(StoreAndForward):
    def play_start(self):
        if self.sink_free:
            yield from super().play_start()


@breaks("PAD-1", "had still not seen the host's STOP", scripts.reads_two_adaptors)
class DropsTheStop(StoreAndForward):
    def play_stop(self):
        yield from ()


@breaks("PAD-1", "where the host's STOP")
class StopsLateAfterTheHostsNack(StoreAndForward):
    def play_stop(self):
        yield from self.play_bit(1)
        yield from super().play_stop()


@breaks("PAD-1", "where the host's STOP", scripts.breaks_off_a_read)
class StopsTwoClocksLateInATargetsBit(StoreAndForward):
    def heard(self, condition):
        if condition == STOP and self.target_s_turn and self.board.sink.data == b"\xc3":
            self.queue.append(1)
        super().heard(condition)


@breaks("PAD-1", "that the host had not sent", scripts.reads_two_adaptors)
class ClocksAfterTheStop(StoreAndForward):
    def play_stop(self):
        yield from super().play_stop()
        yield from self.play_bit(1)


@breaks("PAD-1", "snk_sda_oe was 1, but the bit is a target's")
class AcknowledgesToTheSink(StoreAndForward):
    def fetch(self):
        yield from self.play_bit(0)
        return 1


@breaks("PAD-2", "the sink sent a 0, but src_sda_oe was 0")
class HidesTheSinksData(StoreAndForward):
    def answer(self, sink, rom):
        super().answer(sink or self.reading, rom)


@breaks("PAD-2", "the sink sent a 0, but src_sda_oe was 0", scripts.reads_two_adaptors)
class LetsTheRomHideTheSink(StoreAndForward):
    def answer(self, sink, rom):
        super().answer(sink or self.address == ROM, rom)


@breaks("PAD-2", "the sink and the ROM sent a 1")
class ReadsZeros(StoreAndForward):
    def answer(self, sink, rom):
        super().answer(sink and not self.reading, rom)


@breaks("PAD-2", "the host has SDA in this bit")
class KeepsTheAcknowledgeOn(StoreAndForward):
    def let_the_host_go_on(self):
        if len(self.bits) == 9:
            self.pull("src_sda", True)
        yield from super().let_the_host_go_on()


@breaks("PAD-2", "src_sda_oe fell at")
class LetsSdaGoUnderAHighScl(StoreAndForward):
    def let_the_host_go_on(self):
        yield from super().let_the_host_go_on()
        yield 2 * US
        self.pull("src_sda", False)


@breaks("PAD-2", "gains no clock")
class GlitchesTheHostsScl(StoreAndForward):
    def let_the_host_go_on(self):
        self.pull("src_scl", False)
        yield 20 * NS
        self.pull("src_scl", True)
        yield from super().let_the_host_go_on()


@breaks("PAD-3", "only prolongs a low that the host began")
class HoldsSclForAStart(StoreAndForward):
    def heard(self, condition):
        super().heard(condition)
        self.pull("src_scl", True)


@breaks("PAD-3", "into a stretch", scripts.meets_stretches)
class GivesUpOnALongStretch(StoreAndForward):
    def wait_for_scl(self):
        for _ in range(100):
            yield 0 if self.sense("snk_scl") else 5 * US


def _with_times(what, words, **times):
    fault = type(what, (StoreAndForward,), {"choose_times": lambda self, _: STANDARD._replace(**times)})
    breaks("PAD-4", words)(fault)


_with_times("ShortLow", "SCL's low time was 4.699 µs", low=4699 * NS)
_with_times("ShortHigh", "SCL's high time was 3.999 µs", high=3999 * NS)
_with_times("ShortStartSetup", "a START's set-up time was 4.699 µs", start_setup=4699 * NS)
_with_times("ShortStopSetup", "a STOP's set-up time was 3.999 µs", stop_setup=3999 * NS)
_with_times("ShortBusFree", "the bus's free time", bus_free=3 * US)
_with_times("ShortSourceSetup", "was on src_sda 249 ns before SCL", rise=0, data_setup=249 * NS)


@breaks("PAD-4", "a START's hold time was 3.999 µs")
class ShortStartHold(StoreAndForward):
    def play_start(self):
        self.times = self.times._replace(start_hold=3999 * NS)
        yield from super().play_start()
        self.pull("snk_scl", True)


@breaks("PAD-4", "standard mode needs")
class AlwaysFast(StoreAndForward):
    def choose_times(self, host_times):
        return FAST


@breaks("PAD-4", "fast mode needs 1.3 µs", times=FAST)
class FasterThanFast(StoreAndForward):
    def choose_times(self, host_times):
        return FAST._replace(low=1299 * NS)


@breaks("PAD-4", "SCL's high time was 3 µs", rises=(0, 0, US, 0))
class TimesTheHighFromItsOwnRelease(StoreAndForward):
    def wait_for_scl(self):
        yield from ()


@breaks("PAD-4", "SDA's set-up time was 200 ns")
@breaks("PAD-4", "snk_sda rose 800 ns after SCL", rises=(0, 0, 0, US))
class MovesTheSinksSdaLate(StoreAndForward):
    def clock(self, level, high):
        self.pull("snk_scl", True)
        yield self.times.low
        times, self.times = self.times, self.times._replace(low=200 * NS)
        seen = yield from super().clock(level, high)
        self.times = times
        return seen


@breaks("PAD-4", "src_sda rose 750 ns after SCL", rises=(0, US, 0, 0))
class ForgetsThatTheHostsSdaIsSlow(StoreAndForward):
    def let_the_host_go_on(self):
        if self.target_s_turn and self.reading and self.fetched:
            self.pull("src_sda", True)  # SDA may move freely under a low SCL
            yield US
            self.pull("src_sda", False)
        yield self.times.data_setup
        self.pull("src_scl", False)


@breaks("PAD-5", "snk_scl_oe was still 1 100 µs after the host's STOP", scripts.reads_two_adaptors)
class ParksTheSinksSclLow(StoreAndForward):
    def play_stop(self):
        yield from super().play_stop()
        self.pull("snk_scl", True)


@breaks("PAD-5", "was still 1 100 µs after", scripts.reads_two_adaptors)
class StopsTooSlowly(StoreAndForward):
    def play_stop(self):
        yield 95 * US
        yield from super().play_stop()


@breaks("PAD-5", "after a STOP it pulls nothing", scripts.reads_two_adaptors)
class PullsAgainAtRest(StoreAndForward):
    def play_stop(self):
        yield from super().play_stop()
        yield 200 * US
        self.pull("snk_scl", True)


@breaks("PAD-5", "nothing may latch", scripts.meets_a_stuck_sink)
class WaitsForAStuckSink(StoreAndForward):
    def play_start(self):
        yield lambda: self.sense("snk_sda")
        yield from super().play_start()


@breaks("PAD-5", "nothing may latch", scripts.reads_the_rom_alone)
class WaitsToSeeItsOwnPull(StoreAndForward):
    def play_start(self):
        yield from super().play_start()
        yield lambda: not self.sense("snk_sda")


@breaks("PAD-5", "it holds SDA, and is clocked up to nine times", scripts.meets_a_dead_sink)
class NeverClocksForAStop(StoreAndForward):
    def play_stop(self):
        yield from self.try_stop()


@breaks("PAD-5", "up to nine times", scripts.meets_a_dead_sink)
class ClocksEightTimes(StoreAndForward):
    recovery_clocks = 8


@breaks("PAD-5", "up to nine times", scripts.meets_a_dead_sink)
class ClocksElevenTimes(StoreAndForward):
    recovery_clocks = 11


@breaks("PAD-5", "only until it lets go", scripts.meets_a_stuck_sink)
class AlwaysClocksNineTimes(StoreAndForward):
    def play_start(self):
        for _ in range(0 if self.sense("snk_sda") else 9):
            yield from self.play_bit(1)
        yield from super().play_start()


@breaks("PAD-6", "waits for a START", scripts.is_turned_off_and_on)
class CarriesOnWhenTurnedOn(StoreAndForward):
    def turn_on(self):
        super().turn_on()
        self.bits = []


@breaks("PAD-6", "may be a spike", scripts.makes_spikes)
class HoldsSclWithoutAFilter(StoreAndForward):
    spike = 30 * NS


@breaks("PAD-6", "saw a", scripts.sends_early_data)
class TakesEarlyDataForAStop(StoreAndForward):
    condition_hold = 200 * NS


@breaks("DDC-4", "src_sda_oe was 1", scripts.is_turned_off_and_on)
class KeepsItsPullsWhenTurnedOff(StoreAndForward):
    def turn_off(self):
        pass


@breaks("ROM-1", "the ROM is silent in this bit", lambda host, sink: host.write(ROM ^ 1))
class AnswersAnotherAddress(StoreAndForward):
    def rom_level(self):
        return 0


@breaks("ROM-2", "the ROM's byte 0x02 is 0x2d, and this is its bit 6", scripts.reads_the_rom)
class HasATypo(StoreAndForward):
    rom = b"DP_HDMI ADAPTOR\x04\xff"


@breaks("ROM-2", "the ROM's byte 0x00 is 0x44", scripts.reads_two_adaptors)
class LetsTheSinkHideTheRom(StoreAndForward):
    def answer(self, sink, rom):
        super().answer(sink, 1)


@breaks("ROM-3", "acknowledges its address and every byte", scripts.reads_the_rom)
class RefusesWrittenBytes(StoreAndForward):
    def rom_level(self):
        return super().rom_level() or (len(self.bits) > 9 and not self.reading)


@breaks("ROM-4", "the ROM's byte 0x00", scripts.writes_an_offset)
@breaks("ROM-5", "the ROM's byte 0x03", scripts.writes_an_offset, subaddress=True)
class HasTheOtherKindOfRom(StoreAndForward):
    def turn_on(self):
        super().turn_on()
        self.subaddress = not self.subaddress


@breaks("ROM-6", "the host has SDA in this bit", scripts.reads_the_rom)
class SpeaksAfterANack(StoreAndForward):
    def let_the_host_go_on(self):
        if self.reading and len(self.bits) > 17 and self.bits[-1] and len(self.bits) % 9 == 0:
            self.pull("src_sda", True)
        yield from super().let_the_host_go_on()


@breaks("ROM-6", "with SCL not held by the core", scripts.reads_the_rom_slowly)
class AnswersLateWithoutHoldingScl(StoreAndForward):
    def answer(self, sink, rom):
        self.board.spawn(self._answer_late(sink, rom))

    def _answer_late(self, sink, rom):
        self.pull("src_scl", False)
        yield 10 * NS
        super().answer(sink, rom)


@breaks("ROM-7", "acknowledges its address", scripts.breaks_off_and_reads_the_rom)
class NeedsAWholeByteBeforeAStart(StoreAndForward):
    def heard(self, condition):
        cut = len(self.bits or ()) % 9
        super().heard(condition)
        self.rom_heard = not cut


@breaks("ROM-8", "acknowledges its address", scripts.reads_the_rom_with_early_data)
class HasARomThatTakesEarlyDataForAStop(StoreAndForward):
    def scl_fell(self):
        self.rom_heard &= self.sampled in (None, self.level["src_sda"])
        yield from super().scl_fell()


@breaks("ROM-9", "after the ROM was turned off", scripts.has_the_rom_turned_off)
class KeepsTheRomsPullWhenItIsTurnedOff(StoreAndForward):
    def rom_turned_off(self):
        self.rom_heard = False


@breaks("ROM-9", "the ROM is silent", scripts.has_the_rom_turned_off)
class AnswersWhileTheRomIsOff(StoreAndForward):
    def heard(self, condition):
        super().heard(condition)
        self.rom_heard = True


@pytest.mark.parametrize(("repeater", "rule", "words", "script", "options"), FAULTS)
def test_rejects(repeater, rule, words, script, options):
    trace, _ = play(repeater, script, **options)
    with pytest.raises(Violation) as raised:
        judge(trace, options.get("subaddress", False))
    assert raised.value.rule == rule
    assert words in raised.value.message


def test_judges_again_once_both_sides_have_come_to_rest():
    class FlipsABitLater(FlipsABit):
        def store(self, bit):
            (FlipsABit if self.board.time > 2 * scripts.REST else StoreAndForward).store(self, bit)

    def script(host, sink):
        yield from scripts.has_the_rom_turned_off(host, sink)
        yield from scripts.reads_the_sink(host, sink)

    with pytest.raises(Violation, match="PAD-1"):
        judge(play(FlipsABitLater, script)[0])
