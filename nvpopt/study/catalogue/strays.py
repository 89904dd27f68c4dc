"""Names that may be slips of the pen.

A stray module is a further one in series, from which every design must buy. A stray common-cause group makes a row
independent, and the search favours it.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence

from ..account import Unread
from ..errors import Place
from ..files.text import column_key
from ..schema.fields import names_in
from .modules import Module

_SHORTEST_MISTYPED_WORD = 5
"""Letters. Shorter words that differ in one are mostly meant to, as in 'pump A' and 'pump B'."""
_LONGEST_NAME = 60


def _words(name: str) -> list[str]:
    """In lower case and in the singular, as far as spelling shows it."""
    words = re.findall(r"[^\W\d_]+|\d+|[+#]", column_key(name).casefold().replace("(s)", ""))
    return [_singular(word) for word in words]


def _singular(word: str) -> str:
    if len(word) <= 3:
        return word
    return re.sub(r"(?<=[sxz])es$|(?<=[cs]h)es$|(?<!s)s$", "", re.sub("ies$", "y", word))


def _less_a_letter(words: list[str]) -> Iterator[str]:
    """Two names share one of these if a letter was dropped, added, changed, or swapped with the next."""
    for index, word in enumerate(words):
        if word.isalpha() and len(word) >= _SHORTEST_MISTYPED_WORD:
            for letter in range(len(word)):
                yield "".join([*words[:index], word[:letter], word[letter + 1 :], *words[index + 1 :]])


def _own_rows(module: Module) -> list[Place]:
    return [
        table.place(index)
        for table in (module.versions, module.hardware)
        for index, row in enumerate(table.rows)
        if row.module == module.name
    ]


def _note(place: Place, name: str, problem: str, remedy: str) -> Unread:
    return Unread("cell", place, name, problem, f"{remedy} If it is a module of its own, list it under 'modules'.")


def stray_modules(modules: Sequence[Module], listed: Collection[str]) -> Iterator[Unread]:
    """The notes on modules whose name is nearly another's, or is a list of others. `listed` ones are meant."""
    places = {module.name: _own_rows(module) for module in modules if module.name}
    # Of two alike, the stray is the one that the study does not list, or else the one with fewer rows.
    names = sorted(places, key=lambda name: (name not in listed, -len(places[name])))
    by_spelling: dict[str, str] = {}
    by_slip: dict[str, str] = {}
    for name in names:
        words = _words(name)
        spelling = "".join(word if word.isalpha() else f"<{word}>" for word in words) or name
        slips = ["".join(words), *_less_a_letter(words)] if len(name) <= _LONGEST_NAME else []
        twin = by_spelling.get(spelling)
        if twin is None and any(map(str.isalpha, words)) and (len(places[name]) == 1 or listed):
            twin = next((by_slip[slip] for slip in slips if slip in by_slip), None)
        by_spelling.setdefault(spelling, name)
        for slip in slips:
            by_slip.setdefault(slip, name)

        if name in listed or not places[name]:
            continue
        parts = names_in(name)
        if len(parts) > 1 and any(part in places for part in parts):
            problem = f"the module '{name}' is taken as one name, and not as a list."
            yield _note(places[name][0], name, problem, "Give the part a row in each module.")
        elif twin:
            problem = f"the modules '{twin}' and '{name}' are taken as two names, so a design needs both."
            yield _note(places[name][0], name, problem, "If they are one, spell them alike.")


def _spelling_of_group(group: str) -> str:
    """What is left of a name without its case, its punctuation, a plural s, and the .0 of a whole number."""
    return re.sub(r"\.0+$|[\W_]+", "", group.casefold()).removesuffix("s")


def stray_groups(modules: Sequence[Module]) -> Iterator[Unread]:
    """The notes on groups whose name is nearly another's, or may say that there is no group."""
    first_places: dict[str, Place] = {}
    for module in modules:
        for row, group in enumerate(module.versions.datasheet("common_cause_group")):
            if group is not None:
                first_places.setdefault(group, module.versions.place(row))
    first_spellings: dict[str, str] = {}
    for group, place in first_places.items():
        spelling = _spelling_of_group(group)
        first = first_spellings.setdefault(spelling, group)
        if first != group:
            problem = f"'{group}' and '{first}' are two groups."
            yield Unread("cell", place, group, problem, "If they are one, spell it alike.")
        if spelling in ("no", "none", "0"):
            problem = f"'{group}' is taken as the name of a group."
            yield Unread("cell", place, group, problem, "For none, leave the cell empty. If it is one, rename it.")
