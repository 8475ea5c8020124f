"""A user's core, bound to one of the chips."""

import argparse
from dataclasses import dataclass, replace

from sn75dp._errors import UsageError
from sn75dp._flow.design import WRAPPER_FILE, Design, Source, core_design
from sn75dp._flow.dut.gaps import refuse_gaps
from sn75dp._flow.dut.maps import apply_maps
from sn75dp._flow.dut.matching import match_names
from sn75dp._flow.dut.request import Request, dut_flags
from sn75dp._flow.dut.rest import moving_signal, simulator_for
from sn75dp._flow.dut.sources import SourceSet
from sn75dp._flow.dut.top import find_name
from sn75dp._flow.dut.verilog import VerilogFiles
from sn75dp._flow.dut.vhdl import VHDL_SUFFIXES, VhdlFiles
from sn75dp._flow.dut.wiring import Wiring, chip_ports
from sn75dp._flow.dut.wrapper import WRAPPER, wrapper
from sn75dp._flow.job import HANG_TIMEOUT_S
from sn75dp._flow.simulators import VERILATOR, has_icarus
from sn75dp.models._chips import CHIPS, CoreConfig
from sn75dp.tb._config import Binding


@dataclass(frozen=True)
class Dut:
    wiring: Wiring
    sources: tuple[Source, ...]  # the user's, as Verilog or SystemVerilog
    parameters: tuple[tuple[str, str], ...]  # of the top, as Verilog literals; generics are in the netlist
    from_vhdl: bool = False
    flags: tuple[str, ...] = ()  # the options that gave it
    why_restless: str | None = None
    needs_verilator: bool = False  # Icarus cannot compile it

    @property
    def chip(self) -> str:
        return self.wiring.chip

    @property
    def top(self) -> str:
        return self.wiring.top.name

    @property
    def binding(self) -> Binding:
        return self.wiring.binding()

    @property
    def rests(self) -> bool:
        return self.why_restless is None

    @property
    def wrapper(self) -> Source | None:
        """For simulation only. A core with our name and ports needs none."""
        wiring = replace(self.wiring, top=self.wiring.top._replace(parameters=self.parameters))
        return None if wiring.is_ours else Source(WRAPPER_FILE, wrapper(wiring).encode())

    def design(self, config: CoreConfig) -> Design:
        if (source := self.wrapper) is None:
            return core_design(self.chip, config, self.sources)
        design = core_design(self.chip, config, (source, *self.sources), module=WRAPPER)
        return replace(design, binding=self.binding)

    def unjudged(self, config: CoreConfig) -> dict[str, str]:
        """The rules in force that no test of this core can judge, each with the reason."""
        model, tied = CHIPS[self.chip], dict(self.binding.tied)
        observed = self.wiring.present - {"clk", "timebase"}
        # A tied pin shows nothing of its own rule. But the ROM cannot be judged without these levels.
        observed |= tied.keys() & {"snk_scl_i", "snk_sda_i", *(["i2c_en"] if "tmds_en" in observed else [])}
        judged = model(plain_pads=config.plain_pads, observed=observed).judged
        reasons = {}
        for rule in model.rules(config.plain_pads):
            if rule == "CORE-1" and "timebase" not in self.wiring.present:
                reasons[rule] = "the core has no timebase port"
            elif rule in ("CORE-1", "CORE-6"):
                reasons |= {} if self.rests else {rule: "the core never rests"}
            elif rule.startswith("ROM-") and tied.get("i2c_en") == 0:
                reasons[rule] = "i2c_en is tied low"
            elif rule not in judged:
                reasons[rule] = "the core lacks their ports"
            elif rule == "ROM-10" and self.binding.sink_on_pads:
                reasons[rule] = "inout pads on the sink's side cannot be tied high"
        return reasons

    def describe(self) -> list[str]:
        """What was matched and noticed, as lines to print."""
        settings = ", ".join(f"{name}={value}" for name, value in self.parameters)
        lines = [f"Testing {self.top} as the {self.chip}{f', with {settings}' if settings else ''}"]
        if not self.wiring.is_ours:
            rows = self.wiring.rows()
            widths = [max(len(row[column]) for row in rows) for column in (0, 1)]
            lines += [
                f"  {ours:{widths[0]}} = {theirs:{widths[1]}}  {why}".rstrip() for ours, theirs, why in rows
            ]
        if absent := [port for port in chip_ports(self.chip) if port in self.binding.absent]:
            lines.append(f"  It lacks {', '.join(absent)}.")
        if spare := self.wiring.spare("input", "output", "inout"):
            lines.append(f"  Not connected: {', '.join(map(str, spare))}.")
        if self.needs_verilator and has_icarus():
            lines.append("Icarus cannot compile the core, so Verilator is the default.")
        if self.why_restless:
            lines.append(f"The core never rests: {self.why_restless}. So clk runs freely, which is slower.")
        return lines

    def cautions(self, config: CoreConfig) -> list[str]:
        """What a pass will not show, and what is likely to fail, as lines to print."""
        unjudged, lines = self.unjudged(config), []
        if "clk" in self.wiring.present and not self.wiring.is_ours:
            lines.append(f"clk is {config.clk_mhz:g} MHz. If the core expects another rate, set --clk-mhz.")
        lines += [*self.wiring.top.cautions]
        lines += [
            f"Not judged, as {reason}: {' '.join(rule for rule in unjudged if unjudged[rule] == reason)}"
            for reason in dict.fromkeys(unjudged.values())
        ]
        if self.binding.sees_own_pull and "sink bus" in self.wiring.parts and not config.plain_pads:
            lines.append(
                "Its source pads see their own pull. A repeater on such pads is tested with --plain-pads."
            )
        return lines


def bind_duts(args: argparse.Namespace, config: CoreConfig) -> list[Dut]:
    """None without `--dut`, and several where the files define several modules with our names."""
    if not (flags := dut_flags(args)):
        return []
    duts = bind(Request.from_args(args))
    flags += ("--chip", args.chip) if args.chip else ()
    timeout_s = getattr(args, "timeout", HANG_TIMEOUT_S)
    return [_probed(replace(dut, flags=flags), config, timeout_s) for dut in duts]


def bind(request: Request) -> list[Dut]:
    """Runs no simulator, so each core is taken to rest."""
    files, parameters = _read(request)
    try:
        wirings = _wirings(request, files, parameters)
    except UsageError as error:
        if not files.errors:
            raise
        raise UsageError("\n  ".join([f"{error}\nThe core does not compile:", *files.errors[:3]])) from None
    from_vhdl = isinstance(files, VhdlFiles)
    return [Dut(wiring, wiring.top.sources, wiring.top.parameters, from_vhdl) for wiring in wirings]


def _read(request: Request) -> tuple[VerilogFiles | VhdlFiles, dict[str, str]]:
    """The files, and the parameters with any file that they name under its plain name."""
    is_vhdl = {path.suffix.lower() in VHDL_SUFFIXES for path in request.files}
    if len(is_vhdl) > 1:
        raise UsageError(
            "the core's files mix VHDL and Verilog, and only one language at a time can be tested"
        )
    if True in is_vhdl and request.defines:
        raise UsageError("VHDL has no macros to define; set a generic with --param")
    gathered = SourceSet(request.include_dirs)
    gathered.define(request.defines)
    for path in request.files:
        gathered.add(path)
    folders = [path.parent for path in request.files]
    parameters = {
        name: gathered.add_if_file(value.strip('"'), folders) if "." in value else value
        for name, value in request.parameters.items()
    }
    return (VhdlFiles if True in is_vhdl else VerilogFiles)(gathered.sources), parameters


def _wirings(request: Request, files: VerilogFiles | VhdlFiles, parameters: dict[str, str]) -> list[Wiring]:
    def wired(chip: str, top: str) -> Wiring:
        wiring = Wiring(chip, files.top(top, parameters))
        apply_maps(wiring, request.maps)
        match_names(wiring)
        refuse_gaps(wiring)
        return wiring

    chip, names = request.chip, ", ".join(map(str, request.files))
    if request.top:
        top = find_name(request.top, files.modules, "module or entity")
        if not chip and top not in CHIPS:
            raise UsageError(f"say which chip {top} stands for: add --chip {' or '.join(CHIPS)}")
        return [wired(chip or top, top)]
    if not chip:
        if ours := [name for name in CHIPS if name in files.modules]:
            return [wired(name, name) for name in ours]
        hint = "; for a core with a name of its own, add --chip CHIP" if files.modules else ""
        raise UsageError(f"no module named {' or '.join(CHIPS)} is defined in {names}{hint}")
    roots = files.roots()
    if chip in files.modules and roots != [chip]:
        # What holds a module with our name may be the user's top, or only a testbench or a board.
        try:
            return [wired(chip, _only(roots, chip, names))]
        except UsageError:
            if len(roots) == 1 and (request.maps or parameters):
                raise
        inner = wired(chip, chip)
        holders = " or ".join(root for root in roots if root != chip)
        caution = f"Only the module {chip} is tested. To test {holders}, name it with --top."
        return [replace(inner, top=inner.top._replace(cautions=(*inner.top.cautions, caution)))]
    return [wired(chip, _only(roots, chip, names))]


def _only(roots: list[str], chip: str, file_names: str) -> str:
    if not roots:
        raise UsageError(f"no module named {chip} is defined in {file_names}, nor any other top")
    if len(roots) > 1:
        raise UsageError(f"the top could be {' or '.join(roots)}: choose with --top NAME")
    return roots[0]


def _probed(dut: Dut, config: CoreConfig, timeout_s: float) -> Dut:
    design, present = dut.design(config), dut.wiring.present
    if "clk" in present and "control" in dut.wiring.parts and (config.one_clock or "timebase" not in present):
        return replace(dut, why_restless="it has no timebase, so its timers count clk")
    simulator = simulator_for(design)
    moving = moving_signal(design, simulator, timeout_s) if "clk" in present else None
    why = moving and f"{moving} still changes when its ports have long been still"
    return replace(dut, why_restless=why, needs_verilator=simulator == VERILATOR)
