"""Binding by name the ports that `--map` left."""

from sn75dp._flow.dut.names import DDC_LINES, NAMES, UNSIDED_NAMES, Name, match
from sn75dp._flow.dut.top import Port
from sn75dp._flow.dut.wiring import Bits, Link, Wiring, terminals


def match_names(wiring: Wiring) -> None:
    """Our own spelling first, then the usual ones. Two ports that fit equally well are left to the user."""
    ours = terminals(wiring.chip)

    def free(our: Port) -> list[Port]:
        """The core's ports that could still be `our`."""
        taken = wiring.linked | wiring.left_out | wiring.tied.keys()
        line = our.name[:7]
        rivals = {line, f"{line}_i", f"{line}_oe", f"{line}_o"} if our.name == line else {line}
        if our.name in taken or (line in DDC_LINES and rivals & taken):
            return []
        used = {link.theirs.port for link in wiring.links} | {bits.port for bits, _ in wiring.tied_off}
        directions = {our.direction} if line in DDC_LINES else {our.direction, "inout"}
        return [
            port
            for port in wiring.top.ports
            if port not in used and port.direction in directions and port.width == our.width
        ]

    exact = {name: [Name(name, negatable=False)] for name in ours}
    usual = {name: [Name(name.replace("_", "_?"))] for name in ours} | NAMES
    for our in ours.values():
        wiring.links += [Link(Bits.of(our), Bits.of(port)) for port in free(our) if port.name == our.name]
    for table in (exact, usual, UNSIDED_NAMES):
        for our in ours.values():
            fits = [(port, name) for port in free(our) if (name := match(port.name, table.get(our.name, [])))]
            if len(fits) == 1:
                port, name = fits[0]
                wiring.links.append(Link(Bits.of(our), Bits.of(port), name.inverted, name.note))
    order = list(ours)
    wiring.links.sort(key=lambda link: order.index(link.ours.port.name))
