"""`--scheduler`, on a cluster of our own on the loopback interface."""

import shutil
import socket
import subprocess
import sys

import psutil
import pytest
from flow_support import COMMAND, ROOT, altered, assert_refused, cases, environment, sn75dp, traces

distributed = pytest.importorskip("distributed", reason="the cluster extra is not installed")

RANDOM_TEST = "redriver_random_straps_leave_no_memory"


class Cluster:
    def __init__(self, directory):
        self.directory, self.workers = directory, []
        self.local = distributed.LocalCluster(
            n_workers=0, host="127.0.0.1", protocol="tcp", dashboard_address="127.0.0.1:0", processes=False
        )
        self.address = self.local.scheduler_address

    def add_worker(self, name, **variables):
        """Each has a directory of its own."""
        home = self.directory / name
        home.mkdir()
        options = ["--name", name, "--nthreads", "1", "--no-nanny", "--no-dashboard", "--host", "127.0.0.1"]
        self.workers.append(
            subprocess.Popen(
                [sys.executable, "-m", "distributed.cli.dask_worker", self.address, *options],
                cwd=home,
                env=environment(TMPDIR=str(home), **variables),
                stderr=subprocess.DEVNULL,
            )
        )
        self.local.wait_for_workers(len(self.workers), timeout=60)

    def close(self):
        for worker in self.workers:
            worker.kill()
            worker.wait()
        self.local.close()


@pytest.fixture
def cluster(tmp_path):
    cluster = Cluster(tmp_path)
    yield cluster
    cluster.close()


def test_results_equal_a_local_run_s_though_a_worker_is_killed(cluster, tmp_path):
    edit = ("? 6 : 3;", "? 6 : {en, vod_ctl, pre_ctl, eq_ctl} == 8'h56 ? 4 : 3;")  # some seeds find it
    core = altered(tmp_path, edit, chip="sn75dp119")
    arguments = ["regress", "--dut", core, "--seeds", "6"]
    sn75dp(*arguments, "-o", tmp_path / "local")
    for name in ("first", "second"):
        cluster.add_worker(name)
    command = [*COMMAND, *arguments, "--scheduler", cluster.address, "-o", tmp_path / "remote"]
    with subprocess.Popen(command, env=environment(), stdout=subprocess.PIPE, text=True) as run:
        run.stdout.readline()
        core.unlink()  # the workers get the source from the client, not from the disk
        victim = psutil.Process(cluster.workers[0].pid)
        while not victim.children():
            assert run.poll() is None, "the run ended before the worker had a test to lose"
        victim.kill()
        run.stdout.read()
    assert run.returncode == 1
    assert traces(tmp_path / "remote") == traces(tmp_path / "local")
    failed = [key for key, case in cases(tmp_path / "remote").items() if case["failure"]]
    assert 0 < len(failed) < len(cases(tmp_path / "remote"))
    for name, seed in failed:
        assert "RED-2" in (tmp_path / "remote" / "logs" / f"{name}-seed{seed}.log").read_text()


def test_a_worker_with_another_version_is_refused_by_name(cluster, tmp_path):
    package = tmp_path / "site" / "sn75dp"
    shutil.copytree(ROOT / "sn75dp", package)
    for folder in ("formal", "models", "rtl", "tb"):
        shutil.copytree(ROOT / folder, package / folder)
    with (package / "models" / "limits.py").open("a") as file:
        file.write("# another version\n")
    cluster.add_worker("stale-node", PYTHONPATH=str(package.parent))
    done = sn75dp("regress", RANDOM_TEST, "--scheduler", cluster.address, "-o", tmp_path)
    assert_refused(done, "worker stale-node is refused", "version")


def test_a_scheduler_that_is_not_there_is_named(tmp_path):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        assert_refused(sn75dp("regress", "--scheduler", address, "-o", tmp_path), "cannot reach", address)
