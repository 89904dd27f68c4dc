"""The `nvpopt` command. Heavy modules are imported inside the commands, so that `--help` is quick."""

from __future__ import annotations

import gc
import os
import sys

from ..report.formatting.encoding import IN_ASCII

_THREAD_VARIABLES = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_OBJECTS_BETWEEN_COLLECTIONS = 100_000
"""The libraries create many objects as they load, and no garbage. By default Python would often search them."""


def main() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)

    # The matrices are small, and a figure must not depend on the number of workers.
    for name in _THREAD_VARIABLES:
        os.environ.setdefault(name, "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=IN_ASCII)
    from . import basics, fitting, studies  # noqa: F401  (each adds its commands)
    from .common import app

    app(prog_name="nvpopt")
