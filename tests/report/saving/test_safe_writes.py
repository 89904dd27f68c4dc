"""Result folders and journals on drives that cannot lock or sync."""

import errno
import itertools
import json
import os
from pathlib import Path
from types import SimpleNamespace

import pytest
from helpers import config

from nvpopt.running import journal

fcntl = pytest.importorskip("fcntl")
XIE = config("xie-2014")


def failing_with(name):
    def call(*_):
        raise OSError(getattr(errno, name), os.strerror(getattr(errno, name)))

    return call


@pytest.mark.parametrize("refusal", ["ENOLCK", "ENOSYS", "EOPNOTSUPP", "EINVAL"])
def test_a_drive_with_no_locks_takes_a_result_and_its_report(cli, monkeypatch, refusal):
    cli("check", XIE, "--out", "out")  # as from a machine on which locks work, which leaves its lock file
    monkeypatch.setattr(fcntl, "flock", failing_with(refusal))
    for folder in ("out", "new", "new"):
        cli("check", XIE, "--set", "horizon=77", "--out", folder)
        Path(folder, "report.html").unlink()
        cli("report", folder)
        assert "horizon: 77" in Path(folder, "study.yaml").read_text()
        assert Path(folder, "report.html").exists()


def test_a_drive_that_cannot_sync_takes_a_journal_and_a_result(cli, monkeypatch):
    monkeypatch.setattr(os, "fsync", failing_with("EINVAL"))
    minutes = itertools.count(step=60)  # so that the journal syncs at every point
    monkeypatch.setattr(journal, "time", SimpleNamespace(monotonic=lambda: next(minutes)))
    cli("sweep", XIE, "--vary", "horizon=60,120", "--jobs", 1, "--out", "out")
    assert len(json.loads(Path("out/result.json").read_text())["runs"]) == 2


def test_a_disk_that_fails_under_the_lock_is_still_a_message(cli, monkeypatch):
    monkeypatch.setattr(fcntl, "flock", failing_with("EIO"))
    assert os.strerror(errno.EIO) in cli("check", XIE, "--out", "out", code=2).stderr
    assert not Path("out/result.json").exists()
