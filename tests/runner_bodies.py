"""cocotb tests that try the runner itself. The simulator imports them from here."""

import gc
import os
import signal

from sn75dp.models import limits
from sn75dp.models.limits import MS
from sn75dp.tb._config import Inapplicable
from sn75dp.tb.simtime import wait, wait_until


async def plugs_at_1_ms(bench):
    await bench.boot()
    await wait_until(MS)
    bench.tmds.plug()
    await wait(MS)


async def claims_a_rule(bench):
    raise AssertionError("SEL-3: or so I say")


async def crashes(bench):
    os.kill(os.getpid(), signal.SIGKILL)


async def is_inapplicable(bench):
    raise Inapplicable("they need a teapot")


async def needs_its_assertions(bench):
    await bench.boot()
    assert not bench, "assertions are on"


async def needs_a_fresh_python(bench):
    await bench.boot()
    assert gc.isenabled() and not hasattr(limits, "left_behind")
    limits.left_behind = True
