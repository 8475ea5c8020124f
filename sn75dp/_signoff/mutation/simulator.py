"""Simulating mutants: one under a real test, or hundreds at once on the stimulus that a test gave."""

import random
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from sn75dp._flow.cache import cached
from sn75dp._flow.design import Source
from sn75dp._flow.job import Job, Result, run_job
from sn75dp._flow.process import run_tool
from sn75dp._flow.verilator import compile_cpp
from sn75dp._flow.yosys import ToolError, workspace
from sn75dp._signoff.mutation.circuit import Circuit, Fault, enable_of
from sn75dp._signoff.mutation.equivalence import reset_cycles
from sn75dp._signoff.netlist import Netlist

LANES = 256  # the most netlists in a replay
_HERE = Path(__file__).parent
_NETLIST, _STIMULUS = "netlist", "stimulus"
_TIMEOUT_S = 1800


class Difference(NamedTuple):
    """Between two netlists' outputs. Time counts the changes of the inputs, and so mostly edges of clk."""

    after_power_up: int  # 0 if they agree from 200 ns into the first reset, and the rest is then 0 too
    first: int
    longest: int
    extra_edges: int  # or missing ones; 0 if edges only came sooner or later


def stand_in(top: str, circuit: Circuit) -> list[Source]:
    """The sources of a module with the circuit's ports, which acts as whatever netlist a job brings."""
    outputs = [(name, bit) for name, nets in circuit.outputs.items() for bit in range(len(nets))]
    level = {output: f"stand_in_outputs[{place}]" for place, output in enumerate(outputs)}
    assignments = []
    for name, bit in outputs:
        if enable := level.get((enable_of(name), bit)):
            assignments.append(f"\\{name} [{bit}] = {enable} ? {level[name, bit]} : 1'bz")
        elif any(port.name == name for port in circuit.ports):
            assignments.append(f"\\{name} [{bit}] = {level[name, bit]}")
    template = (_HERE / "stand_in.v").read_text(encoding="utf-8")
    verilog = template.format(
        top=top,
        ports=", ".join(f"{port.direction} [{port.width - 1}:0] \\{port.name} " for port in circuit.ports),
        inputs=", ".join(f"\\{name} " for name in reversed(circuit.inputs)),
        assignments=", ".join(assignments),
    )
    return [
        Source("stand_in.v", verilog.encode()),
        Source("stand_in.cpp", (_HERE / "stand_in.cpp").read_bytes()),
        Source("simulator.h", (_HERE / "simulator.h").read_bytes(), compiled=False),
    ]


def run_mutant(job: Job, circuit: Circuit, fault: Fault | None) -> tuple[Result, bytes]:
    """The result of a job on a stand-in, and every change that the core's inputs made in it."""
    inputs = {_NETLIST: _as_text(circuit, circuit.mutant(fault), [], job.seed)}
    result = run_job(replace(job, inputs=inputs, outputs=(_STIMULUS,)))
    return result, result.files.pop(_STIMULUS, b"")


def replay(
    job: Job, stimulus: bytes, circuit: Circuit, reference: Fault | None, faults: Sequence[Fault]
) -> dict[Fault, Difference]:
    """Those of `faults` whose outputs ever differ from the reference's, given the stimulus of `job`."""
    netlist, switches = circuit.mutants([reference, *faults])
    power_up_edges = 2 * reset_cycles(job.design.config) + 2 if netlist.flip_flops else 0
    files = {_NETLIST: _as_text(circuit, netlist, switches, job.seed), _STIMULUS: stimulus}
    with workspace(files) as directory:
        status, log = run_tool([_replayer(), str(power_up_edges)], directory, _TIMEOUT_S)
        if status != 0:
            raise ToolError(f"the netlist simulator failed with status {status}: {log.strip()}")
        rows = [list(map(int, line.split())) for line in (directory / "differences").read_text().splitlines()]
    return {faults[lane - 1]: Difference(*columns) for lane, *columns in rows if lane <= len(faults)}


def _as_text(circuit: Circuit, netlist: Netlist, switches: Sequence[int], seed: int) -> bytes:
    """As simulator.h reads it. With one seed, all mutants power up in one state."""
    rng = random.Random(seed)
    clocks = list(dict.fromkeys(netlist.clocks.values()))
    flip_flops = []
    for q, d in netlist.flip_flops.items():
        flip_flops += [q, d, clocks.index(netlist.clocks[q]), netlist.initial.get(q, rng.getrandbits(1))]
    gates = [number for (a, b), y in netlist.gates.items() for number in (y, a, b)]
    inputs, outputs = (list(chain(*ports.values())) for ports in (netlist.inputs, netlist.outputs))
    numbers = [netlist.nodes, sum(1 << inputs.index(clk) for clk in netlist.inputs.get(circuit.clk, ()))]
    for row in (inputs, outputs, clocks, switches, flip_flops, gates):
        numbers += [len(row), *row]
    return " ".join(map(str, numbers)).encode()


def _replayer() -> Path:
    def build(directory: Path) -> None:
        compile_cpp(directory, "-O3", f"-DLANES={LANES}", _HERE / "replay.cpp", "-o", "replay")

    sources = [(_HERE / name).read_bytes() for name in ("replay.cpp", "simulator.h")]
    return cached("netlist-replay", (sources, LANES), build) / "replay"
