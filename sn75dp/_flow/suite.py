"""From a request to its jobs."""

import os
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path

from sn75dp._errors import UsageError, suggestion
from sn75dp._flow.design import Design, as_sources, board_design, core_design, own_design
from sn75dp._flow.dut import Dut
from sn75dp._flow.dut.vhdl import VhdlFiles
from sn75dp._flow.generate import core_files
from sn75dp._flow.job import HANG_TIMEOUT_S, Job
from sn75dp._flow.netlist import synthesised
from sn75dp._flow.simulators import ICARUS, has_icarus
from sn75dp.models._chips import CHIPS, CoreConfig
from sn75dp.tb.registry import LoadError, Test, all_tests, load_tests


@dataclass(frozen=True)
class Suite:
    simulator: str
    chip: str | None = None
    names: Sequence[str] = ()
    config: CoreConfig = field(default_factory=CoreConfig)
    duts: Sequence[Dut] = ()  # a user's cores, in place of ours
    test_paths: Sequence[Path] = ()  # a user's tests, in place of ours
    vhdl: bool = False
    netlist: bool = False
    seed: int = 1
    seeds: int = 1  # of each test, counted up from `seed`
    free_clock: bool = False
    length: int = 1
    waves: bool = False
    coverage: bool = False
    timeout_s: float = HANG_TIMEOUT_S

    def tests(self) -> list[Test]:
        """Those asked for, whether they can run or not."""
        chips = [dut.chip for dut in self.duts] or ([self.chip] if self.chip else list(CHIPS))
        if not self.names:
            of_chips = [test for chip in chips for test in self._known.values() if test.chip == chip]
            return [test for test in of_chips if self._is_in_force(test)]
        for name in self.names:
            if name not in self._known:
                raise UsageError(f"no test is named {name!r}{suggestion(name, self._known)}")
            test = self._known[name]
            if test.chip not in chips:
                raise UsageError(f"{name} tests the {test.chip}, not the {' or '.join(chips)}")
            if not self._is_in_force(test):
                repeater = "without" if self.config.plain_pads else "with"
                raise UsageError(f"{name} tests the DDC repeater that a core has {repeater} --plain-pads")
            if reason := self.why_left_out(test):
                raise UsageError(f"tests such as {name} cannot run here: {reason}")
        return [self._known[name] for name in dict.fromkeys(self.names)]

    def why_left_out(self, test: Test) -> str | None:
        if dut := self._dut_for(test.chip):
            if test.nominal or test.board:
                return "they are about our own core, not a --dut"
            if test.both_clocks and not dut.rests:
                return "they stop clk, and the core never rests"
            if test.rules and test.rules[0] in dut.unjudged(self.config):
                return "they are about rules that this core cannot be judged by"
        if test.nominal and self.config.one_clock:
            return "they need the timebase pin"
        if test.board and (self.simulator != ICARUS or not has_icarus()):
            return "pin-level tests run on Icarus only"
        if test.board and (
            self.vhdl or self.netlist or self.config != CoreConfig(subaddress=self.config.subaddress)
        ):
            return "pin-level models hold the Verilog core with its default clocks and pads"
        return None

    def jobs(self) -> list[Job]:
        design_of = cache(self._design)
        jobs = [
            Job(
                board_design(test.board, self.config) if test.board else design_of(test.chip),
                test,
                simulator=self.simulator,
                free_clock=self.free_clock
                or any(dut.chip == test.chip and not dut.rests for dut in self.duts),
                length=self.length,
                waves=self.waves,
                coverage=self.coverage,
                timeout_s=self.timeout_s,
            )
            for test in self.tests()
            if not self.why_left_out(test)
        ]
        if not jobs:
            raise UsageError("there is no test to run")
        # Every test runs once before any runs twice, so a fault shows early.
        return [replace(job, seed=self.seed + n) for n in range(self.seeds) for job in jobs]

    def notes(self) -> list[str]:
        """What a reader should know before the first result."""
        return [line for dut in self.duts for line in (*dut.describe(), *dut.cautions(self.config))]

    def closing_notes(self, exercised: set[str] | None) -> list[str]:
        """The rules that the verdict says nothing of. `exercised` is by a run that ended with no failure."""
        lines = []
        for dut in self.duts:
            unjudged, rules = dut.unjudged(self.config), CHIPS[dut.chip].rules(self.config.plain_pads)
            missed = set(unjudged)
            if exercised is not None and not (self.names or self.test_paths):
                missed |= set(rules) - exercised - {"ROM-4" if self.config.subaddress else "ROM-5"}
            if missed:
                lines.append(f"Not judged in {dut.top}: {' '.join(rule for rule in rules if rule in missed)}")
        return lines

    def replay(self, job: Job) -> str:
        """The command that runs `job` alone, with waves, in the form that the user called us."""
        dut = self._dut_for(job.design.chip)
        flags = [*(dut.flags if dut else ()), *job.design.config.flags()]
        switches = {"--vhdl": self.vhdl, "--netlist": self.netlist, "--free-clock": self.free_clock}
        flags += [switch for switch, given in switches.items() if given]
        for path in self.test_paths:
            flags += ["--tests", str(path)]
        if job.length != 1:
            flags += ["--length", str(job.length)]
        if not os.environ.get("SN75DP_FROM_MAKE"):
            words = [job.test.name, "--seed", str(job.seed), "--sim", job.simulator, *flags]
            return shlex.join(["sn75dp", "sim", *words, "--waves"])
        words = [f"TEST={job.test.name}", f"SEED={job.seed}", f"SIM={job.simulator}"]
        if flags[:1] == ["--dut"]:
            words.append(f"DUT={flags[1]}")
            del flags[:2]
        if flags:
            words.append(f"ARGS={shlex.join(flags)}")
        return shlex.join(["make", "sim", *words, "WAVES=1"])

    @cached_property
    def _known(self) -> dict[str, Test]:
        try:
            tests = [test for path in self.test_paths for test in load_tests(path)] or all_tests()
        except LoadError as error:
            raise UsageError(str(error)) from None
        known: dict[str, Test] = {}
        for test in tests:
            if (first := known.setdefault(test.name, test)).file != test.file:
                raise UsageError(f"two tests are named {test.name}, in {first.file} and in {test.file}")
        return known

    def _dut_for(self, chip: str) -> Dut | None:
        return next((dut for dut in self.duts if dut.chip == chip), None)

    def _is_in_force(self, test: Test) -> bool:
        """Whether it names no rule of the other DDC repeater."""
        model, plain_pads = CHIPS[test.chip], self.config.plain_pads
        replaced = set(model.rules(not plain_pads)) - set(model.rules(plain_pads))
        return replaced.isdisjoint(test.rules)

    def _design(self, chip: str) -> Design:
        if dut := self._dut_for(chip):
            return dut.design(self.config)
        if self.vhdl:
            files = VhdlFiles(as_sources(core_files(chip, self.config, vhdl=True)))
            return core_design(chip, self.config, files.top(chip, {}).sources)
        if self.netlist:
            return core_design(chip, self.config, as_sources({f"{chip}.v": synthesised(chip, self.config)}))
        return own_design(chip, self.config)
