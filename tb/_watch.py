"""The golden model on an instance in anyone's design."""

import logging
from asyncio import CancelledError
from typing import Any

import cocotb
from cocotb.triggers import NullTrigger

from sn75dp.models import Model
from sn75dp.models._chips import CHIPS, CoreConfig
from sn75dp.tb._config import Binding
from sn75dp.tb._ports import SignalMonitor
from sn75dp.tb._scoreboard import Scoreboard
from sn75dp.tb._signals import PortMap, Signal, bind
from sn75dp.tb.simtime import now


def watch(instance: Any, chip: str, ports: PortMap | None = None, **options: Any) -> Model:
    """Judge `instance` as a `chip` until the test ends, and drive nothing.

    A broken rule fails the test with `RuleViolation`. `ports` gives the signal for each port that has another
    name, and `options` are the core's, such as `subaddress=True`. Returns the model, whose `exercised`
    holds the rules that the test has put to work.
    """
    if chip.lower() not in CHIPS:
        raise ValueError(f"no chip is named {chip!r}; the chips are {', '.join(CHIPS)}")
    model = CHIPS[chip.lower()]
    signals, binding = bind(instance, model, ports or {})
    _, scoreboard = watch_signals(instance, model, CoreConfig(**options), signals, binding)
    return scoreboard.model


def watch_signals(
    instance: Any, model: type[Model], config: CoreConfig, signals: dict[str, Signal], binding: Binding
) -> tuple[SignalMonitor, Scoreboard]:
    log = logging.getLogger(f"cocotb.sn75dp.{instance._name}")
    monitor = SignalMonitor(signals, dict(binding.tied))
    powering_up = now() == 0 and "rst_n" in signals
    scoreboard = Scoreboard(model, config, binding, monitor, log, powering_up)
    if not scoreboard.model.judged:
        raise ValueError(f"no rule can be judged from the ports {', '.join(signals)}")
    if unjudged := [rule for rule in model.rules(config.plain_pads) if rule not in scoreboard.model.judged]:
        log.info("not judged from these ports: %s", " ".join(unjudged))
    cocotb.start_soon(_until_the_test_ends(instance._path, scoreboard))
    return monitor, scoreboard


async def _until_the_test_ends(path: str, scoreboard: Scoreboard) -> None:
    try:
        await scoreboard.keep_deadlines()
    except CancelledError:
        scoreboard.story.catch_up(now())
        if not scoreboard.judging:
            cocotb.start_soon(_fail_unjudged(path))  # a task that is being cancelled cannot fail a test
            cocotb.start_soon(NullTrigger())  # nor can the last task to end
        raise


async def _fail_unjudged(path: str) -> None:
    raise AssertionError(f"nothing of {path} was judged: it was never reset, or its inputs were never driven")
