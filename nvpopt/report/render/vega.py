"""The JavaScript that draws a report's charts. It is part of each report, which so works offline.

Bundling it takes longer than most proofs, and its result depends only on the versions of two libraries. So it is kept
in the user's cache folder. If that cannot be read or written, it is bundled again.
"""

from __future__ import annotations

import gzip
import os
import zlib
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path


def _bundled() -> str:
    import altair
    import vl_convert

    # With a snippet of its own, vl-convert only bundles. Without, it starts V8, which aborts under any `ulimit -v`.
    vega_lite = ".".join(altair.VEGALITE_VERSION.split(".")[:2])
    return vl_convert.javascript_bundle("window.vegaEmbed = vegaEmbed;", vl_version=vega_lite)


def _keep(script: str, path: Path) -> None:
    """Another process never sees half of the file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{os.getpid()}.tmp")
    try:
        draft.write_bytes(gzip.compress(script.encode(), compresslevel=1))
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@cache
def vega_script() -> str:
    name = f"vega-{version('altair')}-{version('vl-convert-python')}.js.gz"
    path = user_cache_path("nvpopt", appauthor=False) / name
    with suppress(OSError, EOFError, zlib.error):  # gzip has a checksum, so a damaged file raises one of these
        script = gzip.decompress(path.read_bytes()).decode()
        if script:
            return script

    script = _bundled()
    with suppress(OSError):
        _keep(script, path)
    return script
