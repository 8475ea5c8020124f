"""Finished tests, for people and for machines."""

import re
import xml.etree.ElementTree as ElementTree
from collections.abc import Sequence
from typing import NamedTuple

from sn75dp._flow.job import Job, Result

_VALUE = re.compile(r"\[[^]]*\]|\b(?:0x\w+|low|mid|high)\b|\b\d[\d.]*(?: [pnµm]?s\b)?")


class Run(NamedTuple):
    job: Job
    result: Result
    replay: str

    @property
    def label(self) -> str:
        return f"{self.job.test.name}-seed{self.job.seed}"


def printable(text: str) -> str:
    """A core's messages may hold anything; terminals and XML may not."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", "?", text)


def group_failures(runs: Sequence[Run]) -> list[list[Run]]:
    """Failures with one rule and one message but for its values, largest group first, shortest run first."""
    groups: dict[tuple[str | None, str], list[Run]] = {}
    for run in sorted(runs, key=lambda run: (run.result.observed.sim_time, run.label)):
        if run.result.failure is not None:
            shape = _VALUE.sub("#", run.result.failure)
            groups.setdefault((run.result.rule, shape), []).append(run)
    return sorted(groups.values(), key=len, reverse=True)


def junit(runs: Sequence[Run]) -> bytes:
    root = ElementTree.Element("testsuites", _totals(runs), name="sn75dp")
    for chip in dict.fromkeys(run.job.design.chip for run in runs):
        of_chip = [run for run in runs if run.job.design.chip == chip]
        suite = ElementTree.SubElement(root, "testsuite", _totals(of_chip), name=chip)
        suite.extend([_case(run) for run in of_chip])
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True))


def _totals(runs: Sequence[Run]) -> dict[str, str]:
    return {
        "tests": str(len(runs)),
        "failures": str(sum(not run.result.passed for run in runs)),
        "time": f"{sum(run.result.seconds for run in runs):.3f}",
    }


def _case(run: Run) -> ElementTree.Element:
    job, result = run.job, run.result
    variant = [
        job.design.chip,
        job.simulator,
        *["subaddress"] * job.design.config.subaddress,
        f"seed{job.seed}",
    ]
    case = ElementTree.Element(
        "testcase", name=job.test.name, classname=".".join(variant), time=f"{result.seconds:.3f}"
    )
    code = job.test.body.__code__
    properties = {
        "random_seed": str(job.seed),
        **result.properties,
        "file": job.test.body.__module__.removeprefix("sn75dp.").replace(".", "/") + ".py",
        "line": str(code.co_firstlineno),
        "rules": " ".join(job.test.rules),
        "trace_hash": result.observed.trace_hash,
    }
    holder = ElementTree.SubElement(case, "properties")
    for name, value in properties.items():
        ElementTree.SubElement(holder, "property", name=name, value=printable(value))
    if result.failure is not None:
        failure = ElementTree.SubElement(case, "failure", message=printable(result.failure))
        failure.set("type", result.rule or "error")
        failure.text = printable(f"{result.failure}\nreplay: {run.replay}")
    return case
