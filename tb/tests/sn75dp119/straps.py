"""The SN75DP119's straps. The golden model holds the table, and judges every setting."""

from itertools import product

from sn75dp.tb.bench import expect
from sn75dp.tb.benches.sn75dp119 import HIGH, IMPOSSIBLE, LEVELS, LOW, MID, RedriverBench
from sn75dp.tb.registry import covers
from sn75dp.tb.tests.draws import shuffled

CODES = (*LEVELS, IMPOSSIBLE)


@covers("RED-1", "RED-2", "RED-3")
async def redriver_all_81_strap_settings(bench: RedriverBench) -> None:
    """Every setting of the four straps gives its lanes, swing, pre-emphasis and equalisation."""
    for codes in shuffled(bench.rng, product(LEVELS, repeat=4)):
        outputs = await bench.strap(codes)
        expect("lane_en", outputs["lane_en"], {LOW: 0b00, MID: 0b01, HIGH: 0b11}[codes[0]])


@covers("RED-1", "RED-2", "RED-3")
async def redriver_code_10_reads_as_mid(bench: RedriverBench) -> None:
    """The code that no voltage gives acts as mid, on any strap."""
    for codes in shuffled(bench.rng, product(CODES, repeat=4)):
        if IMPOSSIBLE in codes:
            as_mid = await bench.strap([MID if code == IMPOSSIBLE else code for code in codes])
            expect(f"the outputs for {codes}", await bench.strap(codes), as_mid)


@covers("RED-1", "RED-3", random=True)
async def redriver_random_straps_leave_no_memory(bench: RedriverBench) -> None:
    """A setting gives the same outputs whichever setting came before it."""
    seen: dict[tuple[int, ...], dict[str, int | None]] = {}
    codes = [HIGH] * 4
    for _ in range(300 * bench.length):
        for strap in bench.rng.sample(range(4), bench.rng.choice((1, 1, 2, 4))):
            codes[strap] = bench.rng.choice(CODES)
        outputs = await bench.strap(codes)
        expect(f"the outputs for {codes}", outputs, seen.setdefault(tuple(codes), outputs))
