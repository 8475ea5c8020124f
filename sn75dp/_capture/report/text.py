"""A report as lines of text."""

import itertools

from sn75dp._capture.decode.dp_aux import Transaction
from sn75dp._capture.decode.i2c import Transfer
from sn75dp._capture.report.result import Event, Report, rule_order
from sn75dp._capture.report.words import describe_transaction, describe_transfer, plural
from sn75dp.models.limits import format_time

_SHOWN_EVENTS = 60
_SHOWN_FINDINGS = 20


def escaped(text: str) -> str:
    """Names come from the capture. A character that would not show is given as its escape."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def _spans(rules: list[str]) -> str:
    """Sorted rule ids, with three or more in a row written as `SEL-1..10`."""
    words = []
    for _, run in itertools.groupby(enumerate(rules), lambda r: (r[1][:3], rule_order(r[1])[1] - r[0])):
        names = [name for _, name in run]
        words += [f"{names[0]}..{rule_order(names[-1])[1]}"] if len(names) > 2 else names
    return " ".join(words)


def timeline(report: Report, limit: int | None) -> tuple[list[Event], int]:
    """The lines, and how many are left out. A long one prefers conclusions to single transfers."""
    events = sorted(report.events, key=lambda event: event.time)
    traffic: list[Transfer | Transaction] = [*report.transfers, *report.transactions]
    total = len(events) + len(traffic)
    if limit and total > limit:
        half = limit // 2
        events = events[:half] + events[half:][-half:]
        traffic = sorted(traffic, key=lambda entry: entry.time)[: max(limit - len(events), 10)]
    lines = [
        Event(entry.time, "AUX", describe_transaction(entry))
        if isinstance(entry, Transaction)
        else Event(entry.time, "I2C", describe_transfer(entry, report.residents.get(entry.address)))
        for entry in traffic
    ]
    return sorted(lines + events, key=lambda event: event.time), total - len(lines) - len(events)


def coverage(report: Report) -> dict[str, str]:
    """What the verdict rests on, by title."""
    lines = {
        "ROM mode": report.rom_mode,
        "Replay": report.replay,
        "Exercised": _spans(sorted(report.exercised, key=rule_order)),
        "Not exercised": _spans(report.not_exercised),
        "Pins not captured": " ".join(report.missing_pins),
    }
    return {title: text for title, text in lines.items() if text}


def verdict(report: Report) -> str:
    counts = ", ".join(plural(report.count(kind), kind) for kind in ("failure", "warning"))
    return f"{'PASS' if report.passed else 'FAIL'}: {counts}"


def as_text(report: Report, everything: bool) -> str:
    events, left_out = timeline(report, None if everything else _SHOWN_EVENTS)
    story = [f"{format_time(event.time):>12}  {event.topic:8}{event.text}" for event in events]
    if left_out:
        story.append(f"{plural(left_out, 'more line')} left out; --all shows them")
    findings = [f"{f.severity}: {f.rule} at {format_time(f.time)}: {f.message}" for f in report.worst_first]
    if not everything and len(findings) > _SHOWN_FINDINGS:
        left = plural(len(findings) - _SHOWN_FINDINGS, "more finding")
        findings[_SHOWN_FINDINGS:] = [f"{left} left out; --all shows them"]
    closing = []
    if report.judged and not report.error:
        closing = [*(f"{title}: {text}" for title, text in coverage(report).items()), verdict(report)]
    parts = (report.notes, story, findings, closing)
    return "\n\n".join("\n".join(map(escaped, part)) for part in parts if part)
