"""Finding which tests can see which mutants, by replaying one run of each against all mutants at once.

This only chooses the tests to run. A kill takes a real run.
"""

import heapq
import random
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain, count, pairwise
from typing import NamedTuple

from sn75dp._flow.job import Job, run_job
from sn75dp._signoff.equivalence import POWER_UP
from sn75dp._signoff.netlist import Netlist
from sn75dp._signoff.simulator import Activity, Step, simulate
from sn75dp.models._chips import CHIPS
from sn75dp.tb._runner.protocol import TRACE_FILE

_Event = tuple[int, Mapping[str, int]]  # a time, and the inputs that change then


class Replay(NamedTuple):
    job: Job  # on the unmutated netlist
    pair: Netlist  # the miter of all mutants
    lanes: int


class Sightings(NamedTuple):
    failure: str | None  # of the unmutated netlist
    cycles: int  # the test's length
    events: int  # a measure of its cost that, unlike wall time, is the same in every run
    mutants: dict[int, Activity]  # those whose ports differ from the original's


def screen(replay: Replay) -> Sightings:
    job, pair = replay.job, replay.pair
    result = run_job(replace(job, trace=True))
    if not result.passed:
        return Sightings(result.failure, 0, 0, {})
    power_up = Step({POWER_UP: random.Random(job.seed).getrandbits(len(pair.inputs[POWER_UP]))}, 0, 0)
    steps = _steps(
        job, _port_events(job.design.chip, result.files[TRACE_FILE]), result.observed.sim_time, pair
    )
    seen = simulate(pair, chain([power_up], steps), replay.lanes)
    cycles = result.observed.sim_time // job.clocking.clk_period
    events = result.files[TRACE_FILE].count(b"\n") + result.observed.sim_time // job.clocking.timebase_period
    return Sightings(None, cycles, events, {lane: activity for (_, lane), activity in seen.items()})


def _port_events(chip: str, trace: bytes) -> Iterator[_Event]:
    """A change of outputs alone is an event too, since it keeps clk running."""
    levels: dict[str, int] = {}
    for line in trace.splitlines():
        time, bits = line.split()
        changes = {}
        for name, width in CHIPS[chip].INPUTS.items():
            level, bits = int(bits[:width], 2), bits[width:]
            if levels.get(name) != level:
                levels[name] = changes[name] = level
        yield int(time), changes


def _steps(job: Job, events: Iterable[_Event], end: int, pair: Netlist) -> Iterator[Step]:
    """The events on the harness's clk grid, with as many edges as CORE-6 grants."""
    clocks = job.clocking
    config = job.design.config
    times = range(clocks.timebase_phase, end if "timebase" in pair.inputs else 0, clocks.timebase_period // 2)
    timebase = ((time, {"timebase": edge % 2}) for time, edge in zip(times, count(1)))
    granted = 0
    for (time, levels), (until, _) in pairwise(
        heapq.merge(events, timebase, [(end, {})], key=lambda e: e[0])
    ):
        cycle, last = ((instant - clocks.clk_phase) // clocks.clk_period for instant in (time, until))
        granted = max(
            granted,
            cycle + (config.cycles_after_timebase if "timebase" in levels else config.cycles_after_port),
        )
        yield Step(levels, last - cycle, min(last, granted) - cycle)
