"""Repairs to the Verilog that GHDL writes.

GHDL 2.0's Verilog writer gets several cells wrong, most of them silently. Each repair
matches only the faulty form, so it leaves the output of a mended GHDL alone.
"""

import re
from collections.abc import Mapping

from sn75dp._errors import UsageError
from sn75dp._flow.dut.verilog import is_keyword

_SIGNED_A, _SIGNED_B = r"$signed(\2)", r"$signed(\3)"
_REMAINDER = f"{_SIGNED_A} % {_SIGNED_B}"
_SIGNS_DIFFER = f"({_SIGNED_A} < 0) != ({_SIGNED_B} < 0)"
_ADDEND = r"(?:resize ?\()?([^\s,]+)(?:, \d+\))?"
_DECLARED_NAME = re.compile(
    r"""^(?: module\s
           | \s\s[(\s]?(?:input|output|inout|wire|reg|localparam)\s+(?:\[\S+\s)?
           | \s\s\w+\s(?=\w+\s\($)  # an instance
           | \s{4}\.                # its port
         )(\w+)""",
    re.MULTILINE | re.VERBOSE,
)
_REWRITES = [
    # Signed arithmetic is written as unsigned. VHDL's `mod` takes the sign of the divisor.
    (r"(assign \S+ = \$signed\(\S+\)) >> ", r"\1 >>> "),
    (r"assign (\S+) = ([^$\s]+) / (\S+); // sdiv", rf"assign \1 = {_SIGNED_A} / {_SIGNED_B};"),
    (r"assign (\S+) = ([^$\s]+) % (\S+); // srem", rf"assign \1 = {_REMAINDER};"),
    (
        r"assign (\S+) = ([^$\s]+) % (\S+); // smod",
        rf"assign \1 = {_REMAINDER} + ({_REMAINDER} != 0 && {_SIGNS_DIFFER} ? {_SIGNED_B} : 0);",
    ),
    # Some cells are left in VHDL.
    (r"(\w+) <= std_logic_vector\(abs \$signed\((\S+)\)\);", rf"assign \1 = {_SIGNED_A} < 0 ? -\2 : \2;"),
    (r"(\w+) <= (\S+) when (\S+ [<>] \S+) else (\S+);", r"assign \1 = \3 ? \2 : \4;"),
    (rf"(\w+) <= std_logic_vector \({_ADDEND} \+ {_ADDEND}\);", r"assign \1 = \2 + \3;"),
    (
        r"(\w+) <= std_logic_vector \(rotate_left \((\S+), to_integer \((\S+)\)\)\);",
        r"assign \1 = {2{\2}} >> $bits(\1) - \3 % $bits(\1);",
    ),
    # A slice at a computed place runs the wrong way.
    (r" -: (\d+\]; //\(dyn_extract\))", r" +: \1"),
]


def repaired(verilog: str, vhdl: str) -> str:
    """`vhdl` is GHDL's other print of the same netlist."""
    verilog = re.sub(r'"([01XZ]+)"', lambda bits: _constant(bits[0]), verilog)  # wide ones come as strings
    for faulty, right in _REWRITES:
        verilog = re.sub(faulty, right, verilog)
    verilog = re.sub(r" -: (\d+)(\] <?= )", lambda write: f" +: {int(write[1]) + 1}{write[2]}", verilog)
    if lost := re.search(r"/\* (.*:\d+):\d+ +\*/\n(.*; // (pos|neg)edge|   gate_)", verilog):
        raise UsageError(f"GHDL cannot write the logic at {lost[1]} as Verilog; try a newer GHDL")
    defaults = dict(re.findall(r"select (\w+) <=\n(?:.* when \"\w+\",\n)*\s*(.*) when others;", vhdl))
    modules = []
    for module in re.split(r"(?m)^(?=module )", verilog):
        module = _initial_values(_case_defaults(module, defaults))
        modules.append(_escape_keywords(_mark_tri_states(_join_pads(module, verilog))))
    return "`timescale 1ps/1ps\n" + "".join(modules)


def _constant(vhdl: str) -> str:
    if filled := re.fullmatch(r"\((\d+) downto 0 => '(.)'\)", vhdl):
        return f"{{{int(filled[1]) + 1}{{1'b{filled[2]}}}}}"
    return f"{len(vhdl) - 2}'b{vhdl[1:-1]}"


def _case_defaults(module: str, defaults: Mapping[str, str]) -> str:
    """`when others` is dropped, which leaves a latch. The VHDL netlist still has it."""

    def completed(case: re.Match[str]) -> str:
        target = case["target"]
        if "default:" in case[0]:
            return case[0]
        if target not in defaults:
            raise UsageError(f"GHDL's Verilog lost a `when others`, at its net {target}; try a newer GHDL")
        value = defaults[target]
        if value[0] in "(\"'":
            value = _constant(value)
        elif not re.search(rf"\b{value}\b", module):  # there, the top's ports have a prefix
            value = value.removeprefix("wrap_")
        return f"{case['branches']}      default: {target} <= {value};\n"

    return re.sub(
        r"(?P<branches>    case \(.*\)\n +\S+: (?P<target>\w+) <?= .*\n(?:      .*\n)*)", completed, module
    )


def _initial_values(module: str) -> str:
    """A signal's initial value belongs to its flip-flop. On the signal, it can overwrite what drives it."""
    signal = r"  always @\*\n    (\w+) = (\S+); // \(isignal\)\n  initial\n    \1 <?= (\S+);\n"
    for found in list(re.finditer(signal, module)):
        name, driver, value = found.groups()
        start = f"  initial {driver} = {value};\n" if re.fullmatch(r"n\d+_q", driver) else ""
        module = module.replace(found[0], f"  assign {name} = {driver};\n{start}")
        module = re.sub(rf"(?m)^  reg ((?:\S+ )?{name};)", r"  wire \1", module)
    return module


def _join_pads(module: str, netlist: str) -> str:
    """An instance's `inout` is wired as an output, so it would read its own drive and never the wire."""
    for kind, pins in re.findall(r"(?m)^  (\w+) \w+ \(\n((?:    \..*\n)+)", module):
        header = re.search(rf"(?ms)^module {kind}\n.*?\);", netlist)
        for pin in re.findall(r"\binout +(?:\S+:\S+ )?(\w+)", header[0] if header else ""):
            connected = re.search(rf"\.{pin}\((\w+)\)", pins)
            if connected and not re.search(rf"\binout +(?:\S+ )?{connected[1]}\b", module):
                module = _join_pad(module, connected[1], f"{kind}.{pin}")
    return module


def _join_pad(module: str, net: str, pin: str) -> str:
    """Follow `net` to the port that it drives, and connect the instance to that port itself."""
    driver = net
    while step := re.search(rf"(?m)^  assign (\w+) = {driver};.*\n", module):
        if re.search(rf"\binout +(?:\S+ )?{step[1]}\b", module):
            return module.replace(step[0], "").replace(f"({net})", f"({step[1]})")
        driver = step[1]
    raise UsageError(
        f"GHDL cannot carry the inout port {pin} to the top: make it the only driver of a whole inout port"
    )


def _mark_tri_states(module: str) -> str:
    """Verilator carries Z from net to net only where each has a Z of its own, so give every such net one."""
    floating = set(re.findall(r"(\w+) <?= .*'b[01X]*[Zz]", module))
    copies = re.findall(r"(\w+) <?= (?:\w+ \? )?([\w :{},']+);(?!.*inout - read)", module)
    wires = ""
    while more := {net for net, value in copies if floating & {*re.findall(r"\w+", value)}} - floating:
        floating |= more
        for net in sorted(more):
            if f"assign {net} = " in module:
                wires += f"  assign {net} = 'bz;\n"
            module = re.sub(rf"\b{net} <= \w+;", rf"begin {net} <= 'bz; \g<0> end", module)
    return module.replace("endmodule", f"`ifdef VERILATOR\n{wires}`endif\nendmodule") if wires else module


def _escape_keywords(module: str) -> str:
    """A VHDL name such as `reg` or `priority` is written as it is."""
    for name in filter(is_keyword, set(_DECLARED_NAME.findall(module))):
        # The keyword itself opens a line, and no assignment follows it.
        keyword = rf"(?P<keyword>^[ (]*{name}\b(?! <?=| \[.*\] <?= ))"
        module = re.sub(
            rf"(?m)/\*.*\*/|//.*|{keyword}|(?P<name>(?<![$\w]){name}\b)",
            lambda found: f"\\{found[0]} " if found["name"] else found[0],
            module,
        )
    return module
