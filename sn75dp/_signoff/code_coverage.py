"""The code coverage gate: lines, branches and toggles, from Verilator's counters."""

import re
import tomllib
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from sn75dp._errors import UsageError
from sn75dp._signoff.gate import Finding, Gate, Subject, Tally
from sn75dp._signoff.regression import regression_of
from sn75dp.models._chips import CHIPS

WAIVERS = Path(__file__).with_name("waivers.toml")
_KINDS = {"line": "lines", "branch": "branches", "toggle": "toggles"}
_ARMS = {"if": "then", "elsif": "then", "cond_then": "then", "cond_else": "else"}


class Point(NamedTuple):
    line: int
    column: int
    kind: str
    what: str  # a bit and its direction, or an arm of a statement
    span: str  # the lines that it runs, such as "86-87,90"


class FileCoverage:
    """Of one Verilog file. `name` is the file's in the report, and `built_as` Verilator's for it."""

    def __init__(
        self,
        name: str,
        built_as: str,
        verilog: str,
        counters: Mapping[bytes, int],
        waivers: Mapping[str, str],
    ) -> None:
        self.name, self.verilog, self.waivers = name, verilog, waivers
        self.hits = Counter[Point]()
        for key, count in counters.items():
            tags = dict(
                re.findall("\x01(\\w+)\x02([^\x01]*)", key.decode(errors="replace").removesuffix("'"))
            )
            if tags["f"] == built_as:
                # Verilator files each `else if` and `case` arm as a line. They are branches.
                kind = "branch" if tags["o"] in ("elsif", "case") else tags["t"]
                self.hits[Point(int(tags["l"]), int(tags["n"]), kind, tags["o"], tags.get("S", ""))] += count

        # An item's name holds no line number, so that its waiver outlives other edits.
        self.items: dict[str, Point] = {}
        source, seen = verilog.split("\n"), Counter[str]()
        for point in sorted(self.hits):
            if point.kind == "toggle":
                item = f"toggle {point.what.replace(':', ' ')}"
            else:
                item = f"{_ARMS.get(point.what, point.what)} of `{source[point.line - 1].strip()}`"
            seen[item] += 1
            self.items[item if seen[item] == 1 else f"{item} #{seen[item]}"] = point
        self.judged = {item: point for item, point in self.items.items() if item not in waivers}
        self.holes = {item: point for item, point in self.judged.items() if not self.hits[point]}

    def notes(self) -> dict[int, list[str]]:
        """The holes and the waived items of each line."""
        notes: dict[int, list[str]] = {}
        for item, point in self.items.items():
            if item in self.waivers or item in self.holes:
                notes.setdefault(point.line, []).append(item)
        return notes

    def problems(self) -> list[str]:
        problems = [f"{self.name}:{at.line}: {item} is not covered" for item, at in self.holes.items()]
        for item in self.waivers:
            if item not in self.items:
                problems.append(f"{self.name}: the waiver of {item} is stale: there is no such item")
            elif self.hits[self.items[item]]:
                problems.append(f"{self.name}: the waiver of {item} is stale: it is covered")
        return problems

    def lines(self) -> dict[int, int]:
        """How often each line ran. Where arms share a line, the least counts."""
        lines: dict[int, int] = {}
        for point in self.judged.values():
            for first, last in re.findall(r"(\d+)(?:-(\d+))?", point.span):
                for line in range(int(first), int(last or first) + 1):
                    lines[line] = min(self.hits[point], lines.get(line, self.hits[point]))
        return lines

    def counts(self, kind: str) -> list[int]:
        if kind == "line":
            return list(self.lines().values())
        return [self.hits[point] for point in self.judged.values() if point.kind == kind]

    def lcov(self, path: Path) -> str:
        """Toggles are written as branches of a second block, since LCOV has no record for them."""
        points = [point for point in self.judged.values() if point.kind != "line"]
        lines = self.lines()
        for point in points:  # a branch needs a line record
            if point.line not in lines:
                lines[point.line] = sum(self.hits[other] for other in points if other.line == point.line)
        records = [
            f"SF:{path}",
            *(f"BRDA:{p.line},{p.kind == 'toggle':d},{n},{self.hits[p]}" for n, p in enumerate(points)),
            f"BRF:{len(points)}",
            f"BRH:{sum(self.hits[point] > 0 for point in points)}",
            *(f"DA:{line},{count}" for line, count in sorted(lines.items())),
            f"LF:{len(lines)}",
            f"LH:{sum(count > 0 for count in lines.values())}",
        ]
        return "\n".join(["TN:", *records, "end_of_record", ""])


def read_waivers() -> dict[str, dict[str, str]]:
    """For each core, the waived items and their reasons."""
    try:
        document = tomllib.loads(WAIVERS.read_text(encoding="utf-8-sig"))
    except ValueError as error:
        raise UsageError(f"{WAIVERS} is not TOML in UTF-8: {error}") from None
    entries = document.pop("waiver", [])
    if document or not isinstance(entries, list):
        raise UsageError(f"{WAIVERS} may hold only [[waiver]] tables")
    waivers: dict[str, dict[str, str]] = {}
    for number, entry in enumerate(entries, 1):
        texts = [entry.get(key) if isinstance(entry, dict) else None for key in ("core", "item", "reason")]
        if not all(isinstance(text, str) and text.strip() for text in texts):
            raise UsageError(f"waiver {number} in {WAIVERS} needs a core, an item and a reason")
        if not re.fullmatch(f"({'|'.join(CHIPS)})(-subaddress)?(-plain-pads)?", entry["core"]):
            raise UsageError(f"waiver {number} in {WAIVERS} names none of the cores")
        waivers.setdefault(entry["core"], {})[entry["item"]] = entry["reason"]
    return waivers


def _check(subject: Subject) -> Finding:
    counters, waivers = regression_of(subject).counters, read_waivers()
    files, problems = [], []
    for core in subject.cores:
        if counted := counters.get(core.name):
            waived = waivers.get(core.name, {})
            files.append(FileCoverage(f"{core.name}.v", f"{core.chip}.v", core.verilog, counted, waived))
        else:
            problems.append(f"{core.name}: no passing run measured it")
    problems += [problem for file in files for problem in file.problems()]

    figures, summary = [], {}
    for kind, plural in _KINDS.items():
        counts = [count for file in files for count in file.counts(kind)]
        tally = Tally(sum(map(bool, counts)), len(counts))
        figures.append(f"{tally} {plural}")
        summary[kind] = tally.percent
    if waived_items := sum(len(file.waivers) for file in files):
        figures.append(f"{waived_items} waived")
    return Finding(", ".join(figures), problems, summary=summary, evidence=files)


GATE = Gate(
    "code",
    "Code coverage",
    "100 % of lines, branches and toggles; no stale waiver",
    _check,
    "It is counted from the end of the first reset. Each option's Verilog must be covered by its own runs.",
)
