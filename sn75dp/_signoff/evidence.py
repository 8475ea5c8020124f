"""What a sign-off is asked for, and what it has found out so far."""

import hashlib
from collections import Counter
from dataclasses import dataclass, field, replace

from sn75dp._flow.generate import core_verilog, has_rom
from sn75dp._flow.results import Run
from sn75dp._signoff.code_coverage import CodeCoverage, Tally, read_waivers
from sn75dp._signoff.mutation import Mutation
from sn75dp._signoff.proofs import Proof
from sn75dp._signoff.rules import Claim, claims
from sn75dp._signoff.synthesis import Synthesis
from sn75dp.models._chips import CHIPS, CoreConfig
from sn75dp.models.limits import widen
from sn75dp.tb._runner.protocol import Observed
from sn75dp.tb.coverage.chips import MONITORS
from sn75dp.tb.coverage.groups import Group
from sn75dp.tb.registry import Test, all_tests

GATES = ("regression", "rules", "functional", "code", "proofs", "mutation", "synthesis")
SIMULATED = GATES[:4]  # these are judged on the regression's runs
SEEDS = 50


@dataclass(frozen=True)
class Request:
    chips: tuple[str, ...]
    config: CoreConfig
    gates: tuple[str, ...]
    seeds: int
    partial: bool  # on Verilator alone, and never a sign-off


@dataclass(frozen=True)
class Core:
    """A chip in one ROM mode."""

    name: str
    config: CoreConfig
    code: CodeCoverage

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.code.verilog.encode()).hexdigest()


@dataclass
class ChipEvidence:
    name: str
    cores: list[Core]  # the first is in the ROM mode that was asked for
    tests: list[Test]
    planned: int = 0  # runs
    runs: list[Run] = field(default_factory=list)
    bins: Counter[str] = field(default_factory=Counter)  # the passing runs that hit each
    proofs: dict[str, list[Proof]] = field(default_factory=dict)  # by core
    mutation: Mutation | None = None
    synthesis: Synthesis | None = None
    obstacles: dict[str, str] = field(default_factory=dict)  # why a gate could not run, or not all of it

    @property
    def groups(self) -> list[Group]:
        return [group for monitor in MONITORS[CHIPS[self.name]] for group in monitor.groups]

    def rules(self) -> dict[str, list[Claim]]:
        return {rule: claims(rule, self.tests, self.runs) for rule in CHIPS[self.name].RULES}

    def functional(self, *groups: Group) -> Tally:
        goals = [
            group.key(values)
            for group in groups or self.groups
            for values in group.bins
            if values not in group.impossible
        ]
        return Tally(sum(self.bins[key] > 0 for key in goals), len(goals))

    def wrongly_excluded(self, group: Group) -> list[str]:
        return [key for key in map(group.key, group.impossible) if self.bins[key]]

    def code(self, kind: str) -> Tally:
        counts = [count for core in self.cores for count in core.code.counts(kind)]
        return Tally(sum(count > 0 for count in counts), len(counts))

    def measured(self) -> Observed:
        merged = Observed()
        for run in self.runs:
            for window, extremes in run.result.observed.measured.items():
                widen(merged.measured, window, *extremes)
        return merged


@dataclass
class Evidence:
    request: Request
    chips: list[ChipEvidence]
    tools: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    seconds: float = 0


def empty_evidence(request: Request) -> Evidence:
    """Raises UsageError for options that no core can be generated with."""
    waivers = read_waivers([_core_name(chip, mode) for chip in CHIPS for mode in _modes(chip, CoreConfig())])
    chips = []
    for chip in request.chips:
        cores = []
        for config in _modes(chip, request.config):
            name = _core_name(chip, config)
            cores.append(Core(name, config, CodeCoverage(chip, core_verilog(chip, config), waivers[name])))
        chips.append(ChipEvidence(chip, cores, [test for test in all_tests() if test.chip == chip]))
    return Evidence(request, chips)


def _modes(chip: str, config: CoreConfig) -> list[CoreConfig]:
    if has_rom(chip):
        return [config, replace(config, subaddress=not config.subaddress)]
    return [replace(config, subaddress=False)]


def _core_name(chip: str, config: CoreConfig) -> str:
    return chip + "-subaddress" * config.subaddress
