"""The gates, in the report's order."""

from sn75dp._signoff import code_coverage, functional_coverage, proofs, regression, rules, synthesis
from sn75dp._signoff.cdc import gate as cdc
from sn75dp._signoff.gate import Core, Finding, Gate, Status, Subject, Table
from sn75dp._signoff.mutation import gate as mutation


def _prove(core: Core) -> list[proofs.Proof]:
    return proofs.prove(core.chip, core.verilog, core.config)


def _check_proofs(subject: Subject) -> Finding:
    rows, problems = [], []
    for core, found in subject.each(_prove, subject.cores):
        subject.show(f"{core.name} is done")
        for proof in found:
            good = proof.proved and proof.covered
            rows.append((Status.MET if good else Status.MISSED, f"{proof.statement}\n{proof.detail}"))
            if not good:
                problems.append(f"{core.name}: {proof.name}: {proof.detail}")
    return Finding(f"{len(rows) - len(problems)}/{len(rows)} proved", problems, [Table("", ("", ""), rows)])


SIMULATED = (regression.GATE, rules.GATE, functional_coverage.GATE, code_coverage.GATE)
GATES = (
    *SIMULATED,
    getattr(proofs, "GATE", Gate("proofs", "Proofs", "Each is proved", _check_proofs)),
    mutation.GATE,
    synthesis.GATE,
    cdc.GATE,
)
