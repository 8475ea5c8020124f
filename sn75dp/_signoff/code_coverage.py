"""The code coverage gate: lines, branches and toggles, from Verilator's counters."""

import re
import tomllib
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from sn75dp._errors import UsageError
from sn75dp._signoff.core import Core
from sn75dp._signoff.gate import Finding, Gate, NotApplicable, Subject, Tally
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
    """Of one of a core's files."""

    def __init__(
        self, core: Core, file: str, counters: Mapping[bytes, int], waivers: Mapping[str, str]
    ) -> None:
        self.name, self.verilog = core.shown_as(file), core.files[file].decode(errors="replace")
        self.hits = Counter[Point]()
        for key, count in counters.items():
            tags = dict(
                re.findall("\x01(\\w+)\x02([^\x01]*)", key.decode(errors="replace").removesuffix("'"))
            )
            if Path(tags["f"]).name == file:
                # Verilator files each `else if` and `case` arm as a line. They are branches.
                kind = "branch" if tags["o"] in ("elsif", "case") else tags["t"]
                self.hits[Point(int(tags["l"]), int(tags["n"]), kind, tags["o"], tags.get("S", ""))] += count

        # An item's name holds no line number, so that its waiver outlives other edits.
        self.items: dict[str, Point] = {}
        source, seen = self.verilog.split("\n"), Counter[str]()
        for point in sorted(self.hits):
            if point.kind == "toggle":
                item = f"toggle {point.what.replace(':', ' ')}"
            else:
                item = f"{_ARMS.get(point.what, point.what)} of `{source[point.line - 1].strip()}`"
            seen[item] += 1
            self.items[item if seen[item] == 1 else f"{item} #{seen[item]}"] = point
        self.waivers = {item: reason for item, reason in waivers.items() if item in self.items}
        self.judged = {item: point for item, point in self.items.items() if item not in waivers}
        self.holes = {item: point for item, point in self.judged.items() if not self.hits[point]}

    def notes(self) -> dict[int, list[str]]:
        """The holes and the waived items of each line."""
        notes: dict[int, list[str]] = {}
        for item, point in self.items.items():
            if item in self.waivers or item in self.holes:
                notes.setdefault(point.line, []).append(item)
        return notes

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


def read_waivers(path: Path) -> dict[str, dict[str, str]]:
    """For each core, the waived items and their reasons."""
    try:
        document = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise UsageError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise UsageError(f"{path} is not TOML in UTF-8: {error}") from None
    entries = document.pop("waiver", [])
    if document or not isinstance(entries, list):
        raise UsageError(f"{path} may hold only [[waiver]] tables")
    waivers: dict[str, dict[str, str]] = {}
    for number, entry in enumerate(entries, 1):
        texts = [entry.get(key) if isinstance(entry, dict) else None for key in ("core", "item", "reason")]
        if not all(isinstance(text, str) and text.strip() for text in texts):
            raise UsageError(f"waiver {number} in {path} needs a core, an item and a reason")
        if not re.fullmatch(f"({'|'.join(CHIPS)})(-subaddress)?(-plain-pads)?", entry["core"]):
            raise UsageError(f"waiver {number} in {path} names none of the cores")
        waivers.setdefault(entry["core"], {})[entry["item"]] = entry["reason"]
    return waivers


def _check(subject: Subject) -> Finding:
    if any(core.dut and core.dut.from_vhdl for core in subject.cores):
        raise NotApplicable(
            "Verilator runs a netlist made from the VHDL, and cannot count the VHDL's own lines"
        )
    counters, files, problems = regression_of(subject).counters, [], []
    for core in subject.cores:
        waivers = subject.request.waivers.get(core.name, {})
        measured = [FileCoverage(core, file, counters.get(core.name, {}), waivers) for file in core.files]
        if not any(file.hits for file in measured):
            problems.append(f"{core.name}: no passing run measured it")
        for item in waivers:
            if not (counts := [file.hits[file.items[item]] for file in measured if item in file.items]):
                problems.append(f"{core.name}: the waiver of {item} is stale: there is no such item")
            elif all(counts):
                problems.append(f"{core.name}: the waiver of {item} is stale: it is covered")
        files += [file for file in measured if file.hits]
    for file in files:
        problems += [f"{file.name}:{at.line}: {item} is not covered" for item, at in file.holes.items()]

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
