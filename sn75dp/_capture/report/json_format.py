"""A report as JSON, format 1. Keys may be added, and none may go or change its meaning."""

import json

from sn75dp._capture.report.result import Report, rule_order
from sn75dp.models.limits import S


def as_json(report: Report) -> str:
    return json.dumps(
        {
            "format": 1,
            "passed": report.passed,
            "error": report.error,
            "findings": [
                {"time_s": f.time / S, "severity": f.severity, "rule": f.rule, "message": f.message}
                for f in sorted(report.findings, key=lambda finding: finding[:4])
            ],
            "transfers": [
                {
                    "time_s": t.time / S,
                    "address": t.address,
                    "read": t.read,
                    "acked": t.acked,
                    "data": t.data.hex(),
                }
                for t in report.transfers
            ],
            "aux": [
                {
                    "time_s": t.time / S,
                    "native": t.native,
                    "read": t.read,
                    "address": t.address,
                    "length": t.length,
                    "reply": t.reply.name if t.reply else None,
                    "data": (t.answer if t.read else t.written).hex(),
                }
                for t in report.transactions
            ],
            "events": [
                {"time_s": e.time / S, "topic": e.topic, "text": e.text}
                for e in sorted(report.events, key=lambda event: event.time)
            ],
            "rom_mode": report.rom_mode,
            "replay": report.replay,
            "exercised": sorted(report.exercised, key=rule_order),
            "not_exercised": report.not_exercised,
            "notes": report.notes,
        }
    )
