"""What is signed off: one of our cores with one set of options, or a user's."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from sn75dp._flow.design import Design, Source, core_design
from sn75dp._flow.dut import Dut
from sn75dp._flow.generate import core_verilog, has_rom
from sn75dp._flow.job import Job
from sn75dp._flow.suite import Suite
from sn75dp.models._chips import CoreConfig

_COMMENT = re.compile(rb"(?s)//[^\n]*|/\*.*?\*/")
_SYSTEMVERILOG = re.compile(rb"\b(logic|always_ff|always_comb|typedef|assert)\b|'[01]\b|\$error|\$fatal")
_NEEDS_SLANG = re.compile(rb"\b(endpackage|endinterface|inside|return)\b|'\{")  # Yosys's own reader balks
_READ_SLANG = "read_slang --single-unit --ignore-timing --ignore-assertions"


@dataclass(frozen=True)
class Core:
    chip: str
    config: CoreConfig
    dut: Dut | None = field(default=None, hash=False)
    test_paths: tuple[Path, ...] = ()  # a user's tests, which run beside ours

    @property
    def name(self) -> str:
        options = [option for option in ("subaddress", "plain_pads") if getattr(self.config, option)]
        return "-".join([self.chip, *options]).replace("_", "-")

    @property
    def top(self) -> str:
        return self.dut.top if self.dut else self.chip

    @property
    def rests(self) -> bool:
        return not self.dut or self.dut.rests

    @property
    def verilog(self) -> str:
        """Of our own core."""
        return core_verilog(self.chip, self.config)

    @property
    def sources(self) -> Sequence[Source]:
        return self.dut.sources if self.dut else [Source(f"{self.chip}.v", self.verilog.encode())]

    @property
    def files(self) -> dict[str, bytes]:
        return {source.name: source.text for source in self.sources}

    @property
    def sha256(self) -> str:
        return hashlib.sha256(b"".join(self.files.values())).hexdigest()

    def shown_as(self, file: str) -> str:
        """A source's name in the report. Each of our options has a file of the same name."""
        return file if self.dut else f"{self.name}.v"

    @property
    def read_script(self) -> str:
        """The Yosys commands that read `files`."""
        names = " ".join(source.name for source in self.sources if source.compiled)
        if not self.dut:
            return f"read_verilog {names}\n"
        text = _COMMENT.sub(b" ", b"\n".join(self.files.values()))
        if _NEEDS_SLANG.search(text):
            settings = "".join(f" -G {name}={value}" for name, value in self.dut.parameters)
            return f"{_READ_SLANG} --top {self.top}{settings} {names}\n"
        dialect = "-sv " if _SYSTEMVERILOG.search(text) or ".sv" in names else ""
        settings = "".join(f"chparam -set {name} {value} {self.top}\n" for name, value in self.dut.parameters)
        return f"read_verilog {dialect}{names}\n{settings}"

    def jobs(self, simulator: str) -> list[Job]:
        ours = self._suite(simulator, ()).jobs()
        return ours + self._suite(simulator, self.test_paths).jobs() if self.test_paths else ours

    def replay(self, job: Job) -> str:
        return self._suite(job.simulator, self.test_paths if job.from_user else ()).replay(job)

    def design_of(self, sources: Sequence[Source]) -> Design:
        """Other sources with this core's top and ports, in its place."""
        if self.dut:
            return replace(self.dut, sources=tuple(sources), parameters=()).design(self.config)
        return core_design(self.chip, self.config, sources)

    def _suite(self, simulator: str, test_paths: Sequence[Path]) -> Suite:
        duts = [self.dut] if self.dut else []
        return Suite(simulator, self.chip, config=self.config, duts=duts, test_paths=test_paths)


def cores_of(chip: str, config: CoreConfig) -> list[Core]:
    """Our core with the options asked for, then with each option the other way."""
    if not has_rom(chip):
        return [Core(chip, replace(config, subaddress=False, plain_pads=False))]
    return [
        Core(chip, config),
        Core(chip, replace(config, subaddress=not config.subaddress)),
        Core(chip, replace(config, plain_pads=not config.plain_pads)),
    ]
