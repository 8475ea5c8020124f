"""The clock-crossing gate: every input is synchronised, and no output can glitch."""

import json
from collections.abc import Mapping
from dataclasses import dataclass

from sn75dp._flow.yosys import workspace, yosys
from sn75dp._signoff import netlist
from sn75dp._signoff.cdc.bound_top import BOUND_TOP, bound_top
from sn75dp._signoff.cdc.glitches import Hazard, find_hazards
from sn75dp._signoff.cdc.synchronisers import TO_CELLS, Circuit, Crossing
from sn75dp._signoff.cdc.tri_states import KEEPING_Z, split_tri_states
from sn75dp._signoff.gate import Core, Finding, Gate, NotApplicable, Status, Subject, Table
from sn75dp.models._chips import CHIPS
from sn75dp.models.limits import RESET_PULSE, US

# The only inputs that may reach an output unsynchronised. None may reach a flip-flop so.
EXCEPTIONS = {
    ("cad_sink", "cad"): "CAD-1 allows 30 ns, which is less than a synchroniser takes.",
    ("cad_sink", "aux_ddc"): "CAD-2 has the AUX switch follow the same pin as cad, and it drives no logic.",
    ("cad_in", "cad_out"): "REP-4 allows 30 ns, which is less than a synchroniser takes.",
    ("cad_inv", "cad_out"): "REP-4 holds this strap to the same 30 ns.",
}
WAIVER_PREFIX = "cdc: "  # a user's own exception is a waiver whose item is this, and then the fault's words

_READ = f"""
hierarchy -check -top {{top}}
{KEEPING_Z}
delete t:$print t:$check
write_json read.json
"""
_LOWER = f"""
read_json split.json
setundef -zero
design -save split
{TO_CELLS}
write_json cells.json
design -load split
async2sync
{netlist.TO_GATES}
write_json gates.json
"""


@dataclass(frozen=True)
class PortReview:
    port: str
    faults: list[str]
    notes: list[str]  # what makes it safe


@dataclass(frozen=True)
class Review:
    crossings: list[Crossing]
    other_clocks: list[str]
    hazards: list[Hazard]  # empty if some flip-flop is on another clock

    @property
    def ports(self) -> list[PortReview]:
        return [*map(_review_input, self.crossings), *map(_review_output, self.hazards)]

    def problems(self, waivers: Mapping[str, str]) -> list[str]:
        """`waivers` gives a reason for each fault that is allowed. Another clock never is."""
        faults = [fault for port in self.ports for fault in port.faults]
        return [
            *(f"{name} is not clocked by the rising edge of clk" for name in self.other_clocks),
            *(fault for fault in faults if fault not in waivers),
            *(f'the waiver of "{fault}" is stale' for fault in waivers if fault not in faults),
        ]


def review(core: Core) -> Review:
    files, script, top = core.files, core.read_script, core.top
    if core.dut:
        top = BOUND_TOP
        files = {**files, f"{top}.v": bound_top(core.dut.wiring).encode()}
        script += f"read_verilog {top}.v\n"
    with workspace(files) as directory:
        yosys(script + _READ.format(top=top), directory)
        module = json.loads((directory / "read.json").read_text(encoding="utf-8"))["modules"][top]
        split_tri_states(module)
        (directory / "split.json").write_text(json.dumps({"modules": {top: module}}), encoding="utf-8")
        yosys(_LOWER, directory)
        cells, gates = (
            (directory / name).read_text(encoding="utf-8") for name in ("cells.json", "gates.json")
        )
    circuit = Circuit(cells, top)
    if other_clocks := circuit.other_clocks():
        return Review(circuit.crossings(), other_clocks, [])
    reset_cycles = int(RESET_PULSE * core.config.clk_mhz / US)
    return Review(circuit.crossings(), [], find_hazards(netlist.read(gates, top), reset_cycles))


def _review_input(crossing: Crossing) -> PortReview:
    faults = list(crossing.faults)
    notes = [f"Synchronised by {' and '.join(crossing.synchroniser)}."] if crossing.synchroniser else []
    for output in crossing.outputs:
        if reason := EXCEPTIONS.get((crossing.pin, output)):
            notes.append(f"An exception, to {output}: {reason}")
        else:
            faults.append(f"{crossing.pin} reaches the output {output} unsynchronised")
    return PortReview(crossing.pin, faults, notes if faults or notes else ["Not used."])


def _review_output(hazard: Hazard) -> PortReview:
    gated = f"{hazard.output} is a gate of {hazard.flip_flops} flip-flops"
    if hazard.flip_flops <= 1:
        return PortReview(
            hazard.output, [], [f"Comes from {'one' if hazard.flip_flops else 'no'} flip-flop."]
        )
    if hazard.absent.proved:
        return PortReview(hazard.output, [], [f"{gated}, and is proved free of glitches."])
    if hazard.absent.cycle is None:
        return PortReview(hazard.output, [f"{gated}, and time ran out before it was proved safe"], [])
    return PortReview(hazard.output, [f"{gated}, and can glitch when they change together"], [])


def _row(port: PortReview, waivers: Mapping[str, str]) -> tuple[str, Status, str]:
    if faults := [fault for fault in port.faults if fault not in waivers]:
        return port.port, Status.MISSED, "\n".join(faults)
    waived = [f"Waived: {fault}. {waivers[fault]}" for fault in port.faults]
    return port.port, Status.MET, "\n".join([*waived, *port.notes])


def check(subject: Subject) -> Finding:
    if "rst_n" not in CHIPS[subject.chip].INPUTS:
        raise NotApplicable("the chip has no clock")
    reviews = dict(subject.each(review, subject.cores))
    problems, tables, waived = [], [], 0
    for core in subject.cores:
        waivers = {
            item.removeprefix(WAIVER_PREFIX): reason
            for item, reason in subject.request.waivers.get(core.name, {}).items()
            if item.startswith(WAIVER_PREFIX)
        }
        waived += len(waivers)
        problems += [f"{core.name}: {problem}" for problem in reviews[core].problems(waivers)]
        rows = [_row(port, waivers) for port in reviews[core].ports]
        tables.append(Table(core.name, ("Port", "Result", "Why"), rows))
    crossings = reviews[subject.cores[0]].crossings
    synchronised = sum(bool(crossing.synchroniser) for crossing in crossings)
    excepted = sum(
        (crossing.pin, output) in EXCEPTIONS for crossing in crossings for output in crossing.outputs
    )
    figure = f"{synchronised} synchronised, {excepted} excepted" + (f", {waived} waived" if waived else "")
    return Finding(figure, problems, tables)


GATE = Gate(
    "cdc",
    "Clock crossings",
    "Every input synchronised, no output can glitch",
    check,
    about="Every input is asynchronous to clk, so it must pass two flip-flops before it meets any logic. "
    "An output that is a gate of several flip-flops must be proved not to glitch when they change together.",
    reads=(),
)
