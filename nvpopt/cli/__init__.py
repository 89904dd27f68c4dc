"""The `nvpopt` command. Heavy modules are imported inside the commands, so that `--help` is quick."""

from __future__ import annotations

import os
import sys

from ..report.formatting.encoding import IN_ASCII

_THREADS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def main() -> None:
    for name in _THREADS:  # the matrices are small, and a figure must not depend on the number of workers
        os.environ.setdefault(name, "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=IN_ASCII)
    from . import basics, fitting, studies  # noqa: F401  (each adds its commands)
    from .common import app

    app(prog_name="nvpopt")
