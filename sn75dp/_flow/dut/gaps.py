"""The ports that are still unbound, told with the options that would bind them."""

import difflib
import textwrap
from collections.abc import Sequence

from sn75dp._errors import UsageError
from sn75dp._flow.dut.names import DDC_LINES
from sn75dp._flow.dut.top import Port
from sn75dp._flow.dut.wiring import Wiring, chip_ports, part_of
from sn75dp.models._chips import CHIPS


def refuse_gaps(wiring: Wiring) -> None:
    problems = [] if wiring.is_ours else _unbound_inputs(wiring) + _missing_ports(wiring)
    if not problems and not wiring.present & CHIPS[wiring.chip].OUTPUTS.keys():
        problems = ["It has none of the chip's outputs, so there is nothing to judge."]
    if problems:
        raise UsageError(_refusal(wiring, problems))


def _lacking(wiring: Wiring, direction: str) -> list[Port]:
    """Our ports that the core neither has nor was said to lack."""
    known = wiring.present | wiring.left_out | wiring.tied.keys()
    if direction == "output":  # a pull that we did not find may only have another name
        known -= {f"{line}_oe" for line in DDC_LINES if not wiring.linked & {line, f"{line}_oe", f"{line}_o"}}
        known |= wiring.left_out
    ports = chip_ports(wiring.chip).values()
    return [port for port in ports if port.direction == direction and port.name not in known]


def _nearest(like: Port, ports: Sequence[Port]) -> str | None:
    names = {port.name.lower(): port.name for port in ports if port.width == like.width}
    return next((names[key] for key in difflib.get_close_matches(like.name.lower(), names, 1, 0.5)), None)


def _unbound_inputs(wiring: Wiring) -> list[str]:
    problems = []
    for port in wiring.spare("input", "inout"):
        ours = _nearest(port, _lacking(wiring, "input")) or "OURS"
        if port.direction == "inout" and ours[:7] in DDC_LINES:
            ours = ours[:7]
        problems.append(
            f"Nothing drives its {port.direction} {port}: "
            f"add --map {ours}={port.name}, or tie it off with --map 0={port.name}."
        )
    return problems


def _missing_ports(wiring: Wiring) -> list[str]:
    """A missing input needs a level. A missing output is doubted while the core has one that may be it."""
    parts, optional = wiring.parts - {"clocks"}, set()
    if "sink bus" not in parts:
        optional.add("src_scl_oe")
    if parts == {"source bus"}:
        optional.add("i2c_en")
    elif "source bus" in parts and "tmds_en" not in wiring.present:
        return [
            "It has a DDC side and more, and that can be judged only beside tmds_en: add --map tmds_en=PORT."
        ]

    def needed(port: Port) -> bool:
        is_reset = port.name == "rst_n" and "control" in parts
        return is_reset or (part_of(port.name) in parts and port.name not in optional)

    problems = []
    for port in filter(needed, _lacking(wiring, "input")):
        theirs = _nearest(port, wiring.spare("input", "inout")) or "PORT"
        problems.append(
            f"It lacks the port {port.name}: add --map {port.name}={theirs}, "
            f"or --map {port.name}=1 or =0 if it acts as if that pin were tied."
        )
    for port in filter(needed, _lacking(wiring, "output")):
        spare = wiring.spare("output")
        if sum(theirs.width for theirs in spare) >= port.width:
            option = f"--map {port.name}={_nearest(port, spare) or 'PORT'}"
            if all(theirs.width != port.width for theirs in spare) and port.width > 1:
                option = f"--map '{port.name}[0]=PORT' and so for each bit"
            problems.append(
                f"It lacks the port {port.name}: add {option}, or --map {port.name}= if it has none."
            )
    return problems


def _refusal(wiring: Wiring, problems: Sequence[str]) -> str:
    bound = {
        link.theirs.port: f"{'!' if link.inverted else ''}{link.ours.port.name}" for link in wiring.links
    }
    bound |= {bits.port: "tied off" for bits, _ in wiring.tied_off}
    width = max((len(str(port)) for port in wiring.top.ports), default=0)
    lines = [
        f"{wiring.top.name} does not fit the {wiring.chip}'s ports yet.",
        *(f"  {line}" for line in problems),
    ]
    if free := [*_lacking(wiring, "input"), *_lacking(wiring, "output")]:
        listing = f"Our ports that are still free: {', '.join(map(str, free))}."
        lines += textwrap.wrap(listing, 100, subsequent_indent="  ")
    lines.append(
        "Its ports, and what they were taken for:" if wiring.top.ports else "It has no ports; see --top."
    )
    lines += [f"  {port.direction:6} {port!s:{width}}  {bound.get(port, '?')}" for port in wiring.top.ports]
    return "\n".join(lines)
