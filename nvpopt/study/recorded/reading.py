"""From a study's `outcomes` to the reader that suits them: of tables, of a harness's logs, or of JUnit reports."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..document import Document
from ..errors import InputError
from ..files.layout import Layout
from ..files.tables import Table, read_table
from .answer_tables import layout_for, read_answers
from .harness_logs import TRUTH, LogReader, runs_in
from .outcomes import Outcomes
from .result_tables import OUTCOMES, from_junit, from_table, from_version_tables
from .selection import Where, column_named, selected
from .version_files import VersionFile, version_files

OPTIONS = ("file", "sheet", "encoding", "columns", "failed", "missing", "junit", "truth", "where", "ignore")

OpenTable = Callable[[Any, Layout, list[str]], Table]
"""From a file's name or the rows themselves, a layout and the notes, to the table."""


def _where(document: Document, stated: Any) -> Where:
    where = {}
    if isinstance(stated, dict):
        where = {str(header): kept if isinstance(kept, list) else [kept] for header, kept in stated.items()}
    is_plain = all(isinstance(value, str | int | float) for kept in where.values() for value in kept)
    if not isinstance(stated, dict) or not is_plain:
        raise InputError(
            f"{document.place('outcomes', 'where')}: 'where' maps a column to the value, or the list of values, of "
            "the rows to keep, as in {filter: strict-match}."
        )
    return {header: [str(value) for value in kept] for header, kept in where.items()}


def _refuse(document: Document, options: Collection[str], keys: Collection[str], reason: str) -> None:
    for key in keys:
        if key in options:
            raise InputError(f"{document.place('outcomes', key)}: '{key}' {reason}. Remove it.")


def _with_closing_notes(outcomes: Outcomes, logs: LogReader) -> Outcomes:
    notes = [f"{outcomes.source}: {note}" for note in logs.closing_notes()]
    return replace(outcomes, notes=(*outcomes.notes, *notes))


def _read_answers(
    document: Document, options: Mapping[str, Any], where: Where, declared: Collection[str], open_table: OpenTable
) -> Outcomes:
    truth = str(options["truth"])
    layout = layout_for(truth)
    notes: list[str] = []
    logs = LogReader(truth, options["columns"], list(where), notes)

    def holds_answers(path: Path) -> bool:
        try:
            column_named(read_table(path, layout, [], options.get("sheet"), options.get("encoding")), truth, "truth")
        except InputError:
            return False
        return True

    def tables(files: list[VersionFile]) -> Iterator[tuple[VersionFile, Table]]:
        if not files:
            yield VersionFile("", "", Path()), selected(open_table(options["file"], layout, notes), where)
        for file in files:
            if file.log:
                document.sources.append(file.path)
                table = logs.table(file.log, file.task)
            else:
                table = open_table(_seen_from(document.folder, file.path), layout, notes)
            yield file, selected(table, where)

    files = version_files(document.folder, options["file"], holds_answers, notes)
    return _with_closing_notes(read_answers(tables(files), options["columns"], declared), logs)


def _seen_from(folder: Path, path: Path) -> str:
    """The name that gives `path` again when it is joined to `folder`."""
    return str(path.relative_to(folder) if path.is_relative_to(folder) else path)


def results_in_files(
    folder: Path, source: Any, missing: str | None, columns: Mapping[str, str], where: Where, sources: list[Path]
) -> Outcomes | None:
    """Pass and fail from JUnit reports or a harness's logs, or None if `source` is neither.

    The logs that are read are added to `sources`.
    """
    is_folder = isinstance(source, str) and os.path.isdir(folder / source)
    is_xml = isinstance(source, str) and source.lower().endswith(".xml")
    has_xml = is_folder and any((folder / source).rglob("*.[xX][mM][lL]"))
    notes: list[str] = []
    files = [] if is_xml or has_xml else version_files(folder, source, None, notes)
    if not files and not (is_xml or is_folder):
        return None
    if not files:
        if where:
            raise InputError(f"{folder / source}: 'where' picks rows, and JUnit reports have none. Remove it.")
        return from_junit(folder, source, missing)

    logs = LogReader(None, columns, list(where), notes)
    tables = []
    for file in files:
        if file.log is None:
            raise InputError(
                f"{file.path}: this is no log of lm-eval or Inspect. For answers, add 'truth: COLUMN'. For JUnit "
                "reports, write 'junit' in place of 'file'."
            )
        sources.append(file.path)
        tables.append((file.version, selected(logs.table(file.log, file.task), where)))
    return _with_closing_notes(from_version_tables(tables, missing, notes), logs)


def read_outcomes(
    document: Document, options: Mapping[str, Any], declared: Collection[str], open_table: OpenTable
) -> Outcomes:
    """`options` are the keys under `outcomes`, and `declared` the names in the versions table."""
    where = _where(document, options.get("where", {}))
    if "truth" in options:
        _refuse(document, options, ("failed", "missing", "junit"), "is for pass and fail, and not for answers")
        return _read_answers(document, options, where, declared, open_table)

    missing = options.get("missing")
    if "junit" in options:
        _refuse(document, options, ("where",), "picks rows, and JUnit reports have none")
        return from_junit(document.folder, options["junit"] or options["file"], missing)
    outcomes = results_in_files(document.folder, options["file"], missing, options["columns"], where, document.sources)
    if outcomes is not None:
        return outcomes
    table = open_table(options["file"], replace(OUTCOMES, stated=options["columns"]), [])
    return from_table(selected(table, where), options.get("failed"), missing, declared)


def options_for_logs(path: Path) -> dict[str, Any] | None:
    """The keys, beside `file`, with which a study reads the logs at `path`. None if no harness wrote them.

    Of several filters or epochs, `where` takes the first of each log.
    """
    logs = [file.log for file in version_files(Path(), str(path), None, []) if file.log]
    if not logs:
        return None
    runs = [runs_in(log) for log in logs]
    if all(len(names) == 1 for _, names in runs):
        return {"truth": TRUTH}
    key = runs[0][0]
    firsts = list(dict.fromkeys(names[0] for _, names in runs))
    return {"truth": TRUTH, "where": {key: firsts[0] if len(firsts) == 1 else firsts}}
