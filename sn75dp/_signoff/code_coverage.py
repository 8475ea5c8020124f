"""Line, branch and toggle coverage of a generated core, from Verilator's coverage.dat."""

import re
import tomllib
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from sn75dp._errors import UsageError

WAIVERS = Path(__file__).with_name("waivers.toml")
KINDS = ("line", "branch", "toggle")
_ARMS = {"if": "then", "elsif": "then", "cond_then": "then", "cond_else": "else"}


class Point(NamedTuple):
    line: int
    column: int
    kind: str
    what: str  # a bit and its direction, or an arm of a statement
    span: str  # the lines that it runs, such as "86-87,90"


class Tally(NamedTuple):
    hit: int
    total: int

    @property
    def percent(self) -> float | None:
        """Rounded down, so that a hole never reads as 100."""
        return 10_000 * self.hit // self.total / 100 if self.total else None


@dataclass
class CodeCoverage:
    """Of one core's Verilog, merged over runs."""

    chip: str
    verilog: str
    waivers: Mapping[str, str]  # item and reason
    hits: Counter[Point] = field(default_factory=Counter)

    def merge(self, data: bytes) -> None:
        for key, count in re.findall(r"^C '(.*)' (\d+)$", data.decode(), re.MULTILINE):
            tags = dict(re.findall("\x01(\\w+)\x02([^\x01]*)", key))
            if tags["f"] == f"{self.chip}.v":
                # Verilator files each `else if` and `case` arm as a line. They are branches.
                kind = "branch" if tags["o"] in ("elsif", "case") else tags["t"]
                point = Point(int(tags["l"]), int(tags["n"]), kind, tags["o"], tags.get("S", ""))
                self.hits[point] += int(count)

    def items(self) -> dict[str, Point]:
        """Each point under a name of its own, which holds no line number: waivers outlive other edits."""
        source, seen, items = self.verilog.splitlines(), Counter[str](), {}
        for point in sorted(self.hits):
            if point.kind == "toggle":
                name = f"toggle {point.what.replace(':', ' ')}"
            else:
                name = f"{_ARMS.get(point.what, point.what)} of `{source[point.line - 1].strip()}`"
            seen[name] += 1
            items[name + f" #{seen[name]}" * (seen[name] > 1)] = point
        return items

    def judged(self) -> dict[str, Point]:
        return {name: point for name, point in self.items().items() if name not in self.waivers}

    def holes(self) -> dict[str, Point]:
        return {name: point for name, point in self.judged().items() if not self.hits[point]}

    def notes(self) -> dict[int, list[str]]:
        """The holes and the waived items of each line."""
        notes: dict[int, list[str]] = {}
        for name, point in self.items().items():
            if name in self.waivers or not self.hits[point]:
                notes.setdefault(point.line, []).append(name)
        return notes

    def stale_waivers(self) -> list[str]:
        items = self.items()
        return [
            f"the waiver of {name} is stale: {'it is covered' if name in items else 'there is no such item'}"
            for name in self.waivers
            if name not in items or self.hits[items[name]]
        ]

    def lines(self) -> dict[int, int]:
        """How often each line ran. Where arms share a line, the least counts."""
        lines: dict[int, int] = {}
        for point in self.judged().values():
            for first, last in re.findall(r"(\d+)(?:-(\d+))?", point.span):
                for line in range(int(first), int(last or first) + 1):
                    lines[line] = min(self.hits[point], lines.get(line, self.hits[point]))
        return lines

    def counts(self, kind: str) -> list[int]:
        if kind == "line":
            return list(self.lines().values())
        return [self.hits[point] for point in self.judged().values() if point.kind == kind]

    def lcov(self, path: Path) -> str:
        """Toggles are written as branches of a second block, since LCOV has no record for them."""
        points = [point for point in self.judged().values() if point.kind != "line"]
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


def read_waivers(cores: list[str]) -> dict[str, dict[str, str]]:
    """For each core, the waived items and their reasons."""
    try:
        document = tomllib.loads(WAIVERS.read_text(encoding="utf-8-sig"))
    except ValueError as error:
        raise UsageError(f"{WAIVERS} is not TOML in UTF-8: {error}") from None
    entries = document.pop("waiver", [])
    if document or not isinstance(entries, list):
        raise UsageError(f"{WAIVERS} may hold only [[waiver]] tables")
    waivers: dict[str, dict[str, str]] = {core: {} for core in cores}
    for number, entry in enumerate(entries, 1):
        texts = [entry.get(key) if isinstance(entry, dict) else None for key in ("core", "item", "reason")]
        if not all(isinstance(text, str) and text.strip() for text in texts):
            raise UsageError(f"waiver {number} in {WAIVERS} needs a core, an item and a reason")
        if entry["core"] not in waivers:
            raise UsageError(f"waiver {number} in {WAIVERS} names none of the cores {', '.join(cores)}")
        waivers[entry["core"]][entry["item"]] = entry["reason"]
    return waivers
