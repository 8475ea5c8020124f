"""Which channel is which port, for each chip or core that a file holds."""

from collections import defaultdict
from dataclasses import dataclass, field

from sn75dp._capture.names import (
    BUSES,
    CHIP_PORTS,
    CORE_PORTS,
    OUTPUTS,
    WIDTHS,
    WIRES,
    distinct,
    listing,
    mapped,
    port_of,
)
from sn75dp._capture.read.traces import Bit, Channel
from sn75dp._errors import UsageError

_MAX_SPARE = 32  # channels that are tried as SCL, SDA and AUX
_MAX_INSTANCES = 8

Scope = tuple[str, ...]
_Named = dict[str, list[Channel]]  # by port


@dataclass
class Instance:
    name: str
    chip: str
    ports: dict[str, Channel]
    misfits: dict[str, Channel] = field(default_factory=dict)  # named for a port, but not of its width


def _encloses(outer: Scope, inner: Scope) -> bool:
    return inner[: len(outer)] == outer != inner


def _signals(named: _Named) -> dict[str, tuple[Bit, ...]]:
    return {port: found[0].bits for port, found in named.items()}


def _is_core(named: _Named) -> bool:
    """More than half of a chip's ports, with an output among them."""
    shares = ((named.keys() & ports, len(ports)) for ports in CHIP_PORTS.values())
    return any(2 * len(shared) > total and shared & OUTPUTS for shared, total in shares)


def _judged_scopes(scopes: dict[Scope, _Named]) -> tuple[list[Scope], list[Scope]]:
    """The scope with most ports, its equals and any other core; and the wrappers that change an output."""
    ranks = {scope: (len(named.keys() & CORE_PORTS), len(named)) for scope, named in scopes.items()}
    top = max(ranks.values())
    chosen: list[Scope] = []
    for scope in sorted(scopes, key=lambda scope: (-ranks[scope][0], -ranks[scope][1], len(scope))):
        named, own = scopes[scope], _signals(scopes[scope])
        is_nested = any(_encloses(other, scope) or _encloses(scope, other) for other in chosen)
        is_equal = ranks[scope] == top and all(own.keys() & scopes[other].keys() for other in chosen)
        has_all = any(named.keys() >= ports.keys() for ports in CHIP_PORTS.values())
        is_whole = has_all or (_is_core(named) and (ranks[scope][0] == top[0] or not is_nested))
        is_new = not any(own.items() <= _signals(scopes[other]).items() for other in chosen)
        if is_new and (is_whole or (is_equal and not is_nested)):
            chosen.append(scope)
        if len(chosen) > _MAX_INSTANCES:
            break
    inner = {item for scope in chosen for item in _signals(scopes[scope]).items()}
    wrappers = [
        outer
        for outer, named in scopes.items()
        if any(_encloses(outer, scope) for scope in chosen)
        and any(port in OUTPUTS for port, _ in _signals(named).items() - inner)
    ]
    return chosen, wrappers


def _one_each(named: _Named) -> dict[str, Channel]:
    ports = {}
    for port, channels in named.items():
        found = distinct([channel for channel in channels if channel.name.lower() == port] or channels)
        if len(found) > 1:
            raise UsageError(f"{port} could be any of {listing(found)}; choose with --map {port}=CHANNEL")
        ports[port] = found[0]
    return ports


def _by_scope(scopes: dict[Scope, _Named], has_map: bool) -> dict[Scope, dict[str, Channel]]:
    if not scopes:
        return {(): {}}
    chosen, wrappers = _judged_scopes(scopes)
    if has_map:  # a map cannot be shared out
        chosen, wrappers = [s for s in chosen if not any(_encloses(outer, s) for outer in chosen)], []
    if len(chosen) > (1 if has_map else _MAX_INSTANCES):
        raise UsageError(
            f"several scopes hold the ports, such as {'.'.join(chosen[0])!r}; choose with --scope"
        )
    found = {scope: _one_each(scopes[scope]) for scope in chosen}
    if len(chosen) == 1:
        # A lone instance takes what it lacks from the scopes round it. A board's takes from any other too.
        [best] = chosen
        others = [s for s in scopes if _encloses(s, best) or not _is_core(scopes[best])]
        for scope in sorted(others, key=lambda scope: (not _encloses(scope, best), -len(scope))):
            if _encloses(scope, best) or not (
                found[best].keys() & scopes[scope].keys() or _encloses(best, scope)
            ):
                found[best] |= _one_each(
                    {p: named for p, named in scopes[scope].items() if p not in found[best]}
                )
    for scope in wrappers:
        found[scope] = _one_each({port: named for port, named in scopes[scope].items() if port in CORE_PORTS})
    return found


def _by_chip(ports: dict[str, Channel], chip: str | None) -> dict[str, dict[str, Channel]]:
    """The chip that has most of these ports, and any other whose own input and output are here."""
    if ports.keys() & {"hpd_in", "cad_in"} and not ports.keys() & {"dp_hpd_sink", "tmds_hpd_sink"}:
        # A repeater's board may call its outputs HPD and CAD.
        renamed = {short: f"{short}_out" for short in ("hpd", "cad") if f"{short}_out" not in ports}
        ports = {renamed.get(port, port): channel for port, channel in ports.items()}
    first = chip or max(CHIP_PORTS, key=lambda name: len(ports.keys() & CHIP_PORTS[name]))
    found = {first: {p: channel for p, channel in ports.items() if p in CHIP_PORTS[first] or p in WIRES}}
    for other, own in CHIP_PORTS.items():
        left = ports.keys() & own - found[first].keys()
        if not chip and left & OUTPUTS and left - OUTPUTS:
            found[other] = {port: channel for port, channel in ports.items() if port in own}
    return found


def match_channels(channels: list[Channel], pairs: list[str], chip: str | None) -> list[Instance]:
    given = mapped(pairs, channels)
    used = {bit for channel in given.values() for bit in channel.bits}
    scopes: dict[Scope, _Named] = defaultdict(lambda: defaultdict(list))
    misfits: dict[Scope, dict[str, Channel]] = defaultdict(dict)
    for channel in channels:
        port = port_of(channel.name.partition("[")[0])
        if not port or port in given:
            continue
        if channel.width != WIDTHS[port] or port != port_of(channel.name):
            misfits[channel.scope][port] = channel
        elif not used.issuperset(channel.bits):
            scopes[channel.scope][port].append(channel)
    instances = []
    for scope, ports in _by_scope(scopes, bool(given)).items():
        chips = _by_chip(ports | given, chip)
        for name, own in chips.items():
            label = " ".join(filter(None, [".".join(scope), name if len(chips) > 1 else ""]))
            lacking = {*CHIP_PORTS[name], *WIRES} - own.keys()
            instances.append(
                Instance(label, name, own, {p: c for p, c in misfits[scope].items() if p in lacking})
            )
    return instances


def spare_channels(channels: list[Channel], instances: list[Instance]) -> list[Channel]:
    """Where no bus is named, the wires that might be one: single channels first, then the bits of vectors."""
    named = [instance.ports for instance in instances]
    if any(p.keys() & {"rst_n", "aux"} or any({*bus} <= p.keys() for bus in BUSES) for p in named):
        return []
    used = {bit for ports in named for channel in ports.values() for bit in channel.bits}
    spare: dict[Bit, Channel] = {}
    for channel in sorted(channels, key=lambda channel: (channel.width, channel.analog)):
        for wire in [channel] if channel.width == 1 else map(channel.bit, channel.bit_numbers):
            if len(spare) == _MAX_SPARE:
                return list(spare.values())
            if wire.bits[0] not in used:
                spare.setdefault(wire.bits[0], wire)
    return list(spare.values())
