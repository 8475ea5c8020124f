"""What every test is handed, whatever its Verilog top."""

import random
from typing import Any

from sn75dp.tb.plan import Facts, Plan


class Bench:
    def __init__(self, dut: Any, plan: Plan) -> None:
        self.dut = dut
        self.plan = plan
        self.rng = random.Random(f"{plan.body.__name__} {plan.seed}")
        self.facts = Facts()

    def check_overdue(self) -> None:
        """Raise if something should have happened by now."""

    async def finish(self) -> None:
        """The last checks, after the test's body has passed."""

    def close(self) -> Facts:
        """Called once, pass or fail."""
        return self.facts


def expect(what: str, seen: object, wanted: object) -> None:
    if seen != wanted:
        raise AssertionError(f"{what} was {_show(seen)}; expected {_show(wanted)}")


def _show(value: object) -> str:
    if isinstance(value, bytes):
        return f"[{value[:20].hex(' ')}{' …' * (len(value) > 20)}]"
    return str(value)
