"""A regression survives its tests, and a test's result is its own."""

import contextlib
import signal
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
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


def descendants(run):
    return psutil.Process(run.pid).children(recursive=True)


def is_spinning(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return not process.children() and process.cpu_times().user > 1.5


@pytest.fixture
def hanging(tmp_path):
    """A run whose first test has passed and whose second simulator spins, with that simulator."""
    command = [
        *COMMAND,
        "sim",
        SHORT_TEST,
        PLUGS_TMDS,
        "-j1",
        "--timeout=8",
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
        while not (spinning := [child for child in descendants(run) if is_spinning(child)]):
            time.sleep(0.05)
        yield run, spinning[0]
        run.terminate()


@needs_icarus
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_leaves_results_and_no_process(number, hanging, tmp_path):
    run, simulator = hanging
    run.send_signal(number)
    assert run.stdout.read().endswith("Interrupted: 1 of 2 tests did not run\n1 passed, 0 failed\n")
    assert run.wait() == 130 and not psutil.wait_procs([simulator], timeout=5)[1]
    assert list(cases(tmp_path)) == [(SHORT_TEST, 1)]


@needs_icarus
def test_a_killed_simulator_is_a_failure(hanging, tmp_path):
    run, simulator = hanging
    simulator.kill()
    assert run.wait() == 1
    assert "crashed" in cases(tmp_path)[PLUGS_TMDS, 1]["failure"]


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
