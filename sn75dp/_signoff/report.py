"""Writing what a sign-off found: index.html for people, and JSON, JUnit and LCOV for machines."""

import base64
import json
import textwrap
from datetime import UTC, datetime
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

from sn75dp._errors import printable
from sn75dp._files import write_file
from sn75dp._flow.results import Run, junit
from sn75dp._signoff import code_coverage, diagrams, regression
from sn75dp._signoff.gate import Core, Status
from sn75dp._signoff.gates import GATES
from sn75dp._signoff.signoff import Signoff
from sn75dp.models._chips import CHIPS
from sn75dp.tb._runner.protocol import TRACE_FILE

_PROBLEMS_SHOWN = 5  # of a gate on a chip, in the terminal
_FIGURES = ("rules", "line", "branch", "toggle", "functional", "mutation", "mutants", "luts", "fmax_mhz")


class _Scenario(NamedTuple):
    run: Run
    svg: str

    @property
    def uri(self) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode(self.svg.encode()).decode()


def publish(signoff: Signoff, directory: Path) -> None:
    runs = [run for found in signoff.evidence(regression.GATE).values() for run in found.runs]
    scenarios = [_scenario(run) for run in runs if run.job.trace and run.result.files.get(TRACE_FILE)]
    for scenario in scenarios:
        write_file(directory / "scenarios" / f"{scenario.run.job.test.name}.svg", scenario.svg)
    for run in runs:
        if run.result.failed:
            write_file(directory / _log_file(run), printable(run.result.log))
    for cores in signoff.cores.values():
        for core in cores:
            for file, text in core.files.items():
                write_file(directory / "cores" / core.shown_as(file), text)
    files = [file for files in signoff.evidence(code_coverage.GATE).values() for file in files]
    lcov = "".join(file.lcov((directory / "cores" / file.name).absolute()) for file in files)
    write_file(directory / "coverage.info", lcov.encode(errors="surrogateescape"))
    write_file(directory / "results.xml", junit(runs))
    write_file(directory / "index.html", printable(_page(signoff, scenarios)))
    write_file(directory / "summary.json", json.dumps(summary(signoff), indent=2) + "\n")


def summary(signoff: Signoff) -> dict[str, Any]:
    """summary.json. What was not measured is null."""
    chips = {}
    for chip, cores in signoff.cores.items():
        findings = {gate.name: signoff.findings(gate)[chip] for gate in GATES}
        chips[chip] = {
            "runs": 0,
            "failures": 0,
            **dict.fromkeys(_FIGURES),
            **{key: value for found in findings.values() for key, value in found.summary.items()},
            "sha256": {core.name: core.sha256 for core in cores},
            "dut": cores[0].top if cores[0].dut else None,
            "problems": {gate: list(found.problems) for gate, found in findings.items() if found.problems},
            "not_applicable": {
                gate: found.figure
                for gate, found in findings.items()
                if found.status is Status.NOT_APPLICABLE
            },
            "reused": [gate for gate, found in findings.items() if found.reused],
            "gate_seconds": {gate: round(found.seconds) for gate, found in findings.items()},
        }
    return {
        "format": 1,
        "passed": signoff.passed,
        "gates": {gate.name: signoff.status(gate) for gate in GATES},
        "chips": chips,
        "seed": signoff.request.seed,
        "seeds": signoff.request.seeds,
        "config": vars(signoff.request.config),
        "tools": signoff.tools,
        "seconds": round(signoff.seconds),
    }


def as_text(signoff: Signoff) -> str:
    lines = []
    for gate in GATES:
        lines.append(f"{signoff.status(gate).upper():8} {gate.title}")
        for chip, finding in signoff.findings(gate).items():
            if finding.figure:
                lines.append(f"{'':11}{chip:11} {finding.figure}{' (reused)' if finding.reused else ''}")
            shown = list(finding.problems[:_PROBLEMS_SHOWN])
            if more := finding.problems[_PROBLEMS_SHOWN:]:
                shown.append(f"and {len(more)} more")
            lines += [textwrap.indent(problem, " " * 13) for problem in shown]
    return printable("\n".join([*lines, "", *signoff.notes, signoff.headline]))


def _log_file(run: Run) -> str:
    design = run.job.design
    options = Core(design.chip, design.config).name.removeprefix(design.chip)
    return f"logs/{run.label}-{run.job.simulator}{options}.log"


def _scenario(run: Run) -> _Scenario:
    test, result = run.job.test, run.result
    trace = result.files[TRACE_FILE]
    return _Scenario(run, diagrams.draw(CHIPS[test.chip], trace, result.observed.sim_time, test.summary))


def _page(signoff: Signoff, scenarios: list[_Scenario]) -> str:
    try:
        import jinja2
    except ImportError:
        text = f"{as_text(signoff)}\n\nThe full report needs Jinja2: pip install 'sn75dp[signoff]'"
        return f'<!doctype html><meta charset="utf-8"><title>sn75dp sign-off</title><pre>{escape(text)}</pre>'
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(time=diagrams.short_time, log_file=_log_file)
    environment.tests["status"] = lambda cell: isinstance(cell, Status)
    return environment.get_template("report.html").render(
        signoff=signoff,
        gates=GATES,
        regressions=signoff.evidence(regression.GATE),
        scenarios=scenarios,
        written=f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
    )
