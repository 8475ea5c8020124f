"""What a test draws from its seed, where the rules leave it free."""

import random
from collections.abc import Iterable
from typing import TypeVar

from sn75dp.models.limits import MS, NS, US, Window
from sn75dp.tb.i2c_master import FAST, STANDARD, Timing

Item = TypeVar("Item")


def shuffled(rng: random.Random, items: Iterable[Item]) -> list[Item]:
    """Every case still runs, but from the state that another one left."""
    cases = list(items)
    rng.shuffle(cases)
    return cases


def short_pause(rng: random.Random) -> int:
    """Long enough for any output to settle, and far too short for a timer."""
    return rng.randrange(2 * US, 20 * US)


def interrupt(rng: random.Random) -> int:
    """The low on HPD with which a sink asks for attention."""
    return rng.randrange(MS // 2, MS)


def legal_timing(rng: random.Random, mode: Timing | None = None) -> Timing:
    """A host that keeps to the I²C specification, in `mode`, STANDARD or FAST, or else in either."""
    mode = mode or rng.choice((STANDARD, FAST))
    least_low, latest_data = (4700 * NS, 3450 * NS) if mode is STANDARD else (1300 * NS, 900 * NS)

    def at_least(time: int) -> int:
        return rng.choice((time, rng.randrange(time, time * 3 // 2)))

    low = at_least(least_low)
    high = at_least(max(mode.high, mode.low + mode.high - low))
    conditions = map(at_least, (mode.start_setup, mode.start_hold, mode.stop_setup, mode.bus_free))
    start_setup, start_hold, stop_setup, bus_free = conditions
    hold = rng.choice((0, rng.randrange(latest_data)))
    return Timing(low, high, start_setup, start_hold, stop_setup, bus_free, hold)


def random_pause(rng: random.Random, *timers: Window) -> int:
    """A race, a short pulse, a pulse of any size, or a time about one of `timers`."""
    luck = rng.random()
    if luck < 0.1:
        return rng.randrange(110 * NS)
    if luck < 0.3:
        return rng.randrange(100 * NS, 2 * US)
    if luck < 0.7:
        return round(US * 10 ** rng.uniform(0, 4))
    timer = rng.choice(timers)
    return rng.choice((timer.low - US, timer.high + 2 * US, rng.randrange(timer.low, timer.high)))


def near(rng: random.Random, expiry: int) -> int:
    """When to move a pin so that it meets, inside the core, a timer whose edge shows at `expiry`."""
    return expiry + rng.randrange(-160 * NS, 40 * NS)
