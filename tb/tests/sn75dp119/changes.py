"""One strap moves, and the others hold."""

from itertools import permutations, product

from sn75dp.tb.bench import expect
from sn75dp.tb.benches.sn75dp119 import IMPOSSIBLE, LEVELS, RedriverBench
from sn75dp.tb.registry import covers


@covers("CORE-4", "RED-1")
async def redriver_settles_after_each_change_of_one_strap(bench: RedriverBench) -> None:
    """Each strap goes from each code to each other and back, and the outputs return with it."""
    for en, strap, (one, other) in product(LEVELS, range(4), permutations((*LEVELS, IMPOSSIBLE), 2)):
        codes = [en, *bench.rng.choices(LEVELS, k=3)]
        seen = []
        for code in (one, other, one):
            codes[strap] = code
            seen.append(await bench.strap(codes))
        expect(f"the outputs on the way back to {codes}", seen[2], seen[0])
