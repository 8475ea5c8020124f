"""What a check found, as text for people and JSON for programs."""

import itertools
import json
from dataclasses import dataclass, field
from typing import NamedTuple

from sn75dp._capture.decode.i2c import Transfer
from sn75dp.models.limits import MS, S

_SHOWN_EVENTS = 60
_SHOWN_FINDINGS = 20
_SHOWN_BYTES = 8


class Finding(NamedTuple):
    time: int
    rule: str
    message: str
    severity: str


class Event(NamedTuple):
    time: int
    topic: str
    text: str


def printable(text: str) -> str:
    """Names come from the capture, so a control character is shown as its escape."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def show_bytes(data: bytes, limit: int = _SHOWN_BYTES) -> str:
    return data[:limit].hex(" ").upper() + (" ..." if len(data) > limit else "")


def _describe(transfer: Transfer) -> str:
    text = f"0x{transfer.address:02X} {'read' if transfer.read else 'write'}"
    if not transfer.acked:
        text += ", not acknowledged"
    elif transfer.data:
        text += f" {plural(len(transfer.data), 'byte')}: {show_bytes(transfer.data)}"
        if not transfer.read and 0 in transfer.acks:
            text += f", byte {transfer.acks.index(0)} not acknowledged"
    return text + (", cut off by the end of the capture" if transfer.cut else "")


def _rule_order(rule: str) -> tuple[str, int]:
    return rule.partition("-")[0], int(rule.partition("-")[2] or 0)


def _spans(rules: list[str]) -> str:
    """Sorted rule ids, with three or more in a row written as `SEL-1..10`."""
    words = []
    for _, run in itertools.groupby(enumerate(rules), lambda r: (r[1][:3], _rule_order(r[1])[1] - r[0])):
        names = [name for _, name in run]
        words += [f"{names[0]}..{_rule_order(names[-1])[1]}"] if len(names) > 2 else names
    return " ".join(words)


def _stamp(time: int) -> str:
    return f"{time / MS:12.4f} ms"


@dataclass
class Report:
    notes: list[str] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    transfers: list[Transfer] = field(default_factory=list)
    rules: tuple[str, ...] = ()
    exercised: set[str] = field(default_factory=set)
    missing_pins: list[str] = field(default_factory=list)
    rom_mode: str | None = None
    replay: str | None = None
    judged: bool = False  # something could have failed, so a pass has a meaning
    error: str | None = None

    def tell(self, time: int, topic: str, text: str) -> None:
        self.events.append(Event(time, topic, text))

    def fail(self, time: int, rule: str, message: str) -> None:
        self.findings.append(Finding(time, rule, message, "failure"))
        self.exercised.add(rule)
        self.judged = True

    def warn(self, time: int, rule: str, message: str) -> None:
        self.findings.append(Finding(time, rule, message, "warning"))

    def absorb(self, other: "Report", scope: str) -> None:
        """Add the verdict on another instance in the same file."""
        self.findings += [found._replace(message=f"in {scope}, {found.message}") for found in other.findings]
        self.exercised |= other.exercised
        self.judged |= other.judged

    def count(self, severity: str) -> int:
        return sum(finding.severity == severity for finding in self.findings)

    @property
    def passed(self) -> bool:
        return self.judged and not self.count("failure") and not self.error

    def _rule_lists(self) -> tuple[list[str], list[str]]:
        return sorted(self.exercised, key=_rule_order), sorted(
            {*self.rules} - self.exercised, key=_rule_order
        )

    def as_json(self) -> str:
        exercised, others = self._rule_lists()
        return json.dumps(
            {
                "format": 1,
                "passed": self.passed,
                "error": self.error,
                "findings": [
                    {"time_s": f.time / S, "severity": f.severity, "rule": f.rule, "message": f.message}
                    for f in sorted(self.findings)
                ],
                "transfers": [
                    {
                        "time_s": t.time / S,
                        "address": t.address,
                        "read": t.read,
                        "acked": t.acked,
                        "data": t.data.hex(),
                    }
                    for t in self.transfers
                ],
                "events": [
                    {"time_s": e.time / S, "topic": e.topic, "text": e.text}
                    for e in sorted(self.events, key=lambda event: event.time)
                ],
                "rom_mode": self.rom_mode,
                "replay": self.replay,
                "exercised": exercised,
                "not_exercised": others,
                "notes": self.notes,
            }
        )

    def _timeline(self, everything: bool) -> list[str]:
        """A long one keeps its first and last lines, and prefers conclusions to single transfers."""
        entries: list[Transfer | Event] = [*self.transfers, *self.events]
        total = len(entries)
        if not everything and total > _SHOWN_EVENTS:
            half = _SHOWN_EVENTS // 2
            events = sorted(self.events, key=lambda event: event.time)
            events = events[:half] + events[half:][-half:]
            entries = [*self.transfers[: max(_SHOWN_EVENTS - len(events), 10)], *events]
        lines = [
            f"{_stamp(e.time)}  "
            + (f"{e.topic:8}{e.text}" if isinstance(e, Event) else f"I2C     {_describe(e)}")
            for e in sorted(entries, key=lambda entry: entry.time)
        ]
        if len(lines) < total:
            lines.append(f"{plural(total - len(lines), 'more line')} left out; --all shows them")
        return lines

    def as_text(self, everything: bool) -> str:
        findings = [
            f"{f.severity}: {f.rule} at {_stamp(f.time).strip()}: {f.message}"
            for f in sorted(self.findings, key=lambda finding: (finding.severity, finding.time))
        ]
        if not everything and len(findings) > _SHOWN_FINDINGS:
            left = plural(len(findings) - _SHOWN_FINDINGS, "more finding")
            findings[_SHOWN_FINDINGS:] = [f"{left} left out; --all shows them"]
        verdict = []
        if self.judged and not self.error:
            exercised, others = self._rule_lists()
            observed = {
                "ROM mode": self.rom_mode,
                "Replay": self.replay,
                "Exercised": _spans(exercised),
                "Not exercised": _spans(others),
                "Pins not captured": " ".join(self.missing_pins),
            }
            verdict = [f"{title}: {text}" for title, text in observed.items() if text]
            counts = ", ".join(plural(self.count(kind), kind) for kind in ("failure", "warning"))
            verdict.append(f"{'PASS' if self.passed else 'FAIL'}: {counts}")
        parts = (self.notes, self._timeline(everything), findings, verdict)
        return "\n\n".join("\n".join(map(printable, part)) for part in parts if part)
