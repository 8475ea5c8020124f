"""The gates, in the report's order."""

from sn75dp._signoff import code_coverage, functional_coverage, proofs, regression, rules, synthesis
from sn75dp._signoff.cdc import gate as cdc
from sn75dp._signoff.mutation import gate as mutation

SIMULATED = (regression.GATE, rules.GATE, functional_coverage.GATE, code_coverage.GATE)
GATES = (*SIMULATED, proofs.GATE, mutation.GATE, synthesis.GATE, cdc.GATE)
