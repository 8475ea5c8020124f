"""A report as one page that needs no other file, to attach to a bug report."""

import importlib.metadata

import jinja2

from sn75dp._capture.capture import Capture
from sn75dp._capture.report import text, waves
from sn75dp._capture.report.result import Report
from sn75dp.models.limits import format_time

_PICTURES = 30
_FINDINGS = 1000
_EVENTS = 2000


def as_html(report: Report, name: str, shown: Capture | None, captures: list[Capture]) -> str:
    """`shown` is None if the file could not be read."""
    findings = dict(enumerate(report.worst_first[:_FINDINGS], 1))
    by_scope = {capture.name: capture for capture in captures} | ({None: shown} if shown else {})
    pictures = {}
    for number, finding in list(findings.items())[:_PICTURES]:
        capture = by_scope[finding.scope]
        pictures[number] = waves.draw(
            capture, waves.span_round(finding, capture), {number: finding}, finding.message
        )
    marked = {number: findings[number] for number in pictures}
    events, left_out = text.timeline(report, _EVENTS)
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"time": format_time, "escaped": text.escaped}
    return environment.get_template("page.html").render(
        name=name,
        version=importlib.metadata.version("sn75dp"),
        report=report,
        verdict=text.verdict(report),
        coverage=text.coverage(report) if report.judged else {},
        overview=shown and waves.draw(shown, (shown.start, max(shown.end, shown.start + 1)), marked),
        findings=findings,
        pictures=pictures,
        events=events,
        left_out=left_out,
        width=waves.WIDTH,
    )
