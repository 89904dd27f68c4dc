"""Which files hold the answers of which version, where a mapping, a pattern or a folder is given."""

from __future__ import annotations

import glob
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from ..account import Unread
from ..errors import InputError, Place
from ..files.folders import is_system_file, left_out_notes
from ..files.text import clean
from .harness_logs import Log, identify, is_harness_summary

_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".jsonl", ".ndjson")

HoldsAnswers = Callable[[Path], bool]


class VersionFile(NamedTuple):
    version: str
    task: str
    """What tells the file from the version's others, such as a subject. Empty if the items need no such prefix."""
    path: Path
    log: Log | None = None
    """If a harness wrote it."""


def _may_be_data(path: Path) -> bool:
    return path.is_file() and not is_system_file(path) and not path.name.lower().startswith((".", "readme"))


def _matches(folder: Path, given: str) -> list[Path]:
    """The file itself, what a folder holds, or what a pattern matches."""
    path = folder / given
    if os.path.isfile(path):
        return [path]
    if os.path.isdir(path):
        return sorted(path.iterdir())
    return [folder / match for match in sorted(glob.glob(given, root_dir=folder, recursive=True))]


def _with_subfolders(paths: list[Path]) -> list[Path]:
    """The paths, with each folder replaced by all the files below it."""
    files = []
    for path in paths:
        if path.is_dir() and not is_system_file(path) and not path.name.startswith("."):
            files += [inner for inner in sorted(path.rglob("*")) if inner.is_file()]
        else:
            files.append(path)
    return files


def _logs_among(paths: Iterable[Path]) -> dict[Path, Log]:
    files = [path for path in paths if _may_be_data(path) and not is_harness_summary(path)]
    converted = {path.with_suffix(".eval") for path in files if path.suffix == ".json"}
    logs = {path: identify(path) for path in files if path not in converted}
    return {path: log for path, log in logs.items() if log is not None}


def _tables_among(paths: list[Path], holds_answers: HoldsAnswers) -> list[Path]:
    """The files that are meant as tables, going by their suffix or, failing that, by their content.

    One that cannot be read stays if others of its suffix hold answers: a damaged table is an error, and no litter.
    """
    files = list(filter(_may_be_data, paths))
    suffixes = set(_TABLE_SUFFIXES)
    for file in files:
        if file.suffix.lower() not in suffixes and holds_answers(file):
            suffixes.add(file.suffix.lower())
    return [file for file in files if file.suffix.lower() in suffixes] or files


def _files_in(paths: list[Path], holds_answers: HoldsAnswers | None, notes: list[str]) -> dict[Path, Log | None]:
    """The logs and, with `holds_answers`, the other tables. Subfolders count only if there are none above them."""
    logs = _logs_among(paths)
    if not logs and any(path.is_dir() for path in paths):
        tables_above = holds_answers and any(map(holds_answers, filter(_may_be_data, paths)))
        if not tables_above:
            paths = _with_subfolders(paths)
            logs = _logs_among(paths)

    others = [path for path in paths if path not in logs and not (logs and is_harness_summary(path))]
    tables: list[Path] = []
    if holds_answers and logs:
        # Beside logs that name their task, any other table is a summary or a price list.
        if not any(log.task for log in logs.values()):
            tables = [path for path in others if _may_be_data(path) and holds_answers(path)]
    elif holds_answers:
        tables = _tables_among(others, holds_answers)
    if logs or tables:
        notes += left_out_notes([path for path in others if path not in tables], "table of answers")
    return {path: logs.get(path) for path in paths if path in logs or path in tables}


def _folder_names(paths: Iterable[Path]) -> dict[Path, str]:
    """For each file, the name of its folder or, if all those have one name, of the highest folder that differs."""
    homes = {path: Path(os.path.abspath(path)).parent for path in paths}
    distinct = set(homes.values())
    if len(distinct) == 1 or len({home.name for home in distinct}) > 1:
        return {path: clean(home.name) for path, home in homes.items()}
    shared = Path(os.path.commonpath(list(distinct)))
    return {path: clean((*home.relative_to(shared).parts, home.name)[0]) for path, home in homes.items()}


def _named(files: dict[Path, Log | None], given: Path) -> list[VersionFile]:
    """A log may name its version. Otherwise the name is what differs in the paths."""
    folders = _folder_names(files)
    logs = [log for log in files.values() if log is not None and (log.model or log.task)]
    if len(logs) == len(files):
        return [VersionFile(log.model or folders[log.path], log.task, log.path, log) for log in logs]

    stems = {path: clean(path.stem) for path in files}
    for names in (folders, stems):
        if len(set(names.values())) == len(files) > 1:
            return [VersionFile(names[path], "", path, log) for path, log in files.items()]
    places = {(folders[path], stems[path]) for path in files}
    if len(set(folders.values())) > 1 and len(places) == len(files):
        return [VersionFile(folders[path], stems[path], path, log) for path, log in files.items()]
    raise InputError(f"{given}: this is not one file for each version. Give 'file: {{VERSION: FILE, …}}'.")


def _latest_runs(files: list[VersionFile], notes: list[str]) -> list[VersionFile]:
    """One file for each version and task. Both harnesses put the time in a log's name, so the last name is newest."""
    latest = {(file.version, file.task): file for file in sorted(files, key=lambda file: file.path.name)}
    for file in files:
        kept = latest[file.version, file.task]
        if kept is not file:
            problem = f"this log is left out, since {kept.path.name} is a later run of {file.version} on that task."
            remedy = "Remove one, or name each run as a version: 'file: {VERSION: FILE, …}'."
            notes.append(Unread("row", Place(str(file.path)), file.path.name, problem, remedy))
    return [file for file in files if latest[file.version, file.task] is file]


def _of_mapping(
    folder: Path, given: Mapping[str, object], holds_answers: HoldsAnswers | None, notes: list[str]
) -> list[VersionFile]:
    files = []
    for version, source in given.items():
        path = folder / str(source)
        log_of = {} if os.path.isfile(path) else _files_in(_matches(folder, str(source)), holds_answers, notes)
        if not log_of:
            log_of = {path: identify(path)}
        for path, log in log_of.items():
            task = clean(path.stem) if len(log_of) > 1 else ""
            files.append(VersionFile(str(version), (log and log.task) or task, path, log))
    # With one file each, a log that was renamed still belongs with the others.
    if len(files) == len(given) and not all(file.task for file in files):
        return [file._replace(task="") for file in files]
    return files


def version_files(
    folder: Path, given: object, holds_answers: HoldsAnswers | None, notes: list[str]
) -> list[VersionFile]:
    """The files, or none if `given` is one table of all versions. Without `holds_answers`, only logs are sought."""
    if isinstance(given, dict):
        files = _of_mapping(folder, given, holds_answers, notes)
    elif not isinstance(given, str):
        return []
    elif os.path.isfile(folder / given):
        log = identify(folder / given)
        files = _named({log.path: log}, log.path) if log and (log.model or log.task) else []
    else:
        matched = _files_in(_matches(folder, given), holds_answers, notes)
        files = _named(matched, folder / given) if matched else []

    harnesses = {file.log.harness: file.path for file in files if file.log}
    if len(harnesses) > 1:
        raise InputError(
            f"{harnesses['Inspect']}: this log of Inspect lies with those of lm-eval, such as {harnesses['lm-eval']}. "
            "Their items cannot be matched, so name the folder of one harness."
        )
    return _latest_runs(files, notes)
