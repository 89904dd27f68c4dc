"""Recorded answers from tables: telling a wide table from a long one, and which column holds what."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from itertools import chain, islice
from pathlib import Path

from ..account import Understood
from ..errors import InputError, listed, suggestion
from ..files.folders import common_home
from ..files.headers import offer
from ..files.layout import Layout
from ..files.tables import Table
from ..files.text import Row
from .headers import PREVIEW_ROWS, ROLE_HEADERS
from .long_answers import LongAnswers
from .outcomes import Outcomes
from .selection import column_named, nothing_selected
from .spellings import is_right
from .version_files import VersionFile
from .wide_answers import read_wide


def layout_for(truth: str) -> Layout:
    return Layout("outcomes", {}, log=True, streams=True, anchor=truth)


def _candidates(table: Table, role: str, taken: Collection[int]) -> list[int]:
    """The columns whose headers suit a role, the likeliest first."""
    free = {key: index for index, key in enumerate(table.keys) if index not in taken}
    return [free[header] for header in ROLE_HEADERS[role] if header in free]


def _item_column(candidates: list[int], head: list[Row], version: int | None) -> int:
    """Where several versions share a table, an item comes up more than once. A running `id` of the rows does not."""
    if version is None or len({cells[version] for _, cells in head}) == 1:
        return candidates[0]
    for column in candidates:
        repeats = len({cells[column] for _, cells in head}) < len(head)
        once_for_each_version = len({(cells[column], cells[version]) for _, cells in head}) == len(head)
        if repeats and (once_for_each_version or column == candidates[0]):
            return column
    return candidates[0]


def _answer_column(table: Table, candidates: list[int], head: list[Row], truth: int) -> int:
    """Data sets call their truth `answer`. So that yields to a prediction, if it only repeats the truth."""
    first, *others = candidates
    is_copy = all(is_right(cells[first], cells[truth]) for _, cells in head if cells[truth].strip())
    if table.keys[first] != "answer" or not is_copy:
        return first
    for column in others:
        if "pred" in table.keys[column] or any(is_right(cells[column], cells[truth]) for _, cells in head):
            return column
    return first


def _roles(table: Table, head: list[Row], stated: Mapping[str, str], truth: int) -> dict[str, int]:
    """The columns of the version, the item and the answer, as far as they are stated or can be told."""
    for role in stated:
        if role not in ROLE_HEADERS:
            raise InputError(
                f"{table.place()}: answers have no column '{role}' to map. {suggestion(role, ROLE_HEADERS)}"
            )
    roles = {role: column_named(table, header, role) for role, header in stated.items()}
    taken = {truth, *roles.values()}
    versions, items, answers = (_candidates(table, role, taken) for role in ("version", "item", "answer"))
    if versions and "version" not in roles:
        roles["version"] = versions[0]
    if items and "item" not in roles:
        roles["item"] = _item_column(items, head, roles.get("version"))
    if answers and "answer" not in roles:
        roles["answer"] = _answer_column(table, answers, head, truth)
    return roles


def _is_long(head: list[Row], roles: dict[str, int], truth: int) -> bool:
    """It has columns for the version and the answer, and the first holds names and not answers."""
    if "version" not in roles or "answer" not in roles:
        return False
    return not any(cells[roles["version"]] == cells[truth] != "" for _, cells in head)


def _guesses(table: Table, roles: dict[str, int], stated: Collection[str]) -> tuple[str, ...]:
    return tuple(
        f"'{table.columns[roles[role]].header}' as the {role}"
        for role in ROLE_HEADERS
        if role in roles and role not in stated and table.keys[roles[role]] != role
    )


def read_answers(
    tables: Iterable[tuple[VersionFile, Table]], stated: Mapping[str, str], declared: Collection[str]
) -> Outcomes:
    """Each table comes with its file, which names no version if it holds those of all.

    `stated` are the user's headers for the roles, and `declared` the names in the versions table.
    """
    long = LongAnswers()
    files: list[Path] = []
    guesses_told: set[tuple[str, ...]] = {()}
    for file, table in tables:
        files.append(Path(table.file))
        if file.log:
            declared = {*declared, file.version}
        truth = column_named(table, table.layout.anchor, "truth")
        head = list(islice(table.rows, PREVIEW_ROWS))
        if not head:
            continue
        own_stated = {} if file.log else stated  # a harness's log has used them already
        roles = _roles(table, head, own_stated, truth)
        stated_as_long = bool(own_stated.keys() - {"item"})
        if not file.version and not stated_as_long and not _is_long(head, roles, truth):
            return read_wide(table, head, truth, roles.get("item"), declared)

        needed = ("item", "answer") if file.version else ("item", "version", "answer")
        for role in needed:
            if role not in roles:
                raise InputError(f"{table.place()}: no column is known to hold the {role}. Name it with {offer(role)}.")
        roles = {role: roles[role] for role in needed}
        guesses = _guesses(table, roles, own_stated)
        if guesses not in guesses_told:
            guesses_told.add(guesses)
            table.notes.append(Understood(f"{table.place()}: each row is read as one answer, with {listed(guesses)}."))
        long.read(table, chain(head, table.rows), truth, roles, file.version, "" if file.log else file.task)

    source = common_home(files)
    if not long.items:
        raise nothing_selected(source)
    return long.outcomes(table.columns[truth].header, source, table.notes, declared)
