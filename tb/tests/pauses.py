"""Random times that land where the contract has its edges."""

import random

from sn75dp.models.limits import NS, US, Window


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
