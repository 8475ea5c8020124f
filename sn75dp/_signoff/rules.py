"""The rules gate: each rule has a test that vouches for it."""

from typing import NamedTuple

from sn75dp._signoff.gate import Core, Finding, Gate, Subject, Table, Tally
from sn75dp._signoff.regression import Regression, regression_of
from sn75dp.models._chips import CHIPS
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
    "PAD-1": "On plain pads, the sink sees the host's bits and conditions",
    "PAD-2": "On plain pads, the host reads the sink's bits and the ROM's",
    "PAD-3": "The core only prolongs a low of the host's clock",
    "PAD-4": "Both sides keep the bus's minimum times",
    "PAD-5": "Nothing latches, and a held bus is freed",
    "PAD-6": "Turned on, the repeater awaits a START, and ignores spikes",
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


class Rule(NamedTuple):
    id: str
    claims: dict[str, str]  # how each test that names it fared

    @property
    def title(self) -> str:
        return TITLES[self.id]

    def count(self, outcome: str) -> int:
        return list(self.claims.values()).count(outcome)


def _claim(rule: str, test: Test, regression: Regression) -> str:
    """A claim has passed when every run of its test did, and the golden model saw the rule at work in one."""
    results = regression.results(test)
    if not all(result.passed for result in results):
        return "failed"
    if any(rule in result.observed.exercised for result in results):
        return "passed"
    return "not exercised" if results else "not run"


def _in_force(core: Core) -> set[str]:
    other_pointer = "ROM-4" if core.config.subaddress else "ROM-5"
    return set(CHIPS[core.chip].rules(core.config.plain_pads)) - {other_pointer}


def _check(subject: Subject) -> Finding:
    regression = regression_of(subject)
    in_force = {rule for core in subject.cores for rule in _in_force(core)}
    first = subject.cores[0]
    unjudged = first.dut.unjudged(first.config) if first.dut else {}
    rules = [
        Rule(rule, {t.name: _claim(rule, t, regression) for t in regression.tests if rule in t.rules})
        for rule in TITLES
        if rule in in_force and rule not in unjudged
    ]
    if first.dut and (first.dut.binding.absent - {"timebase"} or first.dut.binding.tied):
        for rule in [rule for rule in rules if rule.count("not run") == len(rule.claims)]:
            unjudged[rule.id] = "its tests need ports that the core lacks"
            rules.remove(rule)
    unmet = [rule.id for rule in rules if not rule.count("passed")]
    problems = [f"{rule} has no passing test that names and exercises it" for rule in unmet]
    problems += [f"{test.name} names no rule" for test in regression.tests if not test.rules]
    tally = Tally(len(rules) - len(unmet), len(rules))
    figure, tables = f"{tally} rules", []
    if unjudged:
        figure += f", {len(unjudged)} not judged"
        rows = [(rule, TITLES[rule], reason) for rule, reason in unjudged.items()]
        tables.append(Table("Not judged", ("Rule", "", "Why"), rows))
    return Finding(figure, problems, tables, {"rules": tally.percent, "rules_not_judged": unjudged}, rules)


GATE = Gate(
    "rules",
    "Rules",
    "Each rule is exercised by a passing test that names it",
    _check,
    "A test counts for a rule when it names the rule, all its runs passed, and the golden model saw the rule "
    "at work. Where the ports leave that in doubt, the model gives no credit.",
)
