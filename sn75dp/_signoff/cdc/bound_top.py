"""A user's core under our port names, in a form that Yosys can take apart."""

from sn75dp._flow.dut.wiring import Wiring

BOUND_TOP = "sn75dp_bound"


def bound_top(wiring: Wiring) -> str:
    """Verilog that holds the core, with its ties and inverted inputs. An inverted output is left so."""
    ours = {link.ours.port.name: link.ours.port for link in wiring.links}
    spare = {
        port: [f"spare{place}[{bit}]" for bit in range(port.width)]
        for place, port in enumerate(wiring.top.ports)
    }
    nets = {port: list(names) for port, names in spare.items()}
    for bits, level in wiring.tied_off:
        for place, bit in enumerate(bits.offsets):
            nets[bits.port][bit] = f"1'b{level >> place & 1}"
    for link in wiring.links:
        sign = "~" if link.inverted and link.ours.port.direction == "input" else ""
        for our_bit, their_bit in zip(link.ours.offsets, link.theirs.offsets, strict=True):
            nets[link.theirs.port][their_bit] = f"{sign}{link.ours.port.name}[{our_bit}]"
    ports = ", ".join(f"{port.direction} [{port.width - 1}:0] {name}" for name, port in ours.items())
    wires = "".join(f"wire [{port.width - 1}:0] spare{place};\n" for place, port in enumerate(spare))
    pins = ", ".join(f".\\{port.name} ({{{', '.join(reversed(bits))}}})" for port, bits in nets.items())
    return f"module {BOUND_TOP} ({ports});\n{wires}\\{wiring.top.name} core ({pins});\nendmodule\n"
