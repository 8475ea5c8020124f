"""Which tests vouch for which rules."""

from collections.abc import Sequence
from typing import NamedTuple

from sn75dp._flow.results import Run
from sn75dp.tb.registry import Test

TITLES = {
    "CORE-1": "Millisecond timers count the timebase",
    "CORE-2": "Reset clears every output",
    "CORE-3": "An undriven output is 0",
    "CORE-4": "Delays and timers keep to their windows, with no glitch",
    "CORE-5": "Pulses of 100 ns are seen, and close edges race safely",
    "CORE-6": "The core comes to rest, so clk may stop",
    "SEL-1": "Idle drives nothing",
    "SEL-2": "From idle, the winner is selected at once",
    "SEL-3": "HPD and the one enabled link follow the selected port",
    "SEL-4": "A low of T2 is an unplug",
    "SEL-5": "The port without priority moves nothing",
    "SEL-6": "A plugged port with priority starts a hand-over",
    "SEL-7": "Only the incoming port's edges restart a hand-over",
    "SEL-8": "A hand-over ends on the winner of that moment",
    "SEL-9": "A new priority counts after T1",
    "SEL-10": "Low power cuts both links and skips the timers",
    "CAD-1": "CAD follows the DisplayPort sink, and is 1 for TMDS",
    "CAD-2": "The AUX switch carries DDC for a cable adaptor",
    "DDC-1": "The source's levels reach the sink",
    "DDC-2": "The sink's levels reach the source, and nothing latches",
    "DDC-3": "The repeater adds no START or STOP",
    "DDC-4": "The repeater lets go while TMDS is off",
    "ROM-1": "Only address 0x40 is answered, at up to 400 kHz",
    "ROM-2": "It holds the adaptor ID, then 0xFF",
    "ROM-3": "Writes are acknowledged",
    "ROM-4": "By default, each read starts at 0x00",
    "ROM-5": "With subaddress, a written byte sets the pointer",
    "ROM-6": "SDA moves in time, and only while SCL is low",
    "ROM-7": "START and STOP count anywhere",
    "ROM-8": "Spikes and early data are not conditions",
    "ROM-9": "Off, it lets go; on, it awaits a START",
    "ROM-10": "It works on plain pads too",
    "REP-1": "A plug makes it active; idle drives nothing",
    "REP-2": "HPD is repeated in time",
    "REP-3": "A low of tT is an unplug",
    "REP-4": "CAD is repeated, or inverted",
    "REP-5": "Low power makes it idle",
    "RED-1": "The enable pin turns on no lane, one or two",
    "RED-2": "Equalisation follows its strap",
    "RED-3": "Swing and pre-emphasis follow their straps",
}


class Claim(NamedTuple):
    """A test that names a rule."""

    test: Test
    status: str  # "passed", "failed", "not exercised" or "not run"


def claims(rule: str, tests: Sequence[Test], runs: Sequence[Run]) -> list[Claim]:
    """A claim has passed when every run of its test did, and the golden model saw the rule at work in one."""
    found = []
    for test in tests:
        if rule in test.rules:
            results = [run.result for run in runs if run.job.test.name == test.name]
            if not all(result.passed for result in results):
                status = "failed"
            elif any(rule in result.observed.exercised for result in results):
                status = "passed"
            else:
                status = "not exercised" if results else "not run"
            found.append(Claim(test, status))
    return found
