"""The mutation gate: evidence that the tests can fail."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from sn75dp._flow.design import Config

Outcome = Literal["killed", "survived", "equivalent"]


@dataclass(frozen=True)
class Mutant:
    description: str
    line: int  # in the generated Verilog, from 1; 0 if Yosys knows none
    source: str  # that line's text
    subaddress: bool  # the ROM mode of the Verilog that `line` refers to
    outcome: Outcome
    test: str = ""  # the test that killed it
    rule: str = ""  # the rule that its failure named
    detail: str = ""  # the failure, or what is known of a survivor


@dataclass(frozen=True)
class Mutation:
    mutants: list[Mutant]
    problems: list[str]  # empty when the gate is met

    def count(self, outcome: Outcome) -> int:
        return sum(mutant.outcome == outcome for mutant in self.mutants)

    @property
    def percent(self) -> float:
        """The share killed, of the mutants not proved equivalent."""
        judged = len(self.mutants) - self.count("equivalent")
        return 100 * self.count("killed") / judged if judged else 0.0


def mutate(
    chip: str,
    verilog: str,
    config: "Config",
    pool: Any,
    *,
    count: int | None = None,
    seed: int = 1,
    progress: Callable[[str], None] = lambda line: None,
) -> Mutation:
    """Judge `count` mutants of a core, by default the number that the gate asks for."""
    return Mutation([], ["mutation is not built yet"])
