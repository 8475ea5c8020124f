"""Each chip's coverage monitors."""

from collections.abc import Callable, Mapping
from itertools import product

from sn75dp.models import Model, Sn75dp118, Sn75dp119, Sn75dp122a
from sn75dp.models._chips import CoreConfig
from sn75dp.models.limits import T1, T2, T_T
from sn75dp.tb._ports import PortEvent
from sn75dp.tb.coverage.control import Delays, Events, Expiries, Timer, Windows
from sn75dp.tb.coverage.groups import Bin, Group, Monitor, View
from sn75dp.tb.coverage.i2c import ROM_GROUPS, WIRE_GROUPS, Traffic
from sn75dp.tb.coverage.plain_pads import PlainPadsTraffic

_DP, _TMDS, _PRIORITY = "dp_hpd_sink", "tmds_hpd_sink", "priority_tmds"
_SWITCH_PINS = ("rst_n", "lp_n", _DP, _TMDS, _PRIORITY, "cad_sink", "i2c_en")


def _selected(levels: Mapping[str, int | None]) -> str:
    if not levels["hpd_oe"]:
        return "idle"
    return "hand-over" if not levels["hpd"] else "dp" if levels["dp_en"] else "tmds"


_SELECTION = (
    Events(
        Sn75dp122a,
        _SWITCH_PINS,
        {
            "idle": {_DP: 0, _TMDS: 0},
            "dp": {_DP: 1},
            "dp_low": {_DP: 0},
            "tmds": {_TMDS: 1},
            "tmds_low": {_TMDS: 0},
        },
    ),
    Windows(
        [
            Timer(T1, _PRIORITY, "dp"),
            Timer(T1, _PRIORITY, "tmds"),
            Timer(T2, _DP, "dp"),
            Timer(T2, _TMDS, "tmds"),
            Timer(T2, _TMDS, "handover_from_dp"),
            Timer(T2, _DP, "handover_from_tmds"),
        ],
        _SWITCH_PINS[1:],
    ),
    Expiries(
        _SWITCH_PINS,
        ("hpd", "hpd_oe"),
        {
            "dp": ["hand-over"],
            "tmds": ["hand-over"],
            "dp_low": ["idle", "tmds"],
            "tmds_low": ["idle", "dp"],
            "handover_from_dp": ["idle", "dp", "tmds"],
            "handover_from_tmds": ["idle", "dp", "tmds"],
        },
        _selected,
    ),
)
_CONTROL_PATHS = [(_DP, "hpd"), (_TMDS, "hpd"), ("cad_sink", "cad")]
_DDC_PATHS = [
    (f"{near}_{line}_i", f"{far}_{line}_oe")
    for (near, far), line in product((("src", "snk"), ("snk", "src")), ("scl", "sda"))
]
SWITCH = (*_SELECTION, Delays(_CONTROL_PATHS + _DDC_PATHS), Traffic(ROM_GROUPS + WIRE_GROUPS))
SWITCH_ON_PLAIN_PADS = (*_SELECTION, Delays(_CONTROL_PATHS), Traffic(ROM_GROUPS), PlainPadsTraffic())

_REPEATER_PINS = tuple(Sn75dp118.INPUTS)
REPEATER = (
    Events(Sn75dp118, _REPEATER_PINS, {"idle": {"hpd_in": 0}, "active": {"hpd_in": 1}, "low": {"hpd_in": 0}}),
    Windows([Timer(T_T, "hpd_in", "active")], _REPEATER_PINS[1:]),
    Expiries(
        _REPEATER_PINS,
        ("hpd_out", "hpd_oe"),
        {"low": ["idle"]},
        lambda at: "active" if at["hpd_oe"] else "idle",
    ),
    Delays([("hpd_in", "hpd_out"), ("cad_in", "cad_out"), ("cad_inv", "cad_out")]),
)


class _Straps(Monitor):
    _CODES: Mapping[int | None, str] = {0b00: "low", 0b01: "mid", 0b11: "high", 0b10: "code 10"}

    def __init__(self) -> None:
        pins, codes = Sn75dp119.INPUTS, list(self._CODES.values())
        impossible: dict[Bin, str] = {
            ("en to low", "off"): "en is low already in this state",
            ("en to high", "two_lanes"): "en is high already in this state",
        }
        self.groups = [
            Group(
                "strap settings",
                "All 81 settings of the four three-level pins.",
                [[f"{pin} {level}" for level in codes[:3]] for pin in pins],
            ),
            Group(
                "event × state",
                "Each strap takes each code, in each state.",
                ([f"{pin} to {code}" for pin, code in product(pins, codes)], Sn75dp119.PHASES),
                impossible,
            ),
        ]

    def watch(self, view: View) -> Callable[[PortEvent], None]:
        settings, events = self.groups

        def callback(event: PortEvent) -> None:
            codes = {pin: self._CODES.get(view.levels[pin]) for pin in Sn75dp119.INPUTS}
            view.sample(settings, *(f"{pin} {code}" for pin, code in codes.items()))
            if len(event.changes) < len(
                view.levels
            ):  # the first event has every port, and no state before it
                for pin in codes.keys() & event.changes:
                    view.sample(events, f"{pin} to {codes[pin]}", view.model.phase)

        return callback


REDRIVER = (_Straps(),)

MONITORS: dict[type[Model], tuple[Monitor, ...]] = {
    Sn75dp122a: SWITCH,
    Sn75dp118: REPEATER,
    Sn75dp119: REDRIVER,
}


def monitors_for(chip: type[Model], config: CoreConfig) -> tuple[Monitor, ...]:
    return SWITCH_ON_PLAIN_PADS if chip is Sn75dp122a and config.plain_pads else MONITORS[chip]
