"""A regression survives its tests, and a test's result is its own."""

import signal
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from failing_bodies import (
    misses_an_edge,
    reports_the_collector,
    sees_a_move,
    waits_for_ever,
    wants_the_wrong_link,
)
from flow_support import (
    COMMAND,
    SHORT_TEST,
    added,
    altered,
    assert_all_passed,
    cases,
    environment,
    needs_icarus,
    sn75dp,
    traces,
)

from sn75dp._flow.cache import cached
from sn75dp._flow.design import own_design
from sn75dp._flow.job import Job, run_job
from sn75dp._flow.simulators import choose_simulator
from sn75dp.models._chips import CoreConfig
from sn75dp.models.limits import MS
from sn75dp.tb import registry
from sn75dp.tb._runner import workloads

RANDOM_TEST = "redriver_random_straps_leave_no_memory"
PLUGS_TMDS = "scenario_3_1_other_port_is_ignored"
HANG = added("reg spin = 0; always @(posedge tmds_hpd_sink) while (tmds_hpd_sink) spin = !spin;")


def test_a_seed_replays_alone_with_the_same_trace(tmp_path):
    assert_all_passed(sn75dp("regress", "--chip", "sn75dp119", "--seeds", 3, "-o", tmp_path / "all"))
    assert_all_passed(sn75dp("sim", RANDOM_TEST, "--seed", 3, "-o", tmp_path / "one"))
    together = traces(tmp_path / "all")
    assert traces(tmp_path / "one") == {(RANDOM_TEST, 3): together[RANDOM_TEST, 3]}
    assert len({together[RANDOM_TEST, seed] for seed in (1, 2, 3)}) == 3


def test_failures_are_grouped_under_their_shortest_replay(tmp_path):
    core = altered(tmp_path, ("? 11 : 7;", "? 12 : 7;"), chip="sn75dp119")
    done = sn75dp("regress", RANDOM_TEST, "--dut", core, "--seeds", 4, "-o", tmp_path)
    runs = cases(tmp_path)
    _, seed = min(runs, key=lambda key: (float(runs[key]["sim_time_duration"]), key))
    assert done.returncode == 1 and done.stdout.endswith("0 passed, 4 failed\n")
    assert done.stdout.count("replay:") == 1 and f"--seed {seed} " in done.stdout
    assert "and 3 more like it" in done.stdout

    done = sn75dp("regress", "--dut", core, "--seeds", 50, "--fail-fast", "-j", 1, "-o", tmp_path)
    assert done.returncode == 1 and len(cases(tmp_path)) == 1


@needs_icarus
@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (HANG, "hung"),
        (added("always @(posedge tmds_hpd_sink) $finish;"), "ended before the test did"),
        (added('always @(posedge tmds_hpd_sink) $fatal(1, "\\033[31m<b>");'), "error at sn75dp122a.v"),
    ],
)
def test_a_simulator_that_dies_or_hangs_fails_that_test_alone(edit, message, tmp_path):
    core = altered(tmp_path, edit)
    done = sn75dp("sim", PLUGS_TMDS, SHORT_TEST, "--dut", core, "--timeout", 6, "-o", tmp_path)
    assert done.stdout.endswith("1 passed, 1 failed\n") and done.returncode == 1
    assert message in cases(tmp_path)[PLUGS_TMDS, 1]["failure"]


@needs_icarus
def test_a_slow_simulator_has_not_hung(tmp_path):
    """Seconds of dense traffic, in less simulated time than the watchdog's interval."""
    core = altered(tmp_path)
    assert_all_passed(
        sn75dp("sim", "rom_repeats_its_last_byte", "--dut", core, "--timeout", 6, "-o", tmp_path)
    )


@pytest.fixture
def hanging(tmp_path):
    """A run whose first test has passed and whose second simulator spins, with that simulator."""
    command = [
        *COMMAND,
        "sim",
        SHORT_TEST,
        PLUGS_TMDS,
        "-j1",
        "--dut",
        altered(tmp_path, HANG),
        "-o",
        tmp_path,
    ]
    default_sigint = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(
        command, env=environment(), stdout=subprocess.PIPE, text=True, preexec_fn=default_sigint
    ) as run:
        next(line for line in run.stdout if "PASS" in line)
        while not (children := psutil.Process(run.pid).children()):
            time.sleep(0.05)
        yield run, children[0]
        run.terminate()


@needs_icarus
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_leaves_results_and_no_process(number, hanging, tmp_path):
    run, simulator = hanging
    run.send_signal(number)
    assert run.stdout.read().endswith("Interrupted: 1 of 2 tests did not run\n1 passed, 0 failed\n")
    assert run.wait() == 130 and not simulator.is_running()
    assert list(cases(tmp_path)) == [(SHORT_TEST, 1)]


@needs_icarus
def test_a_killed_simulator_is_a_failure(hanging, tmp_path):
    run, simulator = hanging
    simulator.kill()
    assert run.wait() == 1
    assert "crashed" in cases(tmp_path)[PLUGS_TMDS, 1]["failure"]


def failure_of(body):
    test = registry.Test(body, timeout=50 * MS)
    return run_job(
        Job(own_design("sn75dp122a", CoreConfig()), test, simulator=choose_simulator(None))
    ).failure


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (waits_for_ever, "still waiting after 50 ms"),
        (misses_an_edge, "hpd did not rise in 110 ns"),
        (sees_a_move, "hpd had moved"),
        (wants_the_wrong_link, "the enabled link was None; expected 1"),
    ],
)
def test_the_bench_s_own_checks_can_fail(body, message):
    assert message in failure_of(body)


def test_the_garbage_collector_is_on_again_when_a_test_runs():
    assert "collecting: True" in failure_of(reports_the_collector)


def test_concurrent_runs_build_once_and_a_failed_build_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("SN75DP_CACHE", str(tmp_path))
    builders = []

    def build(directory):
        builders.append(threading.get_ident())
        time.sleep(0.1)
        (directory / "made").touch()

    with pytest.raises(ZeroDivisionError):
        cached("kind", "key", lambda directory: 1 / 0)
    with ThreadPoolExecutor(4) as threads:
        assert all(threads.map(lambda _: (cached("kind", "key", build) / "made").exists(), range(4)))
    assert len(builders) == 1
    assert cached("kind", "another key", build) != cached("kind", "key", build)


def test_a_job_reports_its_own_memory_and_not_its_caller_s():
    ballast = b"1" * 300_000_000
    job = Job(
        own_design("sn75dp122a", CoreConfig()), registry.Test(workloads.handovers), 1, choose_simulator(None)
    )
    assert 10e6 < run_job(job).observed.peak_memory_kb * 1024 < len(ballast)
