"""JUnit XML reports, as pytest and most CI systems write them."""

from __future__ import annotations

import glob
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .. import limits
from ..errors import InputError, Place
from .decode import first_bytes, open_text


def reports(folder: Path, source: Any) -> dict[str, Path]:
    """The report of each version. Unless `source` maps names to files, a file's stem is its version's name."""
    if isinstance(source, dict) and source:
        return {name: folder / str(file) for name, file in source.items()}
    files = []
    for item in source if isinstance(source, list) else [source]:
        path = folder / str(item)
        matches = (
            path.glob("*.xml") if path.is_dir() else (folder / name for name in glob.glob(str(item), root_dir=folder))
        )
        files += [path] if path.is_file() else sorted(matches)
    if not files:
        raise InputError(
            f"{folder / str(source)}: there are no XML files here. Give one JUnit report for each version."
        )
    if len({file.stem for file in files}) < len(files):
        raise InputError(
            f"{files[0]}: two reports have the same file name. Name them: 'junit: {{A: a/report.xml, …}}'."
        )
    return {file.stem: file for file in files}


def _events(path: Path) -> Iterator[tuple[str, Any]]:
    """The start and the end of each element."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import ParseError, iterparse

    # The parser knows few encodings, so it is handed text.
    declared = re.match(rb"""<\?xml[^>]*encoding=["']([\w.-]+)""", first_bytes(path, limits.UNPACKED_BYTES))
    try:
        with open_text(path, limits.UNPACKED_BYTES, [], declared[1].decode() if declared else None) as file:
            yield from iterparse(file, ("start", "end"))
    except ParseError as error:
        raise InputError(
            f"{path}:{error.position[0]}: this is not well-formed XML ({error}). Write the report again."
        ) from None
    except DefusedXmlException:
        raise InputError(f"{path}: XML entities are not read. Write a plain report.") from None


def junit_results(path: Path) -> Iterator[tuple[Place, str, str]]:
    """Each test's name and result: pass, fail or skip. An expected failure, and one that a rerun hid, are failures."""
    found = depth = 0
    for event, element in _events(path):
        depth += 1 if event == "start" else -1
        if depth > limits.NESTING:
            raise InputError(f"{path}: elements are nested more than {limits.NESTING} deep. Is it a JUnit report?")
        if event == "start" or element.tag.rpartition("}")[2] != "testcase":
            continue
        tags = {child.tag.rpartition("}")[2]: child.get("type", "") for child in element}
        result = "pass"
        if tags.keys() & {"failure", "error", "flakyFailure", "flakyError"} or "xfail" in tags.get("skipped", ""):
            result = "fail"
        elif "skipped" in tags or element.get("status", "").lower() in ("notrun", "skipped", "disabled"):
            result = "skip"
        found += 1
        yield Place(str(path)), f"{element.get('classname', '')}::{element.get('name', '')}", result
        element.clear()
    if not found:
        raise InputError(f"{path}: there is no <testcase> in it. Is it a JUnit report?")
