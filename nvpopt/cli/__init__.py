"""The `nvpopt` command. Heavy modules are imported inside the commands, so that `--help` is quick."""

from __future__ import annotations

import gc
import os
import sys

from ..report.formatting.encoding import IN_ASCII
from ..running.threads import ONE_THREAD

_OBJECTS_BETWEEN_COLLECTIONS = 100_000
"""The libraries create many objects as they load, and no garbage. By default Python would often search them."""


def main() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    for name, value in ONE_THREAD.items():
        os.environ.setdefault(name, value)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=IN_ASCII)
    from . import basics, fitting, studies  # noqa: F401  (each adds its commands)
    from .common import app

    app(prog_name="nvpopt")
