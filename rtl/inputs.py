"""Bringing asynchronous pins into the clk domain. Nothing here needs a reset: it all flushes."""

from sn75dp.rtl.hdl import Block, Signal, always, always_comb, bit, block, concat, instances, word


@block
def synchronise(clk: Signal, pin: Signal, level: Signal) -> Block:
    """`level` is `pin`, two cycles later.

    Name each instance `..._sync`. Attributes and constraints find the two flip-flops by their
    names, `..._sync_meta` and `..._sync_stable`.
    """
    meta, stable = bit(), bit()

    @always(clk.posedge)
    def shift() -> None:
        meta.next = pin
        stable.next = meta

    @always_comb
    def output() -> None:
        level.next = stable

    return instances()


@block
def deglitch(clk: Signal, raw: Signal, level: Signal, samples: int) -> Block:
    """`level` takes `raw`'s value once `samples` samples in a row agree."""
    depth, all_high = samples - 1, 2**samples - 1
    history, window = word(depth), word(samples)

    @always_comb
    def gather() -> None:
        window.next = concat(history, raw)

    @always(clk.posedge)
    def vote() -> None:
        history.next = window[depth:]
        if window == 0 or window == all_high:
            level.next = raw

    return instances()
