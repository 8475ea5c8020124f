"""Writing what a sign-off found: index.html for people, and JSON, JUnit and LCOV for machines."""

import base64
import json
import textwrap
from datetime import UTC, datetime
from html import escape
from pathlib import Path
from typing import NamedTuple

from sn75dp._files import write_file
from sn75dp._flow.results import group_failures, junit, printable
from sn75dp._signoff import diagrams
from sn75dp._signoff.evidence import Evidence
from sn75dp._signoff.gates import Verdict, judge, summary
from sn75dp._signoff.gather import log_file
from sn75dp._signoff.rules import TITLES
from sn75dp.models._chips import CHIPS
from sn75dp.tb._runner.protocol import TRACE_FILE
from sn75dp.tb.registry import Test

_PROBLEMS_SHOWN = 5  # of a gate on a chip, in the terminal


class _Scenario(NamedTuple):
    test: Test
    passed: bool
    svg: str

    @property
    def uri(self) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode(self.svg.encode()).decode()


def publish(evidence: Evidence, directory: Path) -> Verdict:
    verdict, scenarios = judge(evidence), _scenarios(evidence)
    runs = [run for chip in evidence.chips for run in chip.runs]
    runs.sort(
        key=lambda run: (run.job.test.name, run.job.simulator, run.job.design.config.subaddress, run.job.seed)
    )
    lcov = ""
    for core in (core for chip in evidence.chips for core in chip.cores):
        source = write_file(directory / "cores" / f"{core.name}.v", core.code.verilog)
        lcov += core.code.lcov(source.absolute()) if core.code.hits else ""
    for scenario in scenarios:
        write_file(directory / "scenarios" / f"{scenario.test.name}.svg", scenario.svg)
    write_file(directory / "coverage.info", lcov.encode(errors="surrogateescape"))
    write_file(directory / "results.xml", junit(runs))
    write_file(directory / "index.html", printable(_page(evidence, verdict, scenarios)))
    write_file(directory / "summary.json", json.dumps(summary(evidence, verdict), indent=2) + "\n")
    return verdict


def as_text(evidence: Evidence, verdict: Verdict) -> str:
    lines = []
    for gate in verdict.gates:
        lines.append(f"{gate.status.upper():8} {gate.title}")
        for chip, (figure, problems, _) in gate.chips.items():
            lines += [f"{'':11}{chip:11} {figure}"] * bool(figure)
            more = len(problems) - _PROBLEMS_SHOWN
            for problem in problems[:_PROBLEMS_SHOWN] + [f"and {more} more"] * (more > 0):
                lines.append(textwrap.indent(problem, " " * 13))
    return printable("\n".join([*lines, "", *evidence.notes, verdict.headline]))


def _scenarios(evidence: Evidence) -> list[_Scenario]:
    scenarios = []
    for chip in evidence.chips:
        for job, result, _ in sorted(chip.runs, key=lambda run: run.job.test.name):
            trace = result.files.get(TRACE_FILE)
            if trace and job.trace and job.design.config == chip.cores[0].config:
                svg = diagrams.draw(CHIPS[chip.name], trace, result.observed.sim_time, job.test.summary)
                scenarios.append(_Scenario(job.test, result.passed, svg))
    return scenarios


def _page(evidence: Evidence, verdict: Verdict, scenarios: list[_Scenario]) -> str:
    try:
        import jinja2
    except ImportError:
        text = f"{as_text(evidence, verdict)}\n\nThe full report needs Jinja2: pip install 'sn75dp[signoff]'"
        return f'<!doctype html><meta charset="utf-8"><title>sn75dp sign-off</title><pre>{escape(text)}</pre>'
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["time"] = diagrams.short_time
    environment.globals.update(titles=TITLES, log_file=log_file)
    return environment.get_template("report.html").render(
        evidence=evidence,
        verdict=verdict,
        scenarios=scenarios,
        failures=group_failures([run for chip in evidence.chips for run in chip.runs]),
        written=f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
    )
