"""The SN75DP118, a 1:1 repeater."""

from collections.abc import Container, Iterator, Mapping
from typing import ClassVar, NamedTuple

from sn75dp.models._core_rules import driven_by
from sn75dp.models._machine import Machine, Requirement, Timer, Transition
from sn75dp.models._tracker import Tracker
from sn75dp.models._waveform import Checker
from sn75dp.models.judge import Model
from sn75dp.models.limits import T_PD_CAD, T_PD_HPD, T_T, Window


class _State(NamedTuple):
    rst_n: int
    lp_n: int
    hpd_in: int
    cad_in: int
    cad_inv: int
    active: int

    def settled(self) -> "_State":
        return self._replace(active=self.rst_n & self.lp_n & (self.active | self.hpd_in))  # REP-1, REP-5


class _Rules(Machine[_State]):
    PINS = _State._fields[:5]
    HPD_PINS = ("hpd_in",)
    CAD_PINS = ("cad_in", "cad_inv")
    OUTPUTS = ("hpd_out", "hpd_oe", "link_en", "cad_oe", "cad_out")
    HPD_OUTPUT = "hpd_out"
    DELAYS: ClassVar = {
        ("hpd_in", "hpd_out"): T_PD_HPD,
        ("hpd_in", "hpd_oe"): T_PD_HPD,
        ("cad_in", "cad_out"): T_PD_CAD,
        ("cad_inv", "cad_out"): T_PD_CAD,
    }
    CAD_OUTPUTS: ClassVar = {"cad_out": ("cad_oe", "REP-4")}

    def rule_for(self, output: str, rule: str) -> str:
        return "REP-1" if rule == "REP-2" and ("hpd_in", output) not in self.DELAYS else rule

    def states(self, pins: Mapping[str, int], observed: Container[str]) -> Iterator[_State]:
        states = (_State(**pins, active=active) for active in (0, 1))
        return (state for state in states if state.settled() == state)

    def with_pin(self, state: _State, pin: str, level: int) -> _State:
        return state._replace(**{pin: level})

    def take(self, state: _State, pin: str, level: int) -> Transition[_State]:
        new = self.with_pin(state, pin, level).settled()
        woke = ("REP-1", "REP-4") if new.cad_in ^ new.cad_inv else ("REP-1",)
        exercises = woke if new.active > state.active else ()
        if not new.rst_n:
            return Transition(new, "CORE-2")
        if pin == "rst_n":
            return Transition(new, "REP-1", ("CORE-2", "REP-1", *exercises))
        if not new.lp_n:
            return Transition(new, "REP-5", ("REP-5",) if state.active or new.hpd_in else ())
        if pin == "hpd_in":
            return Transition(new, "REP-2", ("REP-2", *exercises))
        if pin == "lp_n" or not new.active:
            return Transition(new, "REP-1", exercises)
        return Transition(new, "REP-4", ("REP-4",))

    def timers(self, state: _State) -> Mapping[Window, Timer]:
        low = state.active and not state.hpd_in
        return {T_T: Timer("low", "the low on hpd_in", "REP-3", "REP-3", "hpd_in")} if low else {}

    def expire(self, state: _State, timer: Window) -> Transition[_State]:
        return Transition(state._replace(active=0), "REP-3", ("REP-3",))

    def outputs(self, state: _State) -> Mapping[str, int]:
        on = state.active & state.lp_n
        return {
            "hpd_out": on & state.hpd_in,  # REP-2
            **dict.fromkeys(("hpd_oe", "link_en", "cad_oe"), on),  # REP-1
            "cad_out": on & (state.cad_in ^ state.cad_inv),  # REP-4
        }

    def phase(self, state: _State) -> str:
        if not state.rst_n:
            return "reset"
        if not state.lp_n:
            return "low_power"
        return "idle" if not state.active else "active" if state.hpd_in else "low"

    def holds(self, state: _State, output: str, may_have_expired: Container[Window]) -> Requirement:
        if not state.lp_n:
            return Requirement("REP-5", "while lp_n is low every output is 0")
        if not state.active:
            return Requirement("REP-1", "idle, every output is 0")
        if output == "cad_out":
            return Requirement("REP-4", "cad_out is cad_in xor cad_inv")
        if state.hpd_in:
            return Requirement("CORE-4", "no rule moves it")
        if output == "hpd_out":
            return Requirement("REP-2", "hpd_out repeats hpd_in")
        return Requirement("REP-3", str(T_T), T_T)


_RULES = _Rules()


class Sn75dp118(Model):
    INPUTS: ClassVar[dict[str, int]] = dict.fromkeys(_Rules.PINS, 1)
    OUTPUTS: ClassVar[dict[str, int]] = dict.fromkeys(
        ("hpd_out", "hpd_oe", "cad_out", "cad_oe", "link_en"), 1
    )
    RULES = (*(f"CORE-{n}" for n in range(1, 7)), *(f"REP-{n}" for n in range(1, 6)))
    PHASES = ("reset", "idle", "active", "low", "low_power")
    _NEEDS: ClassVar = {
        "CORE-5": [("hpd_in",), tuple(OUTPUTS)],
        "REP-1": [("hpd_in",), tuple(OUTPUTS)],
        "REP-2": [("hpd_in",), ("hpd_out", "hpd_oe")],
        "REP-3": [("hpd_in",), ("hpd_oe", "link_en", "cad_oe", "cad_out")],
        "REP-4": [("cad_in", "cad_inv"), ("cad_out",)],
        "REP-5": [("lp_n",), tuple(OUTPUTS)],
    }
    _FORBIDDEN = (driven_by("hpd_out", "hpd_oe"), driven_by("cad_out", "cad_oe"))

    def _start(self, time: int) -> list[Checker]:
        self._tracker = Tracker(_RULES, self._waveform, time)
        return [self._tracker]

    def _phase(self) -> str:
        return self._tracker.phase
