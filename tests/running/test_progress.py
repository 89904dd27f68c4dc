"""The line of progress, as a log gets it."""

from types import SimpleNamespace

from nvpopt.running import progress as progress_module


def lines_of(steps, monkeypatch, capsys):
    """Each step is a time, a stage, and how many of 100 are done."""
    clock = SimpleNamespace(monotonic=lambda: 0.0)
    monkeypatch.setattr(progress_module, "time", clock)
    progress = progress_module.Progress()
    for now, doing, done in steps:
        clock.monotonic = lambda now=now: now
        progress(doing, done, 100)
    return capsys.readouterr().err.splitlines()


def test_a_log_gets_a_line_every_ten_seconds_with_the_time_left(monkeypatch, capsys):
    steps = [(0, "Solving", 0), (5, "Solving", 1), (10, "Solving", 2), (15, "Solving", 40), (20, "Solving", 80)]
    expected = ["Solving: 2 of 100, about 8 min left", "Solving: 80 of 100, about 5 s left"]
    assert lines_of(steps, monkeypatch, capsys) == expected


def test_neither_resumed_points_nor_an_earlier_stage_count_towards_the_pace(monkeypatch, capsys):
    steps = [(0, "Solving", 0), (4, "Sampling", 0), (4.01, "Sampling", 50), (14, "Sampling", 60)]
    assert lines_of(steps, monkeypatch, capsys) == ["Sampling: 60 of 100, about 40 s left"]
