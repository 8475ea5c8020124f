"""Which channel is which port: by `--map`, by name or, for SCL and SDA, by the traffic."""

import itertools
import re
from collections import defaultdict
from dataclasses import dataclass

from sn75dp._capture.decode.i2c import Bus, Transfer
from sn75dp._capture.read.traces import Channel, Trace
from sn75dp._errors import UsageError
from sn75dp.models import Model, Sn75dp118, Sn75dp119, Sn75dp122a

CHIPS: dict[str, type[Model]] = {"sn75dp122a": Sn75dp122a, "sn75dp118": Sn75dp118, "sn75dp119": Sn75dp119}
BUSES = (
    ("scl", "sda"),
    ("src_scl", "src_sda"),
    ("src_scl_i", "src_sda_i"),
    ("snk_scl", "snk_sda"),
    ("snk_scl_i", "snk_sda_i"),
)

_CORE_PORTS = {port: width for chip in CHIPS.values() for port, width in (chip.INPUTS | chip.OUTPUTS).items()}
_WIDTHS = dict.fromkeys(itertools.chain(*BUSES), 1) | _CORE_PORTS
_PIN_NAMES = {
    "lp_n": "lp nlp lpb lpbar",
    "priority_tmds": "priority",
    "scl": "ddcscl ddcclk",
    "sda": "ddcsda ddcdat ddcdata",
    "src_scl": "auxp auxi2cp auxi2cscl auxscl",
    "src_sda": "auxn auxi2cn auxi2csda auxsda",
    "snk_scl": "i2cscl",
    "snk_sda": "i2csda",
}
_PORT_OF_KEY = {port.replace("_", ""): port for port in _WIDTHS} | {
    key: port for port, keys in _PIN_NAMES.items() for key in keys.split()
}
_MAX_SPARE = 32  # channels that are tried as SCL and SDA
_MAX_INSTANCES = 8
_TRIAL_EDGES = 4000
_LISTED = 40


@dataclass
class Match:
    chip: str
    ports: dict[str, Channel]
    spare: list[Channel]  # to be tried as SCL and SDA
    instances: list[str]  # where several scopes hold the ports: this one first


def listing(channels: list[Channel]) -> str:
    several = len({channel.scope for channel in channels}) > 1
    names = [repr((channel.path if several else channel.name)[:80]) for channel in channels[:_LISTED]]
    return ", ".join(names) + (f" and {len(channels) - _LISTED} more" if len(channels) > _LISTED else "")


def _key(name: str) -> str:
    name = re.sub(r"^ch(annel)? ?\d+[ :-]+(?=[a-z])", "", name.strip().lower())  # ScanaStudio's "CH1 SCL"
    name = re.sub("[-\N{MINUS SIGN}]$", "n", name.replace("²", "2").replace("+", "p"))
    return re.sub("[^a-z0-9]", "", name)


def _mapped(pairs: list[str], channels: list[Channel]) -> dict[str, Channel]:
    ports: dict[str, Channel] = {}
    for pair in pairs:
        left, _, name = (part.strip() for part in pair.partition("="))
        if not name:
            raise UsageError(f"--map takes PORT=CHANNEL, such as scl=D0, not {pair!r}")
        if (port := _PORT_OF_KEY.get(_key(left))) is None:
            raise UsageError(f"--map: {left!r} is no port; the ports are {', '.join(_WIDTHS)}")
        found = (
            [c for c in channels if c.path == name]
            or [c for c in channels if c.name == name]
            or [c for c in channels if f".{c.path}".lower().endswith(f".{name}".lower())]
            or [c for c in channels if _key(c.name) == _key(name)]
        )
        if not found:
            raise UsageError(f"--map: no channel is called {name!r}; the channels are {listing(channels)}")
        if len({channel.signal for channel in found}) > 1:
            raise UsageError(f"--map: {name!r} could be any of {listing(found)}")
        if found[0].width != _WIDTHS[port]:
            raise UsageError(f"--map: {name!r} has {found[0].width} bits, and {port} has {_WIDTHS[port]}")
        if ports.setdefault(port, found[0]) != found[0]:
            raise UsageError(f"--map gives {port} twice")
    if any(scl in ports and ports[scl] == ports.get(sda) for scl, sda in BUSES):
        raise UsageError("--map gives SCL and SDA the same channel")
    return ports


def _named(channels: list[Channel], taken: set[str]) -> tuple[dict[str, Channel], list[str]]:
    """The ports of the scope that has most, with those that the scopes round it add; and its equals."""
    scopes: dict[tuple[str, ...], dict[str, list[Channel]]] = defaultdict(lambda: defaultdict(list))
    for channel in channels:
        port = _PORT_OF_KEY.get(_key(channel.name))
        if port and port not in taken and channel.width == _WIDTHS[port]:
            scopes[channel.scope][port].append(channel)
    if not scopes:
        return {}, []
    ranks = {scope: (len(found.keys() & _CORE_PORTS), len(found)) for scope, found in scopes.items()}
    top = max(ranks.values())
    best, *tied = sorted((scope for scope in scopes if ranks[scope] == top), key=len)

    def signals(scope: tuple[str, ...]) -> dict[str, int]:
        return {port: found[0].signal for port, found in scopes[scope].items()}

    apart = [scope for scope in tied if not any(scope[: len(s)] == s != scope for s in (best, *tied))]
    rivals = [s for s in apart if signals(s) != signals(best) and scopes[s].keys() & scopes[best].keys()]
    instances = [".".join(scope) for scope in (best, *rivals)] if rivals else []
    if rivals and (taken or len(instances) > _MAX_INSTANCES):
        raise UsageError(
            f"{len(instances)} scopes hold the ports, such as {instances[0]!r}; choose with --scope"
        )
    around = [s for s in scopes if best[: len(s)] == s or (s in apart and not rivals)]
    ports = {}
    for scope in sorted(around, key=lambda scope: (scope == best, len(scope))):
        for port, found in scopes[scope].items():
            found = [channel for channel in found if channel.name.lower() == port] or found
            if len({channel.signal for channel in found}) > 1:
                raise UsageError(f"{port} could be any of {listing(found)}; choose with --map {port}=CHANNEL")
            ports[port] = found[0]
    return ports, instances


def match_channels(channels: list[Channel], pairs: list[str], scope: str | None) -> Match:
    if scope is not None:
        inside = [c for c in channels if ".".join(c.scope) == scope]
        inside = inside or [c for c in channels if f".{scope}.".lower() in f".{'.'.join(c.scope)}.".lower()]
        if not inside:
            raise UsageError(f"--scope: no scope is called {scope!r}; the channels are {listing(channels)}")
        channels = inside
    mapped = _mapped(pairs, channels)
    used = {channel.signal for channel in mapped.values()}
    ports, instances = _named([channel for channel in channels if channel.signal not in used], {*mapped})
    ports |= mapped
    if ports.keys() & {"hpd_in", "cad_in"}:  # a repeater's board may call its outputs HPD and CAD
        for short in {"hpd", "cad"} & ports.keys() - {"dp_hpd_sink", "tmds_hpd_sink"}:
            ports.setdefault(f"{short}_out", ports[short])
    chip = max(CHIPS, key=lambda name: len(ports.keys() & (CHIPS[name].INPUTS | CHIPS[name].OUTPUTS)))
    own = CHIPS[chip].INPUTS | CHIPS[chip].OUTPUTS
    ports = {port: channel for port, channel in ports.items() if port in own or port not in _CORE_PORTS}
    if "rst_n" in ports or any(scl in ports and sda in ports for scl, sda in BUSES):
        return Match(chip, ports, [], instances)
    used = {channel.signal for channel in ports.values()}
    spare = {c.signal: c for c in reversed(channels) if c.width == 1 and c.signal not in used}
    return Match(chip, ports, [spare[signal] for signal in sorted(spare)][:_MAX_SPARE], instances)


def trial_decode(scl: Trace, sda: Trace, period: int) -> list[Transfer]:
    """The first well-formed transfers, if most of what happens on these two wires is I²C."""
    if len(scl.times) < 18 or len(sda.times) < 4:
        return []
    end = int(
        min(wire.times[_TRIAL_EDGES] if len(wire.times) > _TRIAL_EDGES else 2**62 for wire in (scl, sda))
    )
    scl, sda = (
        Trace(w.times[:n], w.levels[:n]) for w in (scl, sda) for n in [w.times.searchsorted(end, "right")]
    )
    bus = Bus(scl, sda, period, end)
    framed = (t for t in bus.transfers if (t.clocks >= 18 if t.cut else t.clocks % 9 == 0))
    whole = [t for t in framed if 0x08 <= t.address <= 0x77]  # the rest are reserved, or a line at rest
    return whole if 2 * len(whole) > (~bus.stops).sum() else []


def infer_bus(match: Match, traces: dict[int, Trace], period: int) -> tuple[Channel, Channel] | None:
    spare = [channel for channel in match.spare if channel.signal in traces]
    options = (
        [match.ports[p] for p in side if p in match.ports] or spare for side in zip(*BUSES, strict=True)
    )
    trials = {
        (scl, sda): transfers
        for scl, sda in itertools.product(*options)
        if scl != sda and (transfers := trial_decode(traces[scl.signal], traces[sda.signal], period))
    }
    ddc = {pair: found for pair, found in trials.items() if any(t.address in (0x40, 0x50) for t in found)}
    trials = ddc or trials
    # The two sides of a repeater carry the same bytes, and then either will do.
    stories = [[(t.address, t.data) for t in found if not t.cut] for found in trials.values()]
    if any(len(set(versions)) > 1 for versions in zip(*stories, strict=False)):
        pairs = "; ".join(listing(list(pair)) for pair in list(trials)[:8])
        raise UsageError(
            f"several pairs carry I2C ({pairs}); choose with --map scl=CHANNEL --map sda=CHANNEL"
        )
    return next(iter(trials), None)
