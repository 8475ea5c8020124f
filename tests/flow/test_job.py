"""One job: its result is its own, and says what went wrong and when."""

import os
import shutil
from dataclasses import replace
from functools import cache

import pytest
import runner_bodies
from failing_bodies import (
    misses_an_edge,
    reports_the_collector,
    sees_a_move,
    waits_for_ever,
    wants_the_wrong_link,
)
from flow_support import SHORT_TEST, needs_icarus

from sn75dp._errors import UsageError
from sn75dp._flow import job as job_module
from sn75dp._flow.design import Source, core_design, own_design
from sn75dp._flow.generate import core_verilog
from sn75dp._flow.job import Job, run_job
from sn75dp._flow.simulators import ICARUS, VERILATOR, choose_simulator
from sn75dp.models._chips import CoreConfig
from sn75dp.models.limits import MS
from sn75dp.tb import registry
from sn75dp.tb._runner.protocol import TRACE_FILE, WAVES_FILE

CHIP = "sn75dp122a"
TIMER_TEST = "scenario_3_2_priority_plug_hands_over"
simulators = pytest.mark.parametrize("simulator", [pytest.param(ICARUS, marks=needs_icarus), VERILATOR])

# One build serves every test: a plusarg says what the core does, 7 µs after TMDS is plugged.
MISBEHAVIOUR = """
reg spin = 0;
reg [31:0] power_up;
initial $display("powered up as %h", power_up);
always @(posedge tmds_hpd_sink) begin
  #7000;
  if ($test$plusargs("error")) $error("FIFO %0d overflowed", 3);
  if ($test$plusargs("fatal")) $fatal(1, "cannot go on");
  if ($test$plusargs("assert")) assert (spin);
  if ($test$plusargs("finish")) $finish;
  if ($test$plusargs("hang")) while ($test$plusargs("hang")) spin = !spin;
  if ($test$plusargs("warn")) begin $warning("no harm"); $display("ERROR: none so far"); end
  if ($test$plusargs("never")) power_up = 0;
end
"""


@cache
def misbehaving_core():
    text = core_verilog(CHIP, CoreConfig()).replace("endmodule", f"{MISBEHAVIOUR}endmodule")
    return core_design(CHIP, CoreConfig(), [Source("core.v", text.encode())])


def misbehave(simulator, how, **options):
    test = registry.Test(runner_bodies.plugs_at_1_ms)
    return run_job(Job(misbehaving_core(), test, simulator=simulator, plusargs=(f"+{how}",), **options))


def job_of(test, **options):
    if isinstance(test, str):
        test = next(known for known in registry.all_tests() if known.name == test)
    else:
        test = registry.Test(test, ("SEL-2",), timeout=50 * MS)
    return Job(own_design(CHIP, CoreConfig()), test, **{"simulator": choose_simulator(None), **options})


@simulators
@pytest.mark.parametrize(
    ("how", "words"),
    [
        ("error", ["the core reported an error at core.v:", ": FIFO 3 overflowed"]),
        ("fatal", ["the core reported an error at core.v:", ": cannot go on"]),
        ("assert", ["the core reported an error at core.v:", "assert"]),
        ("finish", ["ended before the test did"]),
        ("hang", ["hung"]),
    ],
)
def test_the_core_s_own_failure_is_told_with_its_time(simulator, how, words):
    result = misbehave(simulator, how, timeout_s=3 if how == "hang" else 30)
    assert result.failure.startswith("at 1.007 ms, ") and all(word in result.failure for word in words)
    assert result.rule is None and not result.checked
    assert any("TMDS sink is plugged" in line for line in result.observed.story)
    assert misbehave(simulator, "warn").passed


def test_an_error_in_a_final_block_fails_one_of_our_own_tests():
    text = core_verilog(CHIP, CoreConfig()).replace(
        "endmodule", 'final $error("items were left");\nendmodule'
    )
    design = core_design(CHIP, CoreConfig(), [Source("core.v", text.encode())])
    result = run_job(replace(job_of(SHORT_TEST, simulator=VERILATOR), design=design))
    assert "items were left" in result.failure


def test_verilator_powers_up_by_the_seed_whatever_ran_before():
    logs = [misbehave(VERILATOR, "warn", seed=seed).log for seed in (1, 2, 1)]
    first, second, again = (log.partition("powered up as ")[2][:8] for log in logs)
    assert first == again != second


@needs_icarus
def test_the_trace_is_the_same_on_either_simulator_and_either_clock():
    jobs = [
        job_of(TIMER_TEST, simulator=ICARUS),
        job_of(TIMER_TEST, simulator=VERILATOR),
        job_of(TIMER_TEST, simulator=VERILATOR, free_clock=True),
    ]
    results = [run_job(job) for job in jobs]
    assert all(result.passed for result in results)
    assert len({result.observed.trace_hash for result in results}) == 1
    assert ["CORE-1" in result.observed.exercised for result in results] == [True, True, False]


def test_a_test_without_a_timer_does_not_show_core_1():
    assert "CORE-1" not in run_job(job_of(SHORT_TEST)).observed.exercised


@pytest.mark.parametrize(
    ("body", "message", "checked"),
    [
        (misses_an_edge, "hpd did not rise in 110 ns", True),
        (sees_a_move, "hpd had moved", True),
        (wants_the_wrong_link, "the enabled link was None; expected 1", True),
        (runner_bodies.claims_a_rule, "SEL-3: or so I say", True),
        (reports_the_collector, "collecting: True", True),
        (waits_for_ever, "still waiting after 50 ms", False),
        (runner_bodies.crashes, "the simulator crashed: Killed", False),
    ],
)
def test_a_test_s_own_failure_carries_no_rule(body, message, checked):
    result = run_job(job_of(body))
    assert message in result.failure and result.rule is None and result.checked == checked


def test_a_test_leaves_nothing_to_the_next():
    assert all(run_job(job_of(runner_bodies.needs_a_fresh_python)).passed for _ in range(2))


def test_an_inapplicable_test_neither_passes_nor_fails():
    result = run_job(job_of(runner_bodies.is_inapplicable))
    assert (result.passed, result.failed, result.left_out) == (False, False, "they need a teapot")


def test_a_job_reports_its_own_memory_and_not_its_caller_s():
    ballast = b"1" * 300_000_000
    assert 10e6 < run_job(job_of(SHORT_TEST)).observed.peak_memory_kb * 1024 < len(ballast)


@needs_icarus
def test_cocotb_s_runner_alone_gives_the_same_trace(monkeypatch):
    """The way that every simulator but Icarus and Verilator runs."""
    job = job_of(TIMER_TEST, simulator=ICARUS, trace=True)
    forked = run_job(job)
    monkeypatch.setattr(job_module, "FORKING", ())
    alone = run_job(job)
    assert alone.passed and alone.files[TRACE_FILE] == forked.files[TRACE_FILE]
    broken = core_design(CHIP, CoreConfig(), [Source("core.v", b"module sn75dp122a(; endmodule")])
    with pytest.raises(UsageError, match=r"does not compile:\n  core\.v:1"):
        run_job(replace(job, design=broken))


@needs_icarus
def test_a_user_s_environment_changes_nothing(monkeypatch, tmp_path):
    job = job_of(runner_bodies.needs_its_assertions, simulator=ICARUS, waves=True)
    expected = run_job(job)
    settings = """
        COVERAGE=1 COCOTB_USER_COVERAGE=1 COCOTB_LIBRARY_COVERAGE=1 COCOTB_TEST_FILTER=other COCOTB_ATTACH=600
        COCOTB_LIST_TESTS=1 COCOTB_PDB_ON_EXCEPTION=1 COCOTB_LOG_LEVEL=LOUD COCOTB_RESOLVE_X=bad RANDOM_SEED=x
        GPI_EXTRA=missing GPI_USERS=missing PYGPI_USERS=missing:main LIBPYTHON_LOC=/missing WAVES=maybe GUI=1
        SIM_CMD_PREFIX=false IVERILOG_DUMPER=fst VVP_WAIT_FOR_DEBUGGER=1 IVL_WAIT_FOR_DEBUGGER=1 VPI_TRACE=-
        PYTHONOPTIMIZE=2 PYTHONWARNINGS=error PYTHONINSPECT=1 PYTHONIOENCODING=ascii TMP=/missing
    """
    for setting in settings.split():
        monkeypatch.setenv(*setting.split("="))
    monkeypatch.setenv("SN75DP_CACHE", str(tmp_path / "a cache"))  # so that it builds and starts anew
    result = run_job(job)
    assert result.failure == expected.failure and "assertions are on" in result.failure
    assert b"$enddefinitions" in result.files[WAVES_FILE]


@needs_icarus
def test_a_simulator_that_cannot_start_fails_with_its_log(monkeypatch, tmp_path):
    (tmp_path / "vvp").write_text("#!/bin/sh\necho no licence today\nexit 3\n")
    (tmp_path / "vvp").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    assert shutil.which("vvp") == str(tmp_path / "vvp")
    result = run_job(job_of(SHORT_TEST, simulator=ICARUS, plusargs=("+a_new_server",)))
    assert "exit status 3" in result.failure and "no licence today" in result.log
