"""The proof gate: the properties in formal/, each proved by k-induction and covered by a simulation."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from sn75dp._flow.generate import has_rom
from sn75dp._flow.process import errors_in, run_tool
from sn75dp._flow.simulators import ICARUS, choose_simulator
from sn75dp._flow.yosys import ToolError, workspace, yosys
from sn75dp._signoff.gate import Core, Finding, Gate, NotApplicable, Status, Subject, Table, Tally
from sn75dp._signoff.properties import Property, Sources
from sn75dp.models._chips import CHIPS, CoreConfig

_DEPTH = 7  # cycles that an induction step looks back
_FAST_TIMEBASE_HZ = 500_000

# The first `sat` starts from power-up. The second starts anywhere, with every claim true so far.
_INDUCTION = """
read_verilog -sv proof.sv
proc -norom
opt -keepdc
tee -o power-up.log sat -seq {depth} {prove}
setattr -unset init
tee -o induction.log sat -seq {steps} -prove-skip {depth} {so_far} {prove}
"""


@dataclass(frozen=True)
class Proof:
    """One property, on one core."""

    claim: Property
    proved: bool
    covered: bool
    detail: str


class Simulation(NamedTuple):
    """The first cycle in which the stimulus broke each assertion, and reached each cover."""

    broken: dict[str, int]
    covered: dict[str, int]


def simulate(sources: Sources) -> Simulation:
    choose_simulator(ICARUS)
    with workspace({"bench.sv": sources.for_simulation()}) as directory:
        for command in ("iverilog -g2012 -s bench -o bench bench.sv", "vvp -n bench -none"):
            status, log = run_tool(command.split(), directory)
            if status != 0:
                raise ToolError(f"the properties' stimulus did not run: {errors_in(log)}")

    def first_cycles(word: str) -> dict[str, int]:
        return {label: int(cycle) for label, cycle in re.findall(rf"(?m)^{word} (\w+) (\d+)$", log)}

    return Simulation(first_cycles("broken"), first_cycles("covered"))


def induct(sources: Sources) -> dict[str, str]:
    """The assertions and lemmas that fail first, and how. They lean on each other, so none may."""
    wires = [f"holds_{label}" for label in sources.labels("ASSERT")]
    wires += [f"holds_lemma_{label}" for label in sources.labels("LEMMA")]
    script = _INDUCTION.format(
        depth=_DEPTH,
        steps=_DEPTH + 1,
        prove=" ".join(f"-prove {wire} 1 -show {wire}" for wire in wires),
        so_far=" ".join(f"-set-at {step + 1} {wire} 1" for step in range(_DEPTH) for wire in wires),
    )
    with workspace({"proof.sv": sources.for_proof()}) as directory:
        yosys(script, directory)
        for stage, how in (("power-up", "fails from power-up"), ("induction", "fails in induction")):
            log = (directory / f"{stage}.log").read_text(encoding="utf-8")
            if "no model found: SUCCESS!" not in log:
                if failed := re.findall(r"(?m)^ +\d+ \\holds_(\w+) +0 ", log):
                    return dict.fromkeys(failed, how)
                raise ToolError(f"Yosys gave no verdict on the proofs' {stage}")
    return {}


def prove(chip: str, verilog: str, config: CoreConfig) -> list[Proof]:
    """Each property that applies to this core. After one failure, none of them counts as proved."""
    sources = Sources(chip, verilog, config)
    run = simulate(sources)
    failures = {label: f"fails in cycle {cycle} of the stimulus" for label, cycle in run.broken.items()}
    failures = failures or induct(sources)
    proofs = []
    for claim in sources.properties:
        own = [f"{label} {how}" for label, how in failures.items() if claim.owns(label)]
        others = [f"not proved, as {label} {how}" for label, how in failures.items()]
        covers = [label for label in sources.labels("COVER") if claim.owns(label)]
        covered = bool(covers) and all(label in run.covered for label in covers)
        proofs.append(Proof(claim, not failures, covered, [*own, *others, "proved"][0]))
    return proofs


def _prove(core: Core) -> list[Proof]:
    return prove(core.chip, core.verilog, core.config)


def cores_to_prove(cores: Sequence[Core]) -> list[Core]:
    """The sign-off's cores, and others so that every pair of options and both kinds of timebase are there."""
    chip, config = cores[0].chip, cores[0].config
    if "rst_n" not in CHIPS[chip].INPUTS:
        return list(cores)
    configs = [core.config for core in cores]
    if has_rom(chip):
        configs.append(replace(config, subaddress=not config.subaddress, plain_pads=not config.plain_pads))
    # Covers need timers that a short simulation can wait out: the default's, and a fast divider's.
    configs.append(replace(config, timebase_hz=CoreConfig().timebase_hz))
    configs.append(replace(config, one_clock=True, timebase_hz=_FAST_TIMEBASE_HZ))
    return [Core(chip, config) for config in dict.fromkeys(configs)]


def _options(core: Core) -> str:
    return " ".join(core.config.flags()) or "the defaults"


def check(subject: Subject) -> Finding:
    """A property counts once. It must be proved on every core that it applies to, and covered on one."""
    if subject.cores[0].dut:
        raise NotApplicable("the proofs rest on our own cores' latencies and registers")
    cores = cores_to_prove(subject.cores)
    found = {}
    for core, proofs in subject.each(_prove, cores):
        subject.show(f"{core.chip} with {_options(core)} is done")
        found[core] = proofs
    by_claim: defaultdict[Property, dict[Core, Proof]] = defaultdict(dict)
    for core in cores:
        for proof in found[core]:
            by_claim[proof.claim][core] = proof

    rows, problems = [], []
    for claim, results in by_claim.items():
        faults = [
            f"with {_options(core)}, {proof.detail}" for core, proof in results.items() if not proof.proved
        ]
        if not any(proof.covered for proof in results.values()):
            faults.append("the stimulus does not reach its cover")
        problems += [f"{claim.name}: {fault}" for fault in faults[:1]]
        says = "\n".join([claim.statement, *faults])
        rows.append(
            (Status.MISSED if faults else Status.MET, claim.name, ", ".join(claim.rules), says, len(results))
        )
    tables = [
        Table("Properties", ("Status", "Property", "Rules", "Says", "Cores"), rows),
        Table("Cores", ("Options", "Properties"), [(_options(core), len(found[core])) for core in cores]),
    ]
    figure = f"{Tally(len(rows) - len(problems), len(rows))} proved and covered"
    return Finding(figure, problems if rows else ["nothing was proved"], tables, {"properties": len(rows)})


GATE = Gate(
    "proofs",
    "Proofs",
    "Each property is proved under every option, and covered",
    check,
    about="Each property is stated at the core's ports and proved by induction, from any power-up state. "
    "It counts once, however many cores it is proved on. A simulation shows that its case can arise.",
    reads=("rtl", "formal"),
)
