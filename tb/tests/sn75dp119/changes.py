"""One strap moves, and the others hold."""

from itertools import permutations, product

from sn75dp.tb.bench import expect
from sn75dp.tb.benches.sn75dp119 import IMPOSSIBLE, LEVELS, MID, RedriverBench
from sn75dp.tb.registry import covers


@covers("CORE-4", "RED-1")
async def redriver_settles_after_each_change_of_one_strap(bench: RedriverBench) -> None:
    for en, strap, (one, other) in product(LEVELS, range(4), permutations((*LEVELS, IMPOSSIBLE), 2)):
        codes = [en, MID, MID, MID]
        seen = []
        for codes[strap] in (one, other, one):
            seen.append(await bench.strap(codes))
        expect(f"the outputs on the way back to {codes}", seen[2], seen[0])
