"""cocotb's own runner, which knows the commands of every simulator that cocotb supports.

It reads the environment and has no time limit, so it gets a process of its own.
"""

import json
import sys
from collections.abc import Mapping
from typing import Any

BUILD_FAILED = 97  # an exit status


def runner_command(simulator: str, **calls: Mapping[str, object]) -> list[str]:
    """`calls` has the arguments of `Runner.build` and, if wanted, of `Runner.test`."""
    return [sys.executable, "-m", __name__, simulator, json.dumps(calls, default=str)]


def _main(simulator: str, calls: dict[str, dict[str, Any]]) -> None:
    from cocotb_tools.runner import Verilog, get_runner

    runner = get_runner(simulator)
    calls["build"]["sources"] = [Verilog(name) for name in calls["build"]["sources"]]  # whatever their suffix
    try:
        runner.build(**calls["build"])
    except RuntimeError:
        sys.exit(BUILD_FAILED)
    if "test" in calls:
        try:
            runner.test(**calls["test"])
        except RuntimeError:
            sys.exit(1)


if __name__ == "__main__":
    _main(sys.argv[1], json.loads(sys.argv[2]))
