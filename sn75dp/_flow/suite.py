"""From a request to its jobs."""

import os
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from sn75dp._errors import UsageError, suggestion
from sn75dp._flow.design import (
    Design,
    board_design,
    chips_in,
    core_design,
    own_design,
    read_sources,
    vhdl_sources,
)
from sn75dp._flow.job import HANG_TIMEOUT_S, Job
from sn75dp._flow.simulators import ICARUS, has_icarus
from sn75dp.models._chips import CHIPS, CoreConfig
from sn75dp.tb.registry import Test, all_tests


@dataclass(frozen=True)
class Suite:
    simulator: str
    chip: str | None = None
    names: Sequence[str] = ()
    config: CoreConfig = field(default_factory=CoreConfig)
    dut: Sequence[Path] = ()
    vhdl: bool = False
    seed: int = 1
    seeds: int = 1  # of each test, counted up from `seed`
    free_clock: bool = False
    length: int = 1
    waves: bool = False
    coverage: bool = False
    timeout_s: float = HANG_TIMEOUT_S

    def why_left_out(self, test: Test) -> str | None:
        if (test.nominal or test.board) and self.dut:
            return "they are about our own core, not a --dut"
        if test.nominal and self.config.one_clock:
            return "they need the timebase pin"
        if test.board and (self.simulator != ICARUS or not has_icarus()):
            return "pin-level tests run on Icarus only"
        if test.board and (self.vhdl or self.config != CoreConfig(subaddress=self.config.subaddress)):
            return "pin-level models hold the Verilog core with its default clocks"
        return None

    def tests(self) -> list[Test]:
        """Those asked for, whether they can run or not."""
        chips = [self.chip] if self.chip else list(CHIPS)
        if self.dut:
            defined = chips_in(read_sources(self.dut))
            if not set(chips) & set(defined):
                files = ", ".join(map(str, self.dut))
                raise UsageError(f"no module named {' or '.join(chips)} is defined in {files}")
            chips = [chip for chip in chips if chip in defined]
        if not self.names:
            of_chips = [test for chip in chips for test in all_tests() if test.chip == chip]
            return [test for test in of_chips if self._is_in_force(test)]
        known = {test.name: test for test in all_tests()}
        for name in self.names:
            if name not in known:
                raise UsageError(f"no test is named {name!r}{suggestion(name, known)}")
            if known[name].chip not in chips:
                raise UsageError(f"{name} tests the {known[name].chip}, not the {' or '.join(chips)}")
            if not self._is_in_force(known[name]):
                repeater = "without" if self.config.plain_pads else "with"
                raise UsageError(f"{name} tests the DDC repeater that a core has {repeater} --plain-pads")
            if reason := self.why_left_out(known[name]):
                raise UsageError(f"tests such as {name} cannot run here: {reason}")
        return [known[name] for name in dict.fromkeys(self.names)]

    def _is_in_force(self, test: Test) -> bool:
        """Whether it names no rule of the other DDC repeater."""
        model, plain_pads = CHIPS[test.chip], self.config.plain_pads
        replaced = set(model.rules(not plain_pads)) - set(model.rules(plain_pads))
        return replaced.isdisjoint(test.rules)

    def jobs(self) -> list[Job]:
        design_of = cache(self._design)
        jobs = []
        for test in self.tests():
            if self.why_left_out(test):
                continue
            job = Job(
                board_design(test.board, self.config) if test.board else design_of(test.chip),
                test,
                simulator=self.simulator,
                free_clock=self.free_clock,
                length=self.length,
                waves=self.waves,
                coverage=self.coverage,
                timeout_s=self.timeout_s,
            )
            jobs.append(job)
        if not jobs:
            raise UsageError("there is no test to run")
        # Every test runs once before any runs twice, so a fault shows early.
        return [replace(job, seed=self.seed + n) for n in range(self.seeds) for job in jobs]

    def notes(self) -> list[str]:
        """What a reader should know before the first result."""
        return []

    def _design(self, chip: str) -> Design:
        if self.dut:
            return core_design(chip, self.config, read_sources(self.dut))
        if self.vhdl:
            return core_design(chip, self.config, vhdl_sources(chip, self.config))
        return own_design(chip, self.config)

    def replay(self, job: Job) -> str:
        """The command that runs `job` alone, with waves, in the form that the user called us."""
        flags = job.design.config.flags()
        flags += ["--vhdl"] * self.vhdl + ["--free-clock"] * job.free_clock
        flags += ["--length", str(job.length)] * (job.length != 1)
        duts = [word for path in self.dut for word in ("--dut", str(path))]
        if not os.environ.get("SN75DP_FROM_MAKE"):
            words = [job.test.name, "--seed", str(job.seed), "--sim", job.simulator, *duts, *flags]
            return shlex.join(["sn75dp", "sim", *words, "--waves"])
        words = [f"TEST={job.test.name}", f"SEED={job.seed}", f"SIM={job.simulator}"]
        words += [f"DUT={path}" for path in self.dut[:1]]
        if flags := duts[2:] + flags:
            words.append(f"ARGS={shlex.join(flags)}")
        return shlex.join(["make", "sim", *words, "WAVES=1"])
