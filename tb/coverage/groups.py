"""Cover groups, and the monitors that sample them."""

import importlib.util
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import product

from sn75dp.models import Model
from sn75dp.tb._config import Clocking
from sn75dp.tb._ports import PortEvent

Bin = tuple[str, ...]
EDGES = ("falls", "rises")  # by the new level


@dataclass(frozen=True, eq=False)
class Group:
    """Every mix of the axes' values is a bin to hit, unless it is impossible."""

    name: str
    about: str
    axes: Sequence[Sequence[str]]
    impossible: Mapping[Bin, str] = field(default_factory=dict)  # each with its reason
    nominal: Mapping[Bin, str] = field(default_factory=dict)  # only tests of our own cores reach these

    @property
    def bins(self) -> list[Bin]:
        return list(product(*self.axes))

    def key(self, values: Bin) -> str:
        """A bin's name in `Observed.bins`."""
        return f"{self.name}: {' × '.join(values)}"


class Collector:
    """Counts one run's bins with cocotb-coverage. A bin counts once in a run, which keeps sampling cheap."""

    def __init__(self, groups: Sequence[Group]) -> None:
        from cocotb_coverage.coverage import CoverCross, CoverPoint, coverage_section

        self._crosses, samplers = {}, {}
        for number, group in enumerate(groups):
            names = [f"group{number}.axis{axis}" for axis in range(len(group.axes))]
            points = [
                CoverPoint(name, xf=lambda values, axis=axis: values[axis], bins=list(group.axes[axis]))
                for axis, name in enumerate(names)
            ]
            self._crosses[group] = CoverCross(f"group{number}.cross", items=names)
            samplers[group] = coverage_section(*points, self._crosses[group])(lambda values: None)
        self.sample: Callable[..., None] = cache(lambda group, *values: samplers[group](values))

    @staticmethod
    def installed() -> bool:
        return importlib.util.find_spec("cocotb_coverage") is not None

    def hits(self) -> dict[str, int]:
        return {
            group.key(values): count
            for group, cross in self._crosses.items()
            for values, count in cross.detailed_coverage.items()
            if count
        }


@dataclass(frozen=True)
class View:
    """All that a monitor may know. It hears of an event first, so `model.phase` is the state before it."""

    model: Model
    levels: Mapping[str, int | None]  # after the event
    clocking: Clocking
    sample: Callable[..., None]  # a group, then a value for each axis


class Monitor:
    """Some cover groups, and how to sample them."""

    groups: Sequence[Group]

    def watch(self, view: View) -> Callable[[PortEvent], None]:
        """The callback that samples one run."""
        raise NotImplementedError
