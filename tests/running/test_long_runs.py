"""Runs that are killed, fill the disk, or lose a worker. The clusters are started here, on loopback."""

import errno
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest
from helpers import COMMAND, config, example, without_clock
from studies import large_study

import nvpopt
from nvpopt.running import executors, workers

# The run that finds a trap at its horizon springs it: so the tests need no timing.
TRAP = """
import os, pathlib, nvpopt

def horizon_seen(batch):
    for trap in pathlib.Path({folder!r}).glob(f"trap-{{batch.setting('horizon'):g}}-*"):
        trap.unlink()
        os.kill(os.getpid(), int(trap.name.rpartition("-")[2]))
    return batch.votes * 0 + batch.setting("horizon")

nvpopt.register(horizon_seen, nvpopt.Metric("horizon_seen", "the horizon"))
"""
SWEEP = ["sweep", config("xie-2014"), "--vary", "horizon=100..111", "--plugin", "trap.py", "--json"]


@pytest.fixture(autouse=True)
def _plugin(tmp_path):
    (tmp_path / "trap.py").write_text(TRAP.format(folder=str(tmp_path)))


def data(result):
    return without_clock(json.loads(result.stdout))


def broken_run(number):
    Path(f"trap-105-{number}").touch()
    return subprocess.run([*COMMAND, *SWEEP, "--out", "out", "--jobs", "1"], capture_output=True, text=True)


@pytest.mark.parametrize(("number", "code"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_broken_run_resumes_and_ends_as_an_unbroken_one(cli, number, code):
    first = broken_run(int(number))
    assert first.returncode == code
    assert "Traceback" not in first.stderr
    assert code < 0 or len(data(first)["runs"]) == 5
    (journal,) = Path("out").glob("points-*.jsonl")
    assert len([*map(json.loads, journal.read_text().splitlines())]) == 5
    with journal.open("a") as file:
        file.write('{"point": "points 5", "resu')
    resumed = cli(*SWEEP, "--out", "out")
    assert "Resuming with 5 finished points" in resumed.stderr
    assert data(resumed) == data(cli(*SWEEP))
    assert not journal.exists()


def test_points_of_a_changed_study_are_never_mixed_in(cli):
    broken_run(9)
    changed = [*SWEEP, "--set", "costs.downtime=900"]
    result = cli(*changed, "--out", "out")
    assert "different study" in result.stderr
    assert data(result) == data(cli(*changed))


def test_points_are_not_resumed_after_a_module_that_the_plugin_imports_has_changed(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", ".")
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    Path("outer.py").write_text("from inner import scale\n")
    Path("inner.py").write_text("def scale(): return 1\n")
    sets = 'def horizon_seen(batch):\n    import outer\n    assert "a" in {"a", "b", "c", "d"}'
    Path("trap.py").write_text(Path("trap.py").read_text().replace("def horizon_seen(batch):", sets))
    for hash_seed, resumes in [("1", False), ("2", True)]:
        monkeypatch.setenv("PYTHONHASHSEED", hash_seed)
        assert ("Resuming with 5" in broken_run(9).stderr) == resumes
    Path("inner.py").write_text("def scale(): return 2\n")
    assert "different study, plug-in or command" in broken_run(9).stderr


def test_the_tasks_of_a_killed_local_worker_are_run_again(cli):
    Path("trap-105-9").touch()
    swept = cli(*SWEEP, "--jobs", 2)
    assert "A worker was lost" in swept.stderr
    assert data(swept) == data(cli(*SWEEP, "--jobs", 1))


def test_workers_that_keep_dying_end_the_run_with_a_message(cli, monkeypatch):
    monkeypatch.setattr(workers, "_RETRIES", 0)
    Path("trap-111-9").touch()
    assert "keep being killed" in cli(*SWEEP, "--jobs", 2, "--out", "out", code=2).stderr
    assert "Resuming with" in cli(*SWEEP, "--jobs", 1, "--out", "out").stderr


def test_a_full_disk_is_a_message_and_the_run_resumes(cli, monkeypatch):
    opened = Path.open

    def filling(path, mode="r", *rest, **keys):
        if mode == "a" and path.exists() and path.read_text().count("\n") == 3:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return opened(path, mode, *rest, **keys)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", filling)
        assert "No space left" in cli(*SWEEP, "--out", "out", code=2).stderr
    resumed = cli(*SWEEP, "--out", "out")
    assert "Resuming with 3" in resumed.stderr
    assert data(resumed) == data(cli(*SWEEP))


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, and the two workers. They run in a folder that holds no file of the study."""
    (home := tmp_path / "elsewhere").mkdir()
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, *loopback, "--scheduler-file", "scheduler.json"]
            process = stack.enter_context(subprocess.Popen(command, cwd=home, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", "0")
        workers = [start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", ".") for _ in range(2)]
        file = home / "scheduler.json"
        while scheduler.poll() is None and not (file.exists() and file.read_text().endswith("}")):
            time.sleep(0.1)
        from distributed import Client

        with Client(address := json.loads(file.read_text())["address"], set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, workers, scheduler


def test_a_cluster_gives_the_same_answers_and_outlives_a_worker(cli, cluster):
    address, workers, _ = cluster
    Path("trap-105-9").touch()
    swept = cli(*SWEEP, "--scheduler", address)
    assert {worker.poll() for worker in workers} == {None, -9}
    assert data(swept) == data(cli(*SWEEP))
    study = large_study(9, (1, 3, 5), 1e-4)
    for solver in ("exhaustive", "genetic"):
        here, there = (
            nvpopt.solve(study, solver=solver, evaluations=4000, **where).to_dict()
            for where in ({"jobs": 1}, {"scheduler": address})
        )
        assert without_clock(here) == without_clock(there)
    study = example("xie-2014", {"uncertain": {"horizon": {"distribution": "uniform", "low": 90, "high": 150}}})
    assert nvpopt.uncertainty(study, "A", samples=32, scheduler=address).equals(
        nvpopt.uncertainty(study, "A", samples=32)
    )


def test_one_worker_does_the_work_and_the_loss_of_all_is_said(cli, cluster, monkeypatch):
    address, (first, last), scheduler = cluster
    monkeypatch.setattr(executors, "PATIENCE", 1.0)
    first.kill()
    Path("trap-105-9").touch()  # if the work ran in this process, it would kill the test
    said = cli(*SWEEP, "--scheduler", address, "--out", "out", code=2).stderr
    assert (last.wait(), "has no workers. Waiting" in said) == (-9, True)

    monkeypatch.setattr(executors, "PATIENCE", 60.0)
    watch = executors.Cluster.watch
    monkeypatch.setattr(executors.Cluster, "watch", lambda own: (watch(own), scheduler.kill()))
    said = cli(*SWEEP, "--scheduler", address, "--out", "out", code=2).stderr
    assert "no longer answers" in said
    assert "Traceback" not in said
    assert "Resuming with" in cli(*SWEEP, "--out", "out").stderr
