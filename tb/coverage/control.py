"""Coverage of a clocked core's control pins: states, events, windows and timers."""

from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from sn75dp.models import Model
from sn75dp.models.limits import CONTROL_PULSE, EDGE_RACE, RESET_PULSE, T_SETTLE, US, Window
from sn75dp.tb._ports import PortEvent
from sn75dp.tb.coverage.groups import EDGES, Bin, Group, Monitor, View

SIDES = UNDER, OVER = ("just under", "just over")
_CLOCK_SIDES = ("just after", "just before")


def side(length: int, low: int, high: int) -> str | None:
    """Within a tenth of a window's ends, and outside it. A limit itself counts as over."""
    if 0.9 * low <= length < low:
        return UNDER
    return OVER if high <= length <= 1.1 * high else None


def _clock_side(time: int, phase: int, period: int, near: int) -> str | None:
    offset = (time - phase) % period
    return _CLOCK_SIDES[0] if offset < near else _CLOCK_SIDES[1] if offset > period - near else None


class Events(Monitor):
    """`fixed` gives the pins' levels that define a state, besides rst_n and lp_n."""

    def __init__(
        self, model: type[Model], pins: Sequence[str], fixed: Mapping[str, Mapping[str, int]]
    ) -> None:
        self._pins = pins
        impossible: dict[Bin, str] = {}
        for phase in model.PHASES:
            levels = {"rst_n": 1, "lp_n": int(phase != "low_power")} if phase != "reset" else {"rst_n": 0}
            for pin, level in {**levels, **fixed.get(phase, {})}.items():
                impossible[f"{pin} {EDGES[level]}", phase] = f"{pin} is {level} already in this state"
        events = [f"{pin} {edge}" for pin, edge in product(pins, reversed(EDGES))]
        about = "Each edge of each control pin, in each settled state."
        self.groups = [Group("event × state", about, (events, model.PHASES), impossible)]

    def watch(self, view: View) -> Callable[[PortEvent], None]:
        pins, last_edge = frozenset(self._pins), 0

        def callback(event: PortEvent) -> None:
            nonlocal last_edge
            if pins.isdisjoint(event.changes):
                return
            if event.time - last_edge >= RESET_PULSE:  # sooner, the state may be on the move
                # Reset hides whatever else moves with it.
                for pin in {"rst_n"} & event.changes.keys() or pins & event.changes.keys():
                    view.sample(self.groups[0], f"{pin} {EDGES[event.changes[pin] or 0]}", view.model.phase)
            last_edge = event.time

        return callback


class Timer(NamedTuple):
    """An edge of `pin` in `phase` starts a timer, and its next edge stops or restarts it."""

    window: Window
    pin: str
    phase: str

    def __str__(self) -> str:
        return f"{self.window.name}: {self.pin} moves in state {self.phase}"


class Windows(Monitor):
    def __init__(self, timers: Sequence[Timer], pins: Sequence[str]) -> None:
        self._timers, self._pins = timers, pins
        self.groups = [
            Group(
                "timer windows",
                "A pin holds its level for just under a timer's least value, and just over its greatest.",
                ([str(timer) for timer in timers], SIDES),
            ),
            Group(
                "shortest pulse",
                "Pulses on either side of the 100 ns that is always seen (CORE-5).",
                ([f"{pin} {level}" for pin, level in product(pins, ("low", "high"))], SIDES),
            ),
            Group(
                "races and reset",
                "Edges on two pins about 110 ns apart (CORE-5), and a reset of about 500 ns (CORE-2).",
                (("edges 110 ns apart", "reset of 500 ns"), SIDES),
                {("reset of 500 ns", UNDER): "the contract allows no shorter reset"},
            ),
        ]

    def watch(self, view: View) -> Callable[[PortEvent], None]:
        timers, pulses, limits = self.groups
        pins = frozenset(("rst_n", *self._pins))
        edges: dict[str, int] = {}
        running: dict[Timer, int] = {}

        def callback(event: PortEvent) -> None:
            if pins.isdisjoint(event.changes):
                return
            time, moved = event.time, pins.intersection(event.changes)
            if "rst_n" in moved and view.levels["rst_n"] and "rst_n" in edges:
                view.sample(limits, "reset of 500 ns", side(time - edges["rst_n"], RESET_PULSE, RESET_PULSE))
            if view.levels["rst_n"] and "rst_n" not in moved:
                for pin in moved & edges.keys():
                    pulse = f"{pin} {'low' if view.levels[pin] else 'high'}"
                    view.sample(pulses, pulse, side(time - edges[pin], CONTROL_PULSE, CONTROL_PULSE))
                if (last := max(edges, key=edges.__getitem__, default="rst_n")) not in ("rst_n", *moved):
                    view.sample(limits, "edges 110 ns apart", side(time - edges[last], EDGE_RACE, EDGE_RACE))
            if not moved.isdisjoint(("rst_n", "lp_n")):
                running.clear()
            for timer in self._timers:
                if timer.pin in moved:
                    if timer in running:
                        view.sample(timers, str(timer), side(time - running.pop(timer), *timer.window[1:]))
                    if view.model.phase == timer.phase:
                        running[timer] = time
            edges.update(dict.fromkeys(moved, time))

        return callback


class Expiries(Monitor):
    """`outcomes` lists what may follow a timer's end in each state; `outcome` reads it from the ports."""

    def __init__(
        self,
        pins: Collection[str],
        outputs: Collection[str],
        outcomes: Mapping[str, Sequence[str]],
        outcome: Callable[[Mapping[str, int | None]], str],
    ) -> None:
        self._pins, self._ports, self._outcome = frozenset(pins), frozenset((*pins, *outputs)), outcome
        moves = [f"{phase} → {after}" for phase, afters in outcomes.items() for after in afters]
        starts = [f"{when} a tick" for when in _CLOCK_SIDES]
        self.groups = [
            Group("timer expiry", "Each way in which a timer's end moves the outputs.", (moves,)),
            Group(
                "timer extremes",
                "A timer that ends in this state began on either side of a timebase edge: "
                "its longest and its shortest.",
                (list(outcomes), starts),
            ),
        ]

    def watch(self, view: View) -> Callable[[PortEvent], None]:
        last_move, period = 0, view.clocking.timebase_period

        def callback(event: PortEvent) -> None:
            nonlocal last_move
            if self._ports.isdisjoint(event.changes):
                return
            if self._pins.isdisjoint(event.changes) and event.time - last_move > T_SETTLE.high:
                phase = view.model.phase
                view.sample(self.groups[0], f"{phase} → {self._outcome(view.levels)}")
                when = _clock_side(last_move, view.clocking.timebase_phase, period, min(US, period // 4))
                view.sample(self.groups[1], phase, f"{when} a tick")
            last_move = event.time

        return callback


class Delays(Monitor):
    """`paths` pairs an input with the output that answers it."""

    def __init__(self, paths: Sequence[tuple[str, str]]) -> None:
        self._paths = paths
        edges = [f"{pin} {edge} → {output}" for (pin, output), edge in product(paths, reversed(EDGES))]
        about = "An edge that is answered comes on either side of a clk edge: its longest and shortest delay."
        self.groups = [Group("delay extremes", about, (edges, [f"{when} clk" for when in _CLOCK_SIDES]))]

    def watch(self, view: View) -> Callable[[PortEvent], None]:
        phase, period = view.clocking.clk_phase, view.clocking.clk_period
        waiting: dict[str, tuple[int, str]] = {}

        def callback(event: PortEvent) -> None:
            time, changes = event.time, event.changes
            for pin, output in self._paths:
                if pin in changes and (when := _clock_side(time, phase, period, period // 10)):
                    waiting[pin] = time, when
                if output in changes and pin in waiting:
                    since, when = waiting.pop(pin)
                    if time - since <= T_SETTLE.high:
                        edge = f"{pin} {EDGES[view.levels[pin] or 0]} → {output}"
                        view.sample(self.groups[0], edge, f"{when} clk")

        return callback
