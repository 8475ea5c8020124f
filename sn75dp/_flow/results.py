"""Finished tests, for people and for machines."""

import re
import xml.etree.ElementTree as ElementTree
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from sn75dp._errors import printable as printable
from sn75dp._flow.job import Job, Result

_ROOT_NAME = "sn75dp"
_VALUE = re.compile(r"\[[^]]*\]|\b(?:0x\w+|low|mid|high)\b|\b\d[\d.]*(?: [pnµm]?s\b)?")


class Run(NamedTuple):
    job: Job
    result: Result
    replay: str

    @property
    def label(self) -> str:
        return f"{self.job.test.name}-seed{self.job.seed}"


def group_failures(runs: Sequence[Run]) -> list[list[Run]]:
    """Failures with one rule and one message but for its values, largest group first, shortest run first."""
    groups: dict[tuple[str | None, str], list[Run]] = {}
    for run in sorted(runs, key=lambda run: (run.result.observed.sim_time, run.label)):
        if run.result.failure is not None:
            shape = _VALUE.sub("#", run.result.failure)
            groups.setdefault((run.result.rule, shape), []).append(run)
    return sorted(groups.values(), key=len, reverse=True)


def account(run: Run) -> str:
    """What led up to a failure, and the way back to it."""
    story = [f"  {line}" for line in run.result.observed.story]
    return printable("\n".join([*(["before it:", *story] if story else []), f"replay: {run.replay}"]))


def junit(runs: Sequence[Run], error: str | None = None) -> bytes:
    """`error` is what ended the regression early. Every failed test is a failure, and only that an error."""
    root = ElementTree.Element("testsuites", name=_ROOT_NAME)
    for chip in dict.fromkeys(run.job.design.chip for run in runs):
        suite = ElementTree.SubElement(root, "testsuite", name=chip)
        suite.extend([_case(run) for run in runs if run.job.design.chip == chip])
    if error is not None:
        suite = ElementTree.SubElement(root, "testsuite", name="regression")
        case = ElementTree.SubElement(
            suite, "testcase", name="all_tests_ran", classname="regression", time="0"
        )
        ElementTree.SubElement(case, "error", message=printable(error))
    for group in (root, *root):
        _add_totals(group)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True))


def is_our_junit(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return bool(re.search(rf'<testsuites [^>]*name="{_ROOT_NAME}"'.encode(), file.read(500)))
    except OSError:
        return False


def _add_totals(group: ElementTree.Element) -> None:
    counted = {"tests": "testcase", "failures": "failure", "errors": "error"}
    if group.tag == "testsuite":  # Jenkins's schema has no such count for the root
        counted["skipped"] = "skipped"
    for total, tag in counted.items():
        group.set(total, str(len(group.findall(f".//{tag}"))))
    group.set("time", f"{sum(float(case.attrib['time']) for case in group.iter('testcase')):.3f}")


def _source_file(job: Job) -> str:
    """Ours are named from the project's root, and a user's from the working directory if they are in it."""
    if not job.from_user:
        return job.test.body.__module__.removeprefix("sn75dp.").replace(".", "/") + ".py"
    path = job.test.file.resolve()
    return printable(str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path))


def _case(run: Run) -> ElementTree.Element:
    job, result, config = run.job, run.result, run.job.design.config
    options = [name for name in ("subaddress", "plain_pads") if getattr(config, name)]
    case = ElementTree.Element(
        "testcase",
        name=job.test.name,
        classname=".".join([job.design.chip, job.simulator, *options, f"seed{job.seed}"]),
        time=f"{result.seconds:.3f}",
        file=_source_file(job),
    )
    properties = {
        "random_seed": str(job.seed),
        **result.properties,
        "file": case.attrib["file"],
        "line": str(job.test.line),
        "rules": " ".join(job.test.rules),
        "trace_hash": result.observed.trace_hash,
    }
    holder = ElementTree.SubElement(case, "properties")
    for name, value in properties.items():
        ElementTree.SubElement(holder, "property", name=name, value=printable(value))
    if result.left_out is not None:
        ElementTree.SubElement(case, "skipped", message=printable(result.left_out))
    if result.failure is not None:
        message = printable(result.failure)
        kind = result.rule or ("assertion" if result.checked else "error")
        ElementTree.SubElement(
            case, "failure", message=message, type=kind
        ).text = f"{message}\n{account(run)}"
    return case
