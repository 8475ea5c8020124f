"""From evidence to a verdict."""

from collections.abc import Callable
from typing import Any, NamedTuple

from sn75dp._flow.results import group_failures
from sn75dp._signoff.code_coverage import KINDS, Tally
from sn75dp._signoff.evidence import GATES, SEEDS, ChipEvidence, Evidence, Request
from sn75dp._signoff.mutation import MIN_PERCENT

MET, MISSED, NOT_RUN, PARTIAL = "met", "missed", "not run", "partial"


class Finding(NamedTuple):
    """Of one gate on one chip."""

    figure: str
    problems: list[str]
    status: str = MET


class Gate(NamedTuple):
    name: str
    title: str
    threshold: str
    chips: dict[str, Finding]

    @property
    def status(self) -> str:
        found = {finding.status for finding in self.chips.values()}
        return next(status for status in (MISSED, NOT_RUN, PARTIAL, MET) if status in found)


class Verdict(NamedTuple):
    gates: list[Gate]
    passed: bool  # signed off
    succeeded: bool  # nothing that was asked for is missed
    headline: str


def _share(tally: Tally, what: str) -> str:
    return f"{tally.hit}/{tally.total} {what}"


def _regression(chip: ChipEvidence) -> Finding | None:
    if not chip.runs:
        return None
    problems = [
        f"{group[0].result.failure} (in {group[0].job.test.name}); replay: {group[0].replay}"
        for group in group_failures(chip.runs)
    ]
    if len(chip.runs) < chip.planned:
        problems.append(f"{chip.planned - len(chip.runs)} runs did not take place")
    return Finding(_share(Tally(sum(run.result.passed for run in chip.runs), chip.planned), "runs"), problems)


def _rules_met(chip: ChipEvidence) -> dict[str, bool]:
    return {rule: any(claim.status == "passed" for claim in claims) for rule, claims in chip.rules().items()}


def _rules(chip: ChipEvidence) -> Finding | None:
    if not chip.runs:
        return None
    met = _rules_met(chip)
    problems = [f"{rule} has no passing test that names and exercises it" for rule in met if not met[rule]]
    for test in chip.tests:
        if not test.rules:
            problems.append(f"{test.name} names no rule")
        problems += [
            f"{test.name} names {rule}, no rule of this chip" for rule in test.rules if rule not in met
        ]
    return Finding(_share(Tally(sum(met.values()), len(met)), "rules"), problems)


def _functional(chip: ChipEvidence) -> Finding | None:
    if not chip.bins:
        return None
    problems = []
    for group in chip.groups:
        goals = [group.key(values) for values in group.bins if values not in group.impossible]
        problems += [f"{key} was not hit" for key in goals if not chip.bins[key]]
        problems += [f"{key} was hit, but is left out as impossible" for key in chip.wrongly_excluded(group)]
    return Finding(_share(chip.functional(), "bins"), problems)


def _code(chip: ChipEvidence) -> Finding | None:
    if not any(core.code.hits for core in chip.cores):
        return None
    problems = []
    for core in chip.cores:
        if not core.code.hits:
            problems.append(f"{core.name}.v: no passing run measured it")
        problems += [
            f"{core.name}.v:{at.line}: {item} is not covered" for item, at in core.code.holes().items()
        ]
        problems += [f"{core.name}.v: {stale}" for stale in core.code.stale_waivers()]
    figures = map(_share, map(chip.code, KINDS), ("lines", "branches", "toggles"))
    waived = sum(len(core.code.waivers) for core in chip.cores)
    return Finding(", ".join([*figures, *[f"{waived} waived"] * bool(waived)]), problems)


def _proofs(chip: ChipEvidence) -> Finding | None:
    if not chip.proofs:
        return None
    proofs = [(core, proof) for core, proofs in chip.proofs.items() for proof in proofs]
    problems = [f"{core}: {p.name}: {p.detail}" for core, p in proofs if not (p.proved and p.covered)]
    figure = _share(Tally(len(proofs) - len(problems), len(proofs)), "proved and covered")
    problems += [f"{core.name}: nothing was proved" for core in chip.cores if not chip.proofs.get(core.name)]
    return Finding(figure, problems)


def _killed(chip: ChipEvidence) -> Tally:
    killed, survived = (
        (chip.mutation.count("killed"), chip.mutation.count("survived")) if chip.mutation else (0, 0)
    )
    return Tally(killed, killed + survived)


def _mutation(chip: ChipEvidence) -> Finding | None:
    if not chip.mutation:
        return None
    killed, equivalent = _killed(chip), chip.mutation.count("equivalent")
    figure = f"{_share(killed, 'killed')} ({killed.percent or 0:g} %), {equivalent} proved equivalent"
    return Finding(figure, list(chip.mutation.problems))


def _synthesis(chip: ChipEvidence) -> Finding | None:
    if not (found := chip.synthesis):
        return None
    speed = f", {found.fmax_mhz:g} MHz" if found.fmax_mhz else ""
    return Finding(f"{found.luts} LUT4{speed}", list(found.problems))


_GATES: dict[str, tuple[str, str, Callable[[ChipEvidence], Finding | None]]] = {
    "regression": (
        "Regression",
        f"All pass: both ROM modes, {SEEDS} seeds, and Icarus if installed",
        _regression,
    ),
    "rules": ("Rules", "Each rule is exercised by a passing test that names it", _rules),
    "functional": ("Functional coverage", "100 % of the bins", _functional),
    "code": ("Code coverage", "100 % of lines, branches and toggles; no stale waiver", _code),
    "proofs": ("Proofs", "Each property is proved for all time, and has a cover trace", _proofs),
    "mutation": ("Mutation", f"{MIN_PERCENT} % killed, of those not proved equivalent", _mutation),
    "synthesis": ("Synthesis", "No latch or loop; size and speed on an iCE40 LP384", _synthesis),
}


def _find(name: str, chip: ChipEvidence, request: Request) -> Finding:
    if name not in request.gates:
        return Finding("", [], NOT_RUN)
    obstacles = [chip.obstacles[name]] if name in chip.obstacles else []
    if not (finding := _GATES[name][2](chip)):
        return Finding("did not run", obstacles or ["it did not run"], MISSED)
    problems = obstacles + finding.problems
    if name == "regression" and request.seeds < SEEDS and not request.partial:
        problems.append(f"a sign-off takes {SEEDS} seeds, and this run had {request.seeds}")
    status = MISSED if problems else PARTIAL if name == "regression" and request.partial else MET
    return Finding(finding.figure, problems, status)


def judge(evidence: Evidence) -> Verdict:
    request = evidence.request
    gates = [
        Gate(name, *_GATES[name][:2], {chip.name: _find(name, chip, request) for chip in evidence.chips})
        for name in GATES
    ]
    missed = [gate.title.lower() for gate in gates if gate.status == MISSED]
    passed = all(gate.status == MET for gate in gates)
    if passed:
        headline = f"Signed off: {', '.join(request.chips)} met all {len(gates)} gates"
    elif missed:
        headline = f"Not signed off: missed {', '.join(missed)}"
    else:
        headline = (
            f"Not a sign-off: a partial run, with no fault in {len(request.gates)} of {len(gates)} gates"
        )
    return Verdict(gates, passed, not missed, headline)


def summary(evidence: Evidence, verdict: Verdict) -> dict[str, Any]:
    """summary.json. What was not measured is null."""
    chips = {}
    for chip in evidence.chips:
        met = _rules_met(chip)
        chips[chip.name] = {
            "runs": len(chip.runs),
            "failures": sum(not run.result.passed for run in chip.runs),
            "rules": Tally(sum(met.values()), len(met)).percent if chip.runs else None,
            **{kind: chip.code(kind).percent for kind in KINDS},
            "functional": chip.functional().percent if chip.bins else None,
            "mutation": _killed(chip).percent,
            "mutants": len(chip.mutation.mutants) if chip.mutation else None,
            "luts": chip.synthesis.luts if chip.synthesis else None,
            "fmax_mhz": chip.synthesis.fmax_mhz if chip.synthesis else None,
            "sha256": {core.name: core.sha256 for core in chip.cores},
            "problems": {
                gate.name: problems for gate in verdict.gates if (problems := gate.chips[chip.name].problems)
            },
        }
    return {
        "format": 1,
        "passed": verdict.passed,
        "gates": {gate.name: gate.status for gate in verdict.gates},
        "chips": chips,
        "seeds": evidence.request.seeds,
        "config": vars(evidence.request.config),
        "tools": evidence.tools,
        "seconds": round(evidence.seconds),
    }
