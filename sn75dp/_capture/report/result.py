"""What a check found."""

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from sn75dp._capture.decode.dp_aux import Transaction
from sn75dp._capture.decode.i2c import Transfer
from sn75dp._capture.read.traces import Span

_ROM_MODES = {
    (False,): "every read starts at 0x00 (ROM-4)",
    (True,): "subaddress: a written byte sets the pointer (ROM-5)",
    (False, True): "either: nothing here tells ROM-4 from ROM-5 (subaddress)",
}


class Finding(NamedTuple):
    time: int
    rule: str
    message: str
    severity: str
    about: Span | None = None  # the stretch of the capture that shows it
    scope: str | None = None  # where that is not the report's own


class Event(NamedTuple):
    time: int
    topic: str
    text: str


class Complain(Protocol):
    """`Report.fail` or `Report.warn`."""

    def __call__(self, time: int, rule: str, message: str, about: Span | None = None) -> None: ...


def rule_order(rule: str) -> tuple[str, int]:
    group, _, number = rule.partition("-")
    return group, int(number or 0)


@dataclass
class Report:
    notes: list[str] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    transfers: list[Transfer] = field(default_factory=list)
    transactions: list[Transaction] = field(default_factory=list)  # on AUX
    residents: dict[int, str] = field(default_factory=dict)  # who is at an address
    rules: tuple[str, ...] = ()
    exercised: set[str] = field(default_factory=set)
    missing_pins: list[str] = field(default_factory=list)
    rom_modes: tuple[bool, ...] = ()  # the values of `subaddress` that fit the ROM's answers
    replay: str | None = None
    judged: bool = False  # something could have failed, so a pass has a meaning
    error: str | None = None

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def tell(self, time: int, topic: str, text: str) -> None:
        self.events.append(Event(time, topic, text))

    def fail(self, time: int, rule: str, message: str, about: Span | None = None) -> None:
        self.findings.append(Finding(time, rule, message, "failure", about))
        self.exercised.add(rule)
        self.judged = True

    def warn(self, time: int, rule: str, message: str, about: Span | None = None) -> None:
        self.findings.append(Finding(time, rule, message, "warning", about))

    def narrow_rom_modes(self, fitting: tuple[bool, ...]) -> None:
        self.rom_modes = tuple(mode for mode in fitting if mode in self.rom_modes) or fitting

    def absorb(self, other: "Report", scope: str) -> None:
        """Add the verdict on another instance in the same file."""
        self.findings += [f._replace(message=f"in {scope}, {f.message}", scope=scope) for f in other.findings]
        self.exercised |= other.exercised
        self.judged |= other.judged

    def count(self, severity: str) -> int:
        return sum(finding.severity == severity for finding in self.findings)

    @property
    def passed(self) -> bool:
        return self.judged and not self.count("failure") and not self.error

    @property
    def rom_mode(self) -> str | None:
        return _ROM_MODES.get(self.rom_modes)

    @property
    def not_exercised(self) -> list[str]:
        return sorted({*self.rules} - self.exercised, key=rule_order)

    @property
    def worst_first(self) -> list[Finding]:
        return sorted(self.findings, key=lambda finding: (finding.severity, finding.time))
