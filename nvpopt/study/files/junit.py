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
        xml_files = [path for path in sorted(folder.glob(pattern)) if path.suffix.lower() == ".xml"]
        files = list(filter(_is_report, xml_files))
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
    stems = {path.stem for path in whole_paths}
    files_name_them = len(homes) == 1 or len(stems) == len(whole_paths) == len(homes)
    shared = os.path.commonpath(list(homes))
    versions = defaultdict(list)
    for path, file in whole_paths.items():
        name = path.stem if files_name_them else path.relative_to(shared).parts[0].removesuffix(".xml")
        versions[clean(name)].append(file)
    return versions


def reports(folder: Path, source: Any, notes: list[str]) -> dict[str, list[Path]]:
    """The files of each version. `source` is a folder, a pattern or a list, or maps each version to one."""
    passed_over: list[Path] = []
    if isinstance(source, dict) and source:
        versions = {name: _xml_files(folder, given, passed_over) for name, given in source.items()}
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
        if "&" in text[-12:]:  # a reference must not be cut in two
            text += self.file.readline(1000)
        return _FORBIDDEN.sub(" ", text)


def _events(path: Path, notes: list[str]) -> Iterator[tuple[str, Any]]:
    """The start and the end of each element."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import ParseError, iterparse

    # The parser knows few encodings, so it is handed text.
    declared = re.match(rb"""<\?xml[^>]*encoding=["']([\w.-]+)""", first_bytes(path, limits.UNPACKED_BYTES))
    encoding = None
    if declared and declared[1].lower() not in (b"utf-8", b"utf-16"):
        encoding = declared[1].decode()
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
    states = {_STATES.get(word) for word in words}
    if children.keys() & _FAILING or "xfail" in reason or "fail" in states:
        return "fail"
    unknown = [word for word in words if word not in _STATES]
    if unknown:
        notes.append(
            f"{path}: the state '{shown(unknown[0])}' is not known, so such a test counts as having no result."
        )
    if unknown or skipped is not None or "skip" in states:
        return "skip"
    return "pass"


def _case(element: Any, suites: list[str], path: Path, notes: list[str]) -> Case:
    name = ".".join(filter(None, [element.get("classname"), element.get("name")]))
    result = _result(element, path, notes)
    has_error = any(_tag(child) == "error" for child in element) or bool(_DID_NOT_LOAD.search(name))
    return Case(name, (element.get("file", ""), *suites), result, unloaded=result == "fail" and has_error)


def _is_broken(suite: Any, has_cases: bool) -> bool:
    """The suite itself failed: it says so, or it counts failures and lists no test."""
    if any(_tag(child) in ("error", "failure") for child in suite):
        return True
    counts_failures = any(suite.get(key, "0").strip("0") for key in ("errors", "failures"))
    return counts_failures and not has_cases


def _cases(path: Path, notes: list[str]) -> list[Case]:
    cases: list[Case] = []
    open_suites: list[str] = []
    cases_before: list[int] = []  # for each open suite
    depth = 0
    for event, element in _events(path, notes):
        depth += 1 if event == "start" else -1
        if depth > limits.NESTING:
            raise InputError(f"{path}: elements are nested more than {limits.NESTING} deep. Is it a JUnit report?")
        match event, _tag(element):
            case "start", "testsuite":
                open_suites.append(element.get("name", ""))
                cases_before.append(len(cases))
            case "end", "testsuite":
                name = open_suites.pop()
                if _is_broken(element, has_cases=len(cases) > cases_before.pop()):
                    cases.append(Case(f"the suite {name or path.name}", (), "fail", unloaded=True))
            case "end", "testcase":
                cases.append(_case(element, open_suites, path, notes))
                element.clear()
    return cases


def _innermost(suites: tuple[str, ...], count: int) -> tuple[str, ...]:
    return suites[-count:] if count else ()


def _depths(cases_by_version: Iterable[list[Case]]) -> dict[str, int]:
    """For each name that stands in several suites: how many of the innermost it takes to tell them apart.

    Suites do not name the other tests, since a runner often calls its suite after the version.
    """
    depths: dict[str, int] = defaultdict(int)
    for cases in cases_by_version:
        homes_by_name = defaultdict(set)
        for case in cases:
            homes_by_name[case.name].add(case.suites)
        for name, homes in homes_by_name.items():
            while len({_innermost(suites, depths[name]) for suites in homes}) < len(homes):
                depths[name] += 1
    return depths


def _count_unloaded(results: dict[str, dict[str, Verdict]], unloaded: dict[str, set[str]], notes: list[str]) -> None:
    """A suite that did not load shows as a failure that other versions lack, in place of tests that they have."""

    def some_version_lacks(test: str) -> bool:
        return any(test not in verdicts for verdicts in results.values())

    stand_ins = {version: set(filter(some_version_lacks, tests)) for version, tests in unloaded.items()}
    real_tests: dict[str, None] = {}
    for version, verdicts in results.items():
        real_tests |= dict.fromkeys(test for test in verdicts if test not in stand_ins[version])

    for version, verdicts in results.items():
        lost = [test for test in real_tests if test not in verdicts]
        if stand_ins[version] and lost:
            for test in stand_ins[version]:
                del verdicts[test]
            verdicts.update(dict.fromkeys(lost, "fail"))
            notes.append(
                f"{version} did not load {listed(sorted(stand_ins[version]), 4)}, so the {len(lost):,} "
                f"test(s) that it lacks count as failures."
            )
    for version, verdicts in results.items():
        unmatched = [test for test, verdict in verdicts.items() if verdict == "fail" and some_version_lacks(test)]
        if unmatched:
            notes.append(f"{version} fails {listed(unmatched, 4)}, which some other version has no result for.")


def junit_results(files: Mapping[str, list[Path]], notes: list[str]) -> dict[str, dict[str, Verdict]]:
    """For each version, the result of each test. Of several results of one test, the worst counts."""
    cases_by_version = {
        version: [case for path in paths for case in _cases(path, notes)] for version, paths in files.items()
    }
    depths = _depths(cases_by_version.values())
    results: dict[str, dict[str, Verdict]] = {}
    unloaded: dict[str, set[str]] = {}
    for version, cases in cases_by_version.items():
        first_file = files[version][0]
        if not cases:
            raise InputError(f"{first_file}: there is no <testcase> in it. Is it a JUnit report?")
        verdicts: dict[str, Verdict] = {}
        unloaded[version] = set()
        for case in cases:
            suites = _innermost(case.suites, depths[case.name])
            test = " > ".join(filter(None, [*suites, case.name]))
            verdicts[test] = max(verdicts.get(test, "skip"), case.result, key=_SEVERITY.index)
            if case.unloaded:
                unloaded[version].add(test)
        results[version] = verdicts
        repeats = len(cases) - len(verdicts)
        if repeats:
            notes.append(f"{first_file}: {repeats:,} result(s) of {version} repeat a test. The worst of each counts.")
    _count_unloaded(results, unloaded, notes)
    return results
