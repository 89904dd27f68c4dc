import os
import signal
from dataclasses import replace
from pathlib import Path

# The tests start many processes, and each would start a thread for every core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# They leave the user's own cache folder alone.
os.environ["XDG_CACHE_HOME"] = str(Path(__file__).parents[1] / ".pytest_cache")

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from nvpopt.cli import basics, fitting, studies  # noqa: F401  (they add the commands)
from nvpopt.cli.common import app
from nvpopt.models import registry
from nvpopt.solvers import tuning

settings.register_profile(
    "quick", derandomize=True, max_examples=40, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")

# A shell ignores SIGINT for a command in the background, and children inherit that. The tests of Ctrl-C need it.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def _own_folder_and_metrics(tmp_path, monkeypatch):
    """Each test works in an empty folder, and its plug-ins end with it."""
    monkeypatch.chdir(tmp_path)
    yield
    registry.plugged_in.clear()


@pytest.fixture
def tuned(monkeypatch):
    """`tuned(tuning, **changes)` sets how all searches of this test spend their time."""

    def use(chosen=tuning.DEFAULT, **changes):
        monkeypatch.setattr(tuning, "DEFAULT", replace(chosen, **changes))

    return use


@pytest.fixture
def cli():
    """Run a command in this process, and check its exit code. An exception fails the test."""

    def run(*arguments, code=0, columns=160):
        result = CliRunner().invoke(
            app, list(map(str, arguments)), catch_exceptions=False, env={"COLUMNS": str(columns)}
        )
        assert result.exit_code == code, result.output
        return result

    return run
