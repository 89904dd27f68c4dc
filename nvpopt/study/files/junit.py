"""JUnit XML reports, as test runners really write them."""

from __future__ import annotations

import glob
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, Literal, NamedTuple, TextIO

from .. import limits
from ..errors import InputError, listed, shown
from .decode import first_bytes, open_text
from .folders import is_system_file, left_out_notes
from .text import clean

Verdict = Literal["pass", "fail", "skip"]
_SEVERITY: tuple[Verdict, ...] = ("skip", "pass", "fail")
_FAILING = {"failure", "error", "flakyFailure", "flakyError", "rerunFailure", "rerunError", "rerun"}
_STATES: dict[str, Verdict] = {
    **dict.fromkeys(("", "run", "pass", "passed", "success", "successful", "ok", "completed", "fixed"), "pass"),
    **dict.fromkeys(
        ("fail", "failed", "failure", "error", "errored", "broken", "regression", "flaky", "xfail"), "fail"
    ),
    **dict.fromkeys(("timeout", "timedout", "crash", "crashed", "exception", "aborted", "panicked"), "fail"),
    **dict.fromkeys(("skip", "skipped", "notrun", "disabled", "suppressed", "ignored", "pending", "todo"), "skip"),
}
_DID_NOT_START = re.compile(
    r"unable to find executable|required files? missing|failed to start|fixture dependency", re.I
)
_DID_NOT_LOAD = re.compile(
    r"failed to run|build failed|setup failed|collection failure|initializationError|\.[cm]?[jt]s$", re.I
)
# Colour codes and other control characters, raw or as references, which XML does not allow.
_FORBIDDEN = re.compile(
    r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|&#(?:0*(?:[0-8]|1[124-9]|2\d|3[01])|[xX]0*(?:[0-8bcefBCEF]|1[\da-fA-F]));"
)


class Case(NamedTuple):
    name: str
    suites: tuple[str, ...]
    result: Verdict
    unloaded: bool
    """It may stand for a suite that did not load, and not for a test."""


def _is_report(path: Path) -> bool:
    """A damaged XML file counts as one, since it must be an error and not be left out."""
    if not path.is_file() or is_system_file(path):
        return False
    try:
        return any(_tag(element) in ("testsuites", "testsuite", "testcase") for _, element in _events(path, []))
    except InputError:
        return path.suffix.lower() == ".xml"


def _reports_in(folder: Path) -> list[Path]:
    """Those in the folder itself or, if it has none, those at any depth below it."""
    for pattern in ("*", "**/*"):
        files = [path for path in sorted(folder.glob(pattern)) if path.suffix.lower() == ".xml" and _is_report(path)]
        if files:
            return files
    return []


def _xml_files(folder: Path, source: Any, passed_over: list[Path]) -> list[Path]:
    """The reports that `source` stands for. What else its folders and patterns hold is added to `passed_over`."""
    files, met = [], []
    for item in source if isinstance(source, list) else [source]:
        path = folder / str(item)
        if os.path.isfile(path):
            files.append(path)
            continue
        pattern = glob.escape(str(item)) if os.path.isdir(path) else str(item)
        for match in sorted(folder / name for name in glob.glob(pattern, root_dir=folder, recursive=True)):
            if match.is_dir():
                files += _reports_in(match)
                met += sorted(match.iterdir())
            elif _is_report(match):
                files.append(match)
            met.append(match)
    if not files:
        raise InputError(
            f"{folder / shown(source)}: there are no XML files here with tests. Give JUnit reports for each version."
        )
    used = {path for file in files for path in (file, *file.parents)}
    passed_over += [path for path in met if path not in used]
    return files


def _by_version(files: list[Path]) -> dict[str, list[Path]]:
    """The files name the versions or, if they are in several folders, those do."""
    whole_paths = {Path(os.path.abspath(file)): file for file in files}
    homes = {path.parent for path in whole_paths}
    files_name_them = len(homes) == 1 or len({path.stem for path in whole_paths}) == len(whole_paths) == len(homes)
    shared, versions = os.path.commonpath(list(homes)), defaultdict(list)
    for path, file in whole_paths.items():
        name = path.stem if files_name_them else path.relative_to(shared).parts[0].removesuffix(".xml")
        versions[clean(name)].append(file)
    return versions


def reports(folder: Path, source: Any, notes: list[str]) -> dict[str, list[Path]]:
    """The files of each version. `source` is a folder, a pattern or a list, or maps each version to one."""
    passed_over: list[Path] = []
    if isinstance(source, dict) and source:
        versions = {name: _xml_files(folder, own, passed_over) for name, own in source.items()}
    else:
        versions = _by_version(_xml_files(folder, source, passed_over))
    read = {file for files in versions.values() for file in files}
    notes += left_out_notes([path for path in passed_over if path not in read], "JUnit report of a version")
    return versions


class _Cleaned:
    """A text file without the characters that XML forbids."""

    def __init__(self, file: TextIO) -> None:
        self.file = file

    def read(self, size: int) -> str:
        text = self.file.read(size)
        text += self.file.readline(1000) if "&" in text[-12:] else ""
        return _FORBIDDEN.sub(" ", text)


def _events(path: Path, notes: list[str]) -> Iterator[tuple[str, Any]]:
    """The start and the end of each element."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import ParseError, iterparse

    # The parser knows few encodings, so it is handed text.
    declared = re.match(rb"""<\?xml[^>]*encoding=["']([\w.-]+)""", first_bytes(path, limits.UNPACKED_BYTES))
    encoding = declared[1].decode() if declared and declared[1].lower() not in (b"utf-8", b"utf-16") else None
    try:
        with open_text(path, limits.UNPACKED_BYTES, notes, encoding) as file:
            yield from iterparse(_Cleaned(file), ("start", "end"))
    except ParseError as error:
        raise InputError(
            f"{path}:{error.position[0]}: this is not well-formed XML ({error}). Write the report again."
        ) from None
    except DefusedXmlException:
        raise InputError(f"{path}: XML entities are not read. Write a plain report.") from None


def _tag(element: Any) -> str:
    return element.tag.rpartition("}")[2]


def _result(case: Any, path: Path, notes: list[str]) -> Verdict:
    """An expected failure, one that a rerun hid, and a program that did not start are all failures."""
    children = {_tag(child): child for child in case}
    skipped = children.get("skipped")
    reason = "" if skipped is None else f"{skipped.get('type', '')} {skipped.get('message', '')}"
    if _DID_NOT_START.search(reason):
        notes.append(f"{path}: {case.get('name')} did not start ({reason.strip()}), which counts as a failure.")
        return "fail"
    words = [re.sub(r"[\W_]", "", case.get(key, "").lower()) for key in ("status", "result")]
    if children.keys() & _FAILING or "xfail" in reason or "fail" in map(_STATES.get, words):
        return "fail"
    if unknown := [word for word in words if word not in _STATES]:
        notes.append(
            f"{path}: the state '{shown(unknown[0])}' is not known, so such a test counts as having no result."
        )
    return "skip" if unknown or skipped is not None or "skip" in map(_STATES.get, words) else "pass"


def _cases(path: Path, notes: list[str]) -> Iterator[Case]:
    suites: list[tuple[str, int]] = []
    depth = count = 0
    for event, element in _events(path, notes):
        depth, tag = depth + (1 if event == "start" else -1), _tag(element)
        if depth > limits.NESTING:
            raise InputError(f"{path}: elements are nested more than {limits.NESTING} deep. Is it a JUnit report?")
        if tag == "testsuite" and event == "start":
            suites.append((element.get("name", ""), count))
        elif tag == "testsuite":
            name, before = suites.pop()
            complains = any(element.get(key, "0").strip("0") for key in ("errors", "failures"))
            if any(_tag(child) in ("error", "failure") for child in element) or (complains and count == before):
                count += 1
                yield Case(f"the suite {name or path.name}", (), "fail", True)
        elif tag == "testcase" and event == "end":
            name, result = (
                ".".join(filter(None, map(element.get, ("classname", "name")))),
                _result(element, path, notes),
            )
            errs = any(_tag(child) == "error" for child in element) or bool(_DID_NOT_LOAD.search(name))
            count += 1
            yield Case(
                name, (element.get("file", ""), *(each for each, _ in suites)), result, result == "fail" and errs
            )
            element.clear()


def _depths(cases: Iterable[list[Case]]) -> dict[str, int]:
    """For each name that stands in several suites: how many of the innermost it takes to tell them apart.

    Suites do not name the other tests, since a runner often calls its suite after the version.
    """
    depths: dict[str, int] = defaultdict(int)
    for own in cases:
        homes = defaultdict(set)
        for case in own:
            homes[case.name].add(case.suites)
        for name, found in homes.items():
            while len(found) > 1 and len(
                {suites[len(suites) - min(depths[name], len(suites)) :] for suites in found}
            ) < len(found):
                depths[name] += 1
    return depths


def _count_unloaded(results: dict[str, dict[str, Verdict]], unloaded: dict[str, set[str]], notes: list[str]) -> None:
    """A suite that did not load shows as a failure that other versions lack, in place of tests that they have."""
    stand_ins = {
        version: {test for test in tests if any(test not in other for other in results.values())}
        for version, tests in unloaded.items()
    }
    real = dict.fromkeys(test for version, own in results.items() for test in own if test not in stand_ins[version])
    for version, own in results.items():
        lost = [test for test in real if test not in own]
        if stand_ins[version] and lost:
            for test in stand_ins[version]:
                del own[test]
            own.update(dict.fromkeys(lost, "fail"))
            notes.append(
                f"{version} did not load {listed(sorted(stand_ins[version]), 4)}, so the {len(lost):,} "
                f"test(s) that it lacks count as failures."
            )
    for version, own in results.items():
        unmatched = [
            t for t, result in own.items() if result == "fail" and any(t not in other for other in results.values())
        ]
        if unmatched:
            notes.append(f"{version} fails {listed(unmatched, 4)}, which some other version has no result for.")


def junit_results(files: Mapping[str, list[Path]], notes: list[str]) -> dict[str, dict[str, Verdict]]:
    """For each version, the result of each test. Of several results of one test, the worst counts."""
    cases = {version: [case for path in paths for case in _cases(path, notes)] for version, paths in files.items()}
    depths = _depths(cases.values())
    results: dict[str, dict[str, Verdict]] = {}
    unloaded: dict[str, set[str]] = {}
    for version, own in cases.items():
        if not own:
            raise InputError(f"{files[version][0]}: there is no <testcase> in it. Is it a JUnit report?")
        results[version], unloaded[version] = {}, set()
        for case in own:
            test = (
                " > ".join(filter(None, [*case.suites[-depths[case.name] :], case.name]))
                if depths[case.name]
                else case.name
            )
            results[version][test] = max(results[version].get(test, "skip"), case.result, key=_SEVERITY.index)
            unloaded[version] |= {test} if case.unloaded else set()
        if repeats := len(own) - len(results[version]):
            notes.append(
                f"{files[version][0]}: {repeats:,} result(s) of {version} repeat a test. The worst of each counts."
            )
    _count_unloaded(results, unloaded, notes)
    return results
