"""The functional coverage gate: the passing runs reach every case that the cover groups list."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from sn75dp._errors import UsageError
from sn75dp._signoff.gate import Core, Finding, Gate, NotApplicable, Subject, Tally
from sn75dp._signoff.regression import regression_of
from sn75dp.models._chips import CHIPS
from sn75dp.tb.coverage.chips import monitors_for
from sn75dp.tb.coverage.groups import Collector, Group


class GroupCoverage(NamedTuple):
    group: Group
    hits: Counter[str]

    def goals(self) -> list[str]:
        return [self.group.key(values) for values in self.group.bins if values not in self.group.impossible]

    def tally(self) -> Tally:
        return Tally(sum(self.hits[key] > 0 for key in self.goals()), len(self.goals()))

    def problems(self) -> list[str]:
        impossible = map(self.group.key, self.group.impossible)
        return [
            *(f"{key} was not hit" for key in self.goals() if not self.hits[key]),
            *(f"{key} was hit, but is left out as impossible" for key in impossible if self.hits[key]),
        ]


def groups_of(cores: Sequence[Core]) -> list[Group]:
    """Cores share the groups of one name. Where one core lacks some of the bins, the larger group counts."""
    groups: dict[str, Group] = {}
    for core in cores:
        for monitor in monitors_for(CHIPS[core.chip], core.config):
            for group in monitor.groups:
                groups[group.name] = max(groups.get(group.name, group), group, key=lambda it: len(it.bins))
    return list(groups.values())


def _for_a_dut(group: Group, hits: Counter[str]) -> Group:
    unsent = {
        values: f"only a nominal test sends it, since {reason}"
        for values, reason in group.nominal.items()
        if not hits[group.key(values)]
    }
    return replace(group, impossible={**group.impossible, **unsent})


def _check(subject: Subject) -> Finding:
    if not Collector.installed():
        raise UsageError("cocotb-coverage is not installed: pip install 'sn75dp[signoff]'")
    hits = regression_of(subject).bins
    dut = subject.cores[0].dut
    listed = [_for_a_dut(group, hits) if dut else group for group in groups_of(subject.cores)]
    groups = [GroupCoverage(group, hits) for group in listed]
    tally = Tally(*map(sum, zip(*(group.tally() for group in groups), strict=True)))
    problems = [problem for group in groups for problem in group.problems()]
    if problems and dut and (dut.binding.absent or dut.binding.tied):
        raise NotApplicable(f"the bins are for a core with all the chip's ports; this one reached {tally}")
    return Finding(f"{tally} bins", problems, summary={"functional": tally.percent}, evidence=groups)


GATE = Gate(
    "functional",
    "Functional coverage",
    "100 % of the bins",
    _check,
    "Each cell counts the passing runs in which a monitor saw that bin.",
)
