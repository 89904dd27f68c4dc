"""The text of a first study, and the passages that every kind of it has."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Collection, Sequence
from pathlib import Path

from ...models.registry import problem_of
from ...problems.problem import Problem
from ...study.account import REFUSED_IF_STRICT, Unread
from ...study.document import Document, parse, yaml_scalar
from ...study.errors import Place
from ...study.study import checked_study
from ..warnings.account import input_notes

_WIDTH = 110
_COMMENTS_AT = 34


def comment(text: str, indent: str = "") -> list[str]:
    start = f"{indent}# "
    return textwrap.wrap(text, _WIDTH, initial_indent=start, subsequent_indent=start, break_long_words=False)


def remarked(line: str, remark: str) -> str:
    return f"{line:<{_COMMENTS_AT}}  # {remark}"


def problem_in(lines: Sequence[str], source: Path, folder: Path) -> Problem:
    """The study that some lines would be in `folder`. It is not written yet, so its errors name the user's file."""
    tree = parse("\n".join(lines), str(source)).tree
    return problem_of(checked_study(Document(tree, {(): Place(str(source))}, folder)))


def unread_in(problem: Problem) -> list[Unread]:
    """What a strict study would refuse."""
    notes = [note for note in input_notes(problem) if isinstance(note, Unread)]
    return [note for note in dict.fromkeys(notes) if note.kind in REFUSED_IF_STRICT]


def ignore_lines(columns: Sequence[str], notes: Sequence[Unread]) -> list[str]:
    """The key `ignore` of a table, for some columns and for the subjects of some notes, each with its reason."""
    lines = []
    for note in notes:
        # A note goes on to say what the reader did about it, which `ignore` now decides.
        reason = re.split(r", (?:so|and) (?!.*')", note.problem)[0].removesuffix(".")
        lines += comment(f"Left out, since {reason}.", "  ")
    names = dict.fromkeys([*columns, *(note.subject for note in notes)])
    if names:
        lines.append(f"  ignore: [{', '.join(map(yaml_scalar, names))}]")
    return lines


def named_in(problem: Problem, kinds: Collection[str]) -> list[Unread]:
    """What is unread and has a name of its own, such as the row 'Total', so that it can be ignored by that name."""
    return [note for note in unread_in(problem) if note.kind in kinds and f"'{note.subject}'" in note.problem]


def opening(source: Path, unread: Sequence[Unread]) -> list[str]:
    lines = comment(f"A first study of {source.name}. Each choice below is a guess: check it.")
    lines.append(f"name: {yaml_scalar(source.stem)}")
    if not unread:
        return [*lines, remarked("strict: true", "input that is neither read nor ignored is an error"), ""]
    lines += comment("Part of the input is unread, as each answer will say. Mend it, and then set 'strict' to true.")
    for note in unread:
        lines += comment(f"- {note.problem}")
    return [*lines, "strict: false", ""]


def question(spend: str, metric: str, meaning: str, limit: str) -> list[str]:
    """The front of two metrics, and how to ask for one design instead."""
    return [
        *comment(f"The best designs at each {spend}. {metric} is {meaning}."),
        f"minimize: [{spend}, {metric}]",
        *comment("For the one best design that meets a requirement, write instead:"),
        f"# minimize: {spend}",
        f"# subject_to: [{metric} <= {limit}]",
    ]
