"""Recorded answers: from a wide table, a long one, or one file for each version."""

from __future__ import annotations

import glob
import os
from array import array
from collections.abc import Collection, Iterable, Mapping
from itertools import chain, islice
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, listed, shown, suggestion
from ..files.cells import unsaved_error
from ..files.folders import common_home, is_system_file, left_out_notes
from ..files.headers import Layout, offer
from ..files.json_lines import JSON_SUFFIXES
from ..files.tables import Table, read_table
from ..files.text import Row, clean, column_key
from .answer_codes import EMPTY, Collector, Spellings
from .outcomes import Outcomes, count_in

_ROLES = {
    "item": "item item_id id doc_id question_id sample_id example_id instance_id task_id test_id uid index idx test "
    "case sample image file question prompt input",
    "version": "version model model_name model_id system engine classifier provider service implementation",
    "answer": "answer prediction predicted pred predicted_label model_answer filtered_resps sampled output response "
    "completion result",
}
"""The headers under which a long table has each, the likeliest first."""
_CELLS_AT_ONCE, _PREVIEW = 200_000, 1000
_ABSENT = -1
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".jsonl", ".ndjson")


def layout_for(truth: str) -> Layout:
    return Layout("outcomes", {}, log=True, streams=True, anchor=truth)


def _holds_answers(path: Path, options: Mapping[str, Any]) -> bool:
    truth = str(options["truth"])
    try:
        table = read_table(path, layout_for(truth), [], options.get("sheet"), options.get("encoding"))
        _column(table, truth, "truth")
    except InputError:
        return False
    return True


def _tables_among(paths: list[Path], options: Mapping[str, Any]) -> set[Path]:
    """The files that are meant as tables, going by their suffix or, failing that, by their content.

    One that cannot be read stays if others of its suffix hold answers: a damaged table is an error, and no litter.
    """
    files = [
        path
        for path in paths
        if path.is_file() and not is_system_file(path) and not path.name.lower().startswith((".", "readme"))
    ]
    suffixes = set(_TABLE_SUFFIXES)
    for file in files:
        if file.suffix.lower() not in suffixes and _holds_answers(file, options):
            suffixes.add(file.suffix.lower())
    return {file for file in files if file.suffix.lower() in suffixes} or set(files)


def files_of_versions(folder: Path, options: Mapping[str, Any], notes: list[str]) -> dict[str, str]:
    """Each version's file, if a mapping, a pattern or a folder is given. The names are what differs in the paths."""
    given = options["file"]
    if isinstance(given, dict):
        return {str(name): str(file) for name, file in given.items()}
    if not isinstance(given, str) or os.path.isfile(folder / given):
        return {}
    if os.path.isdir(folder / given):
        matches = glob.glob(os.path.join(glob.escape(given), "*"), root_dir=folder, include_hidden=True)
    else:
        matches = glob.glob(given, root_dir=folder)
    paths = {match: folder / match for match in sorted(matches)}
    tables = _tables_among(list(paths.values()), options)
    notes += left_out_notes([path for path in paths.values() if path not in tables], "table of answers")
    files = [match for match, path in paths.items() if path in tables]
    for names in ([clean(Path(file).parent.name) for file in files], [clean(Path(file).stem) for file in files]):
        if len(set(names)) == len(files) > 1:
            return dict(zip(names, files, strict=True))
    if matches:
        raise InputError(f"{folder / given}: this is not one file for each version. Give 'file: {{VERSION: FILE, …}}'.")
    return {}


def _column(table: Table, header: str, role: str) -> int:
    headers = [column.header for column in table.columns]
    found = [i for i, each in enumerate(headers) if each == header]
    found = found or [i for i, each in enumerate(headers) if column_key(each) == column_key(header)]
    if len(found) != 1:
        problem = "appears twice. Keep one." if found else f"is not there. {suggestion(header, filter(None, headers))}"
        raise InputError(f"{table.place()}: the column '{header}', given for {role}, {problem}")
    return found[0]


def _roles(table: Table, stated: Mapping[str, str], truth: int) -> dict[str, int]:
    for role in stated.keys() - _ROLES.keys():
        raise InputError(f"{table.place()}: answers have no column '{role}' to map. {suggestion(role, _ROLES)}")
    found = {role: _column(table, header, role) for role, header in stated.items()}
    keys = {key: index for index, key in enumerate(table.keys) if index not in (truth, *found.values())}
    for role, headers in _ROLES.items():
        if role not in found and (known := [keys[header] for header in headers.split() if header in keys]):
            found[role] = known[0]
    return found


def _why_no_version(cells: list[str], truths: list[str], is_item: bool) -> str | None:
    spellings = Spellings()
    own, right = (np.array([spellings[cell] for cell in column]) for column in (cells, truths))
    given, hits = own[own != EMPTY], int(((own == right) & (own != EMPTY)).sum())
    counting = len(cells) > 5 and all(map(str.isdigit, cells)) and set(np.diff([int(x[-15:]) for x in cells])) == {1}
    if counting or (len(set(given)) == len(cells) > (1 if is_item else 7) and hits <= 0.02 * len(cells)):
        return "looks like an ID"
    if len(given) > 7 and not np.isin(given, right).any():
        return "holds none of the right answers"
    return "looks like an ID" if is_item and not hits else None


def _version_columns(
    table: Table, head: list[Row], truth: int, item: int | None, versions: Collection[str]
) -> list[int]:
    """A column that the versions table names is a version in any case."""
    found, truths = [], [cells[truth] for _, cells in head]
    for index, (key, header, _) in enumerate(table.columns):
        if index == truth or not key or (key == "count" and header not in versions):
            continue
        named = header in versions or header.partition(".")[2] in versions
        if not named and (reason := _why_no_version([cells[index] for _, cells in head], truths, index == item)):
            table.notes.append(f"{table.place()}: the column '{header}' {reason}, so it is not taken for a version.")
        else:
            found.append(index)
    return found


def _wide(table: Table, head: list[Row], truth: int, item: int | None, versions: Collection[str]) -> Outcomes:
    columns = _version_columns(table, head, truth, item, versions)
    names = [table.columns[index].header for index in columns]
    if table.file.lower().endswith(JSON_SUFFIXES) and len({name.partition(".")[0] for name in names}) == 1 < len(names):
        names = [name.partition(".")[2] or name for name in names]  # all are keys of one inner record
    if not names or len(set(names)) < len(names):
        raise InputError(
            f"{table.place()}: the header must name each version once, above answers that are written like those "
            f"under '{table.columns[truth].header}'. For a long table, name its columns with {offer('version')}."
        )
    weight = next((i for i, key in enumerate(table.keys) if key == "count" and i not in (truth, *columns)), None)
    collector, pick, rows = Collector(), itemgetter(truth, *columns), chain(head, table.rows)
    while block := list(islice(rows, 1 + _CELLS_AT_ONCE // len(table.columns))):
        spellings, cells = Spellings(), chain.from_iterable(pick(cells) for _, cells in block)
        numbers = np.fromiter(map(spellings.__getitem__, cells), dtype=np.int32).reshape(len(block), -1)
        if spellings.unsaved:
            raise unsaved_error(spellings.unsaved, table.place(next(n for n, own in block if spellings.unsaved in own)))
        counts = [1 if weight is None else count_in(own[weight], f"{table.place(line)}: count") for line, own in block]
        collector.add(np.ascontiguousarray(numbers.T), np.array(counts, dtype=np.int64), spellings)
    return collector.outcomes(names, table.columns[truth].header, table.file, table.notes)


class _Long:
    """Gathers rows that each hold one version's answer to one item."""

    def __init__(self) -> None:
        self.spellings, self.items, self.truths = Spellings(), dict[str, int](), array("i")
        self.answers: dict[str, array[int]] = {}

    def read(self, table: Table, rows: Iterable[Row], truth: int, roles: dict[str, int], version: str) -> None:
        pick = itemgetter(roles["item"], roles.get("version", 0), roles["answer"], truth)
        for line, cells in rows:
            item, name, answer, right = pick(cells)
            if problem := self._add(clean(item), version or clean(name), self.spellings[answer], self.spellings[right]):
                raise InputError(f"{table.place(line)}: {problem}")
            if self.spellings.unsaved:
                raise unsaved_error(self.spellings.unsaved, table.place(line))

    def _add(self, item: str, version: str, answer: int, truth: int) -> str | None:
        if not item or not version:
            return "the item or the version is empty. Fill it in."
        if (row := self.items.setdefault(item, len(self.items))) == len(self.truths):
            self.truths.append(truth)
        if truth != EMPTY and self.truths[row] not in (EMPTY, truth):
            return (
                f"the item '{shown(item)}' had another right answer before. Give each item its own ID, and one truth."
            )
        self.truths[row] = self.truths[row] or truth
        own = self.answers.setdefault(version, array("i"))
        own.extend([_ABSENT] * (row + 1 - len(own)))
        if own[row] != _ABSENT:
            return f"{version} has a second answer to the item '{shown(item)}'. Keep one."
        own[row] = answer
        return None

    def outcomes(self, truth: str, source: str, notes: list[str]) -> Outcomes:
        numbers = np.full((1 + len(self.answers), len(self.items)), _ABSENT, dtype=np.int32)
        for row, own in zip(numbers, [self.truths, *self.answers.values()], strict=True):
            row[: len(own)] = own
        absent = (numbers[1:] == _ABSENT).sum(axis=1).tolist()
        if lacking := [f"{name} ({n:,})" for name, n in zip(self.answers, absent, strict=True) if n]:
            notes.append(f"{source}: some items have no row for {listed(lacking)}. That counts as no answer.")
        collector = Collector()
        collector.add(np.maximum(numbers, EMPTY, out=numbers), np.ones(len(self.items), dtype=np.int64), self.spellings)
        return collector.outcomes(list(self.answers), truth, source, notes)


def read_answers(tables: Iterable[tuple[str, Table]], stated: Mapping[str, str], versions: Collection[str]) -> Outcomes:
    """Each table comes with the name of the version whose answers it holds, or with none if it holds those of all."""
    long, files = _Long(), list[Path]()
    for version, table in tables:
        truth, head = _column(table, table.layout.anchor, "truth"), list(islice(table.rows, _PREVIEW))
        roles = _roles(table, stated, truth)
        if not version and not stated.keys() - {"item"} and not _is_long(head, roles, truth):
            return _wide(table, head, truth, roles.get("item"), versions)
        for role in [role for role in _ROLES if role not in roles and not (role == "version" and version)]:
            raise InputError(f"{table.place()}: no column is known to hold the {role}. Name it with {offer(role)}.")
        if not files and (
            guessed := [role for role in roles if role not in stated and table.keys[roles[role]] != role]
        ):
            readings = [
                f"'{table.columns[roles[role]].header}' as the {role}"
                for role in guessed
                if role != "version" or not version
            ]
            table.notes.append(f"{table.place()}: each row is read as one answer, with {listed(readings)}.")
        long.read(table, chain(head, table.rows), truth, roles, version)
        files.append(Path(table.file))
    return long.outcomes(table.columns[truth].header, common_home(files), table.notes)


def _is_long(head: list[Row], roles: dict[str, int], truth: int) -> bool:
    """It has columns for the version and the answer, and the first holds names and not answers."""
    if "version" not in roles or "answer" not in roles:
        return False
    return not any(cells[roles["version"]] == cells[truth] != "" for _, cells in head)
