"""The names that ports go by, and the channels that `--map` and `--scope` pick."""

import itertools
import re

from sn75dp._capture.read.traces import Channel
from sn75dp._errors import UsageError
from sn75dp.models._chips import CHIPS

BUSES = (  # the source's side first
    ("scl", "sda"),
    ("src_scl", "src_sda"),
    ("src_scl_i", "src_sda_i"),
    ("snk_scl", "snk_sda"),
    ("snk_scl_i", "snk_sda_i"),
)
WIRES = (*itertools.chain(*BUSES), "aux")
CHIP_PORTS = {name: chip.INPUTS | chip.OUTPUTS for name, chip in CHIPS.items()}
CORE_PORTS = {port: width for ports in CHIP_PORTS.values() for port, width in ports.items()}
WIDTHS = dict.fromkeys(WIRES, 1) | CORE_PORTS
OUTPUTS = {port for chip in CHIPS.values() for port in chip.OUTPUTS}

_PIN_NAMES = {
    "lp_n": "lp nlp lpb lpbar",
    "priority_tmds": "priority",
    "hpd": "hotplug hotplugdetect",
    "scl": "ddcscl ddcclk",
    "sda": "ddcsda ddcdat ddcdata",
    "src_scl": "auxp auxi2cp auxi2cscl auxscl",
    "src_sda": "auxn auxi2cn auxi2csda auxsda",
    "snk_scl": "i2cscl",
    "snk_sda": "i2csda",
    "aux": "auxch dpaux auxdiff",
}
_PORT_OF_KEY = {port.replace("_", ""): port for port in WIDTHS} | {
    key: port for port, keys in _PIN_NAMES.items() for key in keys.split()
}
_LISTED = 40


def listing(channels: list[Channel], limit: int = _LISTED) -> str:
    several = len({channel.scope for channel in channels}) > 1
    names = [repr((channel.path if several else channel.name)[:80]) for channel in channels[:limit]]
    return ", ".join(names) + (f" and {len(channels) - limit:,} more" if len(channels) > limit else "")


def _key(name: str) -> str:
    name = re.sub(r"^ch(annel)? ?\d+[ :-]+(?=[a-z])", "", name.strip().lower())  # "CH1 SCL"
    name = re.sub(r"_[io]buf$|[ -](analog|digital)$", "", name)  # what Vivado and Saleae add
    name = re.sub("[-\N{MINUS SIGN}]$", "n", name.replace("²", "2").replace("+", "p"))
    return re.sub("[^a-z0-9]", "", name)


def port_of(name: str) -> str | None:
    return _PORT_OF_KEY.get(_key(name))


def distinct(channels: list[Channel]) -> list[Channel]:
    """One for each signal. Where an analyser gives a wire as levels and as volts, its levels."""
    preferred = [channel for channel in channels if not channel.analog] or channels
    return list({(channel.signal, channel.picked): channel for channel in reversed(preferred)}.values())[::-1]


def _called(name: str, channels: list[Channel]) -> list[Channel]:
    path = "." + re.sub(r"[/|]", ".", name).lower()
    found = (
        [c for c in channels if c.path == name]
        or [c for c in channels if c.name == name]
        or [c for c in channels if f".{c.path}".lower().endswith(path)]
        or [c for c in channels if _key(c.name) == _key(name) and "[" not in name]
        or [c for c in channels if re.match(rf"(ch(annel)? ?)?{re.escape(name)}\b", c.name, re.I)]
        or [c for c in channels if f"ch{c.name}" == name.lower()]  # a Keysight numbers its channels
    )
    if found or not (indexed := re.fullmatch(r"(.+?) ?\[(\d{1,9})((:|\.\.)\d+)?\]", name)):
        return distinct(found)
    buses, number = _called(indexed[1], channels), int(indexed[2])
    if indexed[3]:
        return buses
    if short := [bus for bus in buses if number not in bus.bit_numbers]:
        raise UsageError(f"--map: {indexed[1]!r} has no bit {number}, among its {short[0].width}")
    return [bus.bit(number) for bus in buses]


def mapped(pairs: list[str], channels: list[Channel]) -> dict[str, Channel]:
    ports: dict[str, Channel] = {}
    for pair in pairs:
        left, _, name = (part.strip() for part in pair.partition("="))
        if not name:
            raise UsageError(f"--map takes PORT=CHANNEL, such as scl=D0, not {pair!r}")
        if (port := port_of(left)) is None:
            raise UsageError(f"--map: {left!r} is no port; the ports are {', '.join(WIDTHS)}")
        found = _called(name, channels)
        if not found:
            raise UsageError(f"--map: no channel is called {name!r}; the channels are {listing(channels)}")
        if len(found) > 1:
            raise UsageError(f"--map: {name!r} could be any of {listing(found)}")
        if not found[0].width:
            raise UsageError(f"--map: the file holds no levels for {name!r}")
        if found[0].width != WIDTHS[port]:
            hint = f"; pick one as in {port}={found[0].name}[0]" if WIDTHS[port] == 1 else ""
            raise UsageError(
                f"--map: {name!r} has {found[0].width} bits, and {port} has {WIDTHS[port]}{hint}"
            )
        if ports.setdefault(port, found[0]) != found[0]:
            raise UsageError(f"--map gives {port} twice")
    if any(scl in ports and sda in ports and ports[scl].bits == ports[sda].bits for scl, sda in BUSES):
        raise UsageError("--map gives SCL and SDA the same channel")
    return ports


def in_scope(scope: str, channels: list[Channel]) -> list[Channel]:
    scope = re.sub(r"[/|]", ".", scope)
    inside = [c for c in channels if ".".join(c.scope) == scope]
    inside = inside or [c for c in channels if f".{scope}.".lower() in f".{'.'.join(c.scope)}.".lower()]
    if not inside:
        raise UsageError(f"--scope: no scope is called {scope!r}; the channels are {listing(channels)}")
    return inside
