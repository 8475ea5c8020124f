"""The test plan: every test, with the rules that it is about."""

import hashlib
import importlib
import importlib.util
import inspect
import pkgutil
import sys
import traceback
from collections import Counter
from collections.abc import Awaitable, Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, update_wrapper
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from sn75dp.models._chips import CHIPS
from sn75dp.models.limits import S
from sn75dp.tb.bench import Bench
from sn75dp.tb.benches._core import bench_for

Body = TypeVar("Body", bound=Callable[[Any], Awaitable[None]])


class LoadError(Exception):
    """A user's file of tests cannot be used."""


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
    random: bool = False  # its seed decides what it does, not only how
    nominal: bool = False  # checks our core's documented values, so `--dut` leaves it out
    both_clocks: bool = False  # runs again on a free clock, and the two port traces must be equal
    board: Board | None = None
    timeout: int = 30 * S  # of simulated time
    chip: str = "sn75dp122a"

    @property
    def name(self) -> str:
        return self.body.__name__

    @property
    def summary(self) -> str:
        return (self.body.__doc__ or "").strip().partition("\n")[0]

    @property
    def file(self) -> Path:
        return Path(inspect.unwrap(self.body).__code__.co_filename)

    @property
    def line(self) -> int:
        return int(inspect.unwrap(self.body).__code__.co_firstlineno)


def covers(*rules: str, **traits: Any) -> Callable[[Body], Body]:
    """Mark an async function as a test of `rules`. `traits` are the other fields of `Test`."""
    if not all(isinstance(rule, str) for rule in rules):
        raise TypeError('covers takes rule ids: write @covers("SEL-2"), or @covers()')

    def mark(body: Body) -> Body:
        is_async: bool = inspect.iscoroutinefunction(body)
        if not is_async or len(inspect.signature(body).parameters) != 1:
            raise TypeError(f"a test is written `async def {body.__name__}(bench)`")
        chip = traits["board"].chip if "board" in traits else traits.get("chip") or _chip_of(body, rules)
        if chip not in CHIPS:
            raise ValueError(f"no chip is named {chip!r}")
        if strangers := set(rules) - _rules_of(chip):
            raise ValueError(f"the {chip} has no rule {', '.join(sorted(strangers))}")
        vars(body)["test"] = Test(body, rules, **{**traits, "chip": chip})
        return body

    return mark


@cache
def all_tests() -> tuple[Test, ...]:
    """Our own suite."""
    package = importlib.import_module("sn75dp.tb.tests")
    names = sorted(module.name for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."))
    return tuple(_tests_in(map(importlib.import_module, names)))


def load_tests(path: Path) -> list[Test]:
    """A user's tests: those of one file, or of the files under a folder that hold a `covers`."""
    if not path.exists():
        raise LoadError(f"cannot read {path}: No such file or directory")
    files = [path]
    if path.is_dir():
        files = sorted(file for file in path.rglob("*.py") if _holds_tests(file, path))
    tests = _tests_in(_import_file(file.resolve()) for file in files)
    if not tests:
        raise LoadError(f"{path} holds no test: mark an `async def NAME(bench)` with @covers(...)")
    return [replace(test, body=UserBody(test.file, test.name)) for test in tests]


class UserBody:
    """A user's test function. It is pickled by its file, since a simulator could not import it by name."""

    __name__: str

    def __init__(self, file: Path, name: str) -> None:
        self._file = file
        self._function = getattr(_import_file(file), name)
        update_wrapper(self, self._function)

    def __reduce__(self) -> tuple[Any, ...]:
        return UserBody, (self._file, self.__name__)

    async def __call__(self, bench: Any) -> None:
        await self._function(bench)


def _rules_of(chip: str) -> set[str]:
    return {*CHIPS[chip].rules(plain_pads=False), *CHIPS[chip].rules(plain_pads=True)}


def _chip_of(body: Callable[..., Any], rules: Iterable[str]) -> str:
    """The chip whose bench the test asks for, or whose folder it is in, or else the first with its rules."""
    (parameter,) = inspect.signature(body).parameters.values()
    wanted = getattr(parameter.annotation, "__name__", str(parameter.annotation)).rpartition(".")[2]
    folder = Path(body.__code__.co_filename).parent.name
    chips = [chip for chip in CHIPS if bench_for(chip).__name__ == wanted]
    chips += [chip for chip in CHIPS if chip == folder]
    chips += [chip for chip in CHIPS if _rules_of(chip).issuperset(rules)]
    return [*chips, Test.chip][0]


def _tests_in(modules: Iterable[ModuleType]) -> list[Test]:
    tests = [
        vars(value)["test"]
        for module in modules
        for value in vars(module).values()
        if inspect.isfunction(value) and value.__module__ == module.__name__ and "test" in vars(value)
    ]
    for name, count in Counter(test.name for test in tests).items():
        if count > 1:
            raise LoadError(f"two tests are named {name}")
    return tests


def _holds_tests(file: Path, folder: Path) -> bool:
    """Importing a file runs it, so scripts and virtual environments are left alone."""
    parts = file.relative_to(folder).parts
    if any(part.startswith(".") or part == "site-packages" for part in parts):
        return False
    return b"covers" in file.read_bytes()


@cache
def _import_file(file: Path) -> ModuleType:
    """Under a name of its own, as a user's `test.py` or `random.py` must not hide Python's."""
    name = f"user_tests_{hashlib.sha256(bytes(file)).hexdigest()[:8]}"
    spec = importlib.util.spec_from_file_location(name, file)
    if spec is None or spec.loader is None:
        raise LoadError(f"{file} is not a Python file")
    if str(file.parent) not in sys.path:
        sys.path.append(str(file.parent))  # for the modules beside it
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except (Exception, SystemExit) as error:
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(file)
        ]
        where = f"{file}:{lines[-1]}" if lines else file
        raise LoadError(f"{where}: {type(error).__name__}: {error}") from None
    return module
