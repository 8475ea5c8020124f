"""Why a simulation failed, from what it left behind. A simulator's exit status alone says too little."""

import re
import signal
import xml.etree.ElementTree as ElementTree
from pathlib import Path

from sn75dp._flow.design import WRAPPER_FILE
from sn75dp._flow.process import Outcome
from sn75dp.models.limits import format_time
from sn75dp.tb._runner.protocol import Observed

# How each simulator reports $error, $fatal or a failed assertion. Only the first three have been tried.
_CORE_ERRORS = (
    # Icarus, which ends a $warning or an $info with the same line
    r"(?:ERROR|FATAL): (?P<place>\S+:\d+): ?(?P<text>.*(?:\n(?!WARNING: |INFO: ).*){0,20}?)"
    r"\n +Time: \d+ +Scope: ",
    r"\] %(?:Error|Fatal): (?P<place>\S+:\d+): Assertion failed in \S+?(?:: (?P<text>.*))?$",  # Verilator
    r"%Error: (?P<place>\S+:\d+): (?P<text>.*)",  # Verilator: $stop, or a loop that never settles
    r"^# (?:\*\*|KERNEL:|ASSERT:) (?:Error|Fatal)[^:]*: (?P<text>.*)",  # Questa and Aldec
    r"^xmsim: \*[EF],\w+:? (?P<text>.*)",  # Xcelium
    r'^(?:Error|Fatal): (?P<place>".*", \d+): .*\n(?P<text>.*)',  # VCS
    r"^=[EF]:(?P<text>.*)",  # DSim
)
_MAX_MESSAGE = 500


def read_case(results: Path) -> ElementTree.Element | None:
    """The one test in cocotb's results file."""
    try:
        return ElementTree.parse(results).find(".//testcase")
    except (OSError, ElementTree.ParseError):
        return None


def failure_of(
    case: ElementTree.Element | None, outcome: Outcome, observed: Observed, timeout_s: float
) -> str | None:
    when = f"{'at' if observed.complete else 'after'} {format_time(observed.sim_time)}"
    problem = None if case is None else next(filter(_is_problem, case), None)
    if not observed.rule and (complaint := _core_error(outcome.log)):
        return f"{when}, {complaint}"
    if outcome.status is None:
        return f"{when}, the simulator hung: timed out after {timeout_s:g} s with no simulated time passing"
    if problem is not None and not observed.left_out:
        kind, message = problem.get("type", problem.tag), problem.get("message", "")
        if kind == "SimFailure":
            return f"{when}, the simulator ended before the test did, as after a $finish or $stop in the core"
        return message if observed.checked else f"{kind}: {message}"
    if outcome.status < 0:
        return f"{when}, the simulator crashed: {signal.strsignal(-outcome.status)}"
    if outcome.status > 0:
        return f"{when}, the simulator crashed with exit status {outcome.status}"
    if case is None:
        return "the simulator ended without running the test"
    return None


def _is_problem(element: ElementTree.Element) -> bool:
    return element.tag in ("failure", "error", "skipped")


def _core_error(log: str) -> str | None:
    """The place and words of the first one."""
    found = [match for pattern in _CORE_ERRORS if (match := re.search(pattern, log, re.MULTILINE))]
    if not found:
        return None
    parts = min(found, key=lambda match: match.start()).groupdict()
    place, text = parts.get("place") or "", " ".join((parts["text"] or "").split())[:_MAX_MESSAGE]
    if place.startswith(WRAPPER_FILE):  # our own check of its pads
        return text
    # A VHDL core's place is in the message, since the simulator knows only its netlist.
    if in_vhdl := re.fullmatch(r"(\S+\.vhdl?:\d+): (.*)", text, re.IGNORECASE):
        place, text = in_vhdl.groups()
    text = text or "an assertion failed, or it gave no message"
    return f"the core reported an error{place and f' at {place}'}: {text}"
