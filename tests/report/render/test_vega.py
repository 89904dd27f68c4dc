from pathlib import Path

import pytest

from nvpopt.report.render import vega


@pytest.fixture
def bundles(monkeypatch):
    """Counts the bundling, with the cache in the test's own folder."""
    made = []

    def bundled():
        made.append("window.π = 3;")
        return made[-1]

    monkeypatch.setattr(vega, "_bundled", bundled)
    monkeypatch.setattr(vega, "user_cache_path", lambda *_, **__: Path("cache"))
    return made


def in_a_new_process():
    return vega.vega_script.__wrapped__()


def test_a_second_run_does_not_bundle_again(bundles):
    assert [in_a_new_process(), in_a_new_process()] == ["window.π = 3;"] * 2
    assert len(bundles) == 1


@pytest.mark.parametrize("bytes_left", [0, 1, 12, -1])
def test_a_damaged_file_is_replaced(bundles, bytes_left):
    in_a_new_process()
    (path,) = Path("cache").iterdir()
    path.write_bytes(path.read_bytes()[:bytes_left])
    assert [in_a_new_process(), in_a_new_process()] == ["window.π = 3;"] * 2
    assert len(bundles) == 2


def test_a_cache_that_cannot_be_written_is_done_without(bundles):
    Path("cache").write_text("a file of the user's")
    assert in_a_new_process() == "window.π = 3;"
    assert Path("cache").read_text() == "a file of the user's"
