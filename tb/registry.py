"""The test plan: every test, with the rules that it is about."""

import importlib
import pkgutil
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from sn75dp.models.limits import S
from sn75dp.tb.bench import Bench

Body = TypeVar("Body", bound=Callable[[Any], Awaitable[None]])


@dataclass(frozen=True)
class Board:
    """A Verilog top of a test's own, in place of a core's harness. It runs on Icarus only."""

    chip: str  # the chip that the test counts for
    top: str
    sources: tuple[Path, ...]  # the board's files; the pin-level model and core of `chip` are added
    bench: type[Bench]
    parameters: Mapping[str, str] = field(default_factory=dict)  # of `top`, as Verilog literals


@dataclass(frozen=True)
class Test:
    body: Callable[[Any], Awaitable[None]]
    rules: tuple[str, ...] = ()
    random: bool = False  # a regression runs it with many seeds
    nominal: bool = False  # checks our core's documented values, so `--dut` leaves it out
    both_clocks: bool = False  # runs again on a free clock, and the two port traces must be equal
    board: Board | None = None
    timeout: int = 30 * S  # of simulated time

    @property
    def name(self) -> str:
        return self.body.__name__

    @property
    def chip(self) -> str:
        return self.board.chip if self.board else self.body.__module__.split(".")[-2]

    @property
    def summary(self) -> str:
        return (self.body.__doc__ or "").strip().partition("\n")[0]


_tests: dict[str, Test] = {}


def covers(*rules: str, **traits: Any) -> Callable[[Body], Body]:
    """Register a test of `rules`. `traits` are the other fields of `Test`."""

    def register(body: Body) -> Body:
        test = Test(body, rules, **traits)
        if _tests.setdefault(test.name, test) is not test:
            raise ValueError(f"two tests are named {test.name}")
        return body

    return register


@cache
def all_tests() -> tuple[Test, ...]:
    package = importlib.import_module("sn75dp.tb.tests")
    for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        importlib.import_module(module.name)
    return tuple(sorted(_tests.values(), key=lambda test: test.body.__module__))
