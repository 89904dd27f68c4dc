"""Paths such as `versions.A.cost`, which name the inputs for overrides, sweeps and uncertainty."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from . import values
from .catalogue.columns import further_columns
from .catalogue.loading import inline_tables, plain_tree
from .document import Document, Keys, parse
from .errors import InputError, Place, suggestion
from .files.text import column_key
from .schema.fields import split_requirement
from .schema.spec import ROWS

_SEGMENT = r"""(?:"[^"]*"|'[^']*'|[^."'=]+)"""
"""A name in quotes, or one that needs none."""
_PATH = rf"{_SEGMENT}(?:\.{_SEGMENT})*"
_QUOTES = "\"'"

_TABLES = (*ROWS, "modules")
_TABLES_OF_NAMES = ("versions", "hardware", "fixed", "modules")
"""Their rows go by name alone, since a name may be a number. The rows of other lists are counted from 1 too."""

_SPELLINGS = {"minimise": "minimize", "maximise": "maximize"}
_ALTERNATIVES = [
    ("reliability", "failure_probability"),
    ("failure_rate", "time_to_failure"),
    ("execution_rate", "run_time"),
    ("hazard_rate", "mtbf"),
    ("weibull_scale", "mtbf"),
    ("repair_rate", "mttr"),
]
"""A row has only one of each pair, so setting it clears the other."""


def quoted(name: str) -> str:
    """A name as one segment of a path."""
    if re.fullmatch(r"""[^."'=*]+""", name):
        return name
    return f"'{name}'" if '"' in name else f'"{name}"'


def _unquoted(segment: str) -> str:
    return segment[1:-1] if segment[0] in _QUOTES else segment


def split_setting(text: str, option: str) -> tuple[str, str]:
    """The two sides of PATH=VALUE."""
    sides = re.fullmatch(rf"({_PATH})=(.*)", text, re.DOTALL)
    if not sides:
        raise InputError(f"{option} {text}: write PATH=VALUE, such as costs.downtime=500 or versions.A.cost=120.")
    return sides[1].strip(), sides[2].strip()


def read_value(text: str, place: str) -> Any:
    """The value of a setting, which is written as in a study file."""
    if text[:1] in "<>*":  # YAML would take these for its own marks
        return text
    return parse(text, place).tree


def _rows(document: Document, keys: Keys, segment: str, module: str | None) -> list[int]:
    """The rows of the list at `keys` that a segment names. With a `module`, only its rows count."""
    rows = document.get(keys)
    name = _unquoted(segment)
    is_position = keys[-1] not in _TABLES_OF_NAMES and name.isdecimal()
    if is_position and 1 <= int(name) <= len(rows):
        return [int(name) - 1]

    candidates = []
    names: dict[int, str] = {}
    for index, row in enumerate(rows):
        if not isinstance(row, dict):
            candidates.append(index)
        elif module is None or str(row.get("module")) == module:
            candidates.append(index)
            if "name" in row:
                names[index] = str(row["name"])

    named = candidates if segment == "*" else [index for index in names if names[index] == name]
    if named:
        return named

    options = [quoted(other) for other in names.values()] or [str(index + 1) for index in candidates]
    message = f"{keys[-1]} has no row '{name}'. {suggestion(name, options)}"
    if any(other.startswith(f"{name}.") for other in names.values()):
        message += " A name with a dot needs its quotes."
    raise ValueError(message)


def _walk_rows(document: Document, keys: Keys, segments: list[str], module: str | None = None) -> list[Keys]:
    """`_walk`, from a list."""
    reached = []
    failure = None
    for index in _rows(document, keys, segments[0], module):
        try:
            reached += _walk(document, (*keys, index), segments[1:])
        except ValueError as error:  # under a wildcard, only some modules may have the row
            failure = error
    if failure and not reached:
        raise failure
    return reached


def _column(document: Document, table: str, row: dict[str, Any], name: str) -> str:
    """The key of a column that such a row can have."""
    key = column_key(name)
    known = [*ROWS[table].model_fields, *row, *further_columns(document), *document.ruled_columns]
    if key not in known:
        raise ValueError(f"{table} has no column '{key}'. {suggestion(key, dict.fromkeys(known))}")
    return key


def _walk(document: Document, keys: Keys, segments: list[str]) -> list[Keys]:
    """Where the segments lead from `keys`. A value need not be there yet, but a table or a row must."""
    if not segments:
        return [keys]
    node = document.get(keys)
    if isinstance(node, list):
        return _walk_rows(document, keys, segments)
    if node is not None and not isinstance(node, dict):
        raise ValueError(f"{keys[-1]} has no parts. End the path there.")

    name = _unquoted(segments[0])
    is_row = len(keys) > 1 and keys[-2] in ROWS and isinstance(keys[-1], int)
    if is_row:
        name = _column(document, str(keys[-2]), node or {}, name)
    # Under these two keys, 'versions' and its like hold counts, and are no tables.
    is_table = bool(keys) and keys[-1] in _TABLES and keys[0] not in ("designs", "choose")
    if is_table and node is None:
        raise ValueError(f"the study has no {keys[-1]} table there.")
    return _walk(document, (*keys, name), segments[1:])


def _requirements(document: Document, metric: str) -> list[Keys]:
    """Those on a metric. The document's requirements are a list from here on."""
    texts = document.get(("subject_to",)) or []
    if isinstance(texts, str):
        texts = [texts]
    document.put(("subject_to",), texts)
    return [("subject_to", index) for index, text in enumerate(texts) if split_requirement(text)[0] == metric]


def _only_requirement(document: Document, metric: str) -> Keys:
    on_metric = _requirements(document, metric)
    if len(on_metric) == 1:
        return on_metric[0]
    metrics = [split_requirement(text)[0] for text in document.get(("subject_to",))]
    hint = ""
    if metrics and not on_metric:
        hint = suggestion(metric, metrics) + " "
    raise ValueError(
        f"{len(on_metric)} requirements are on {metric}. {hint}To add or pick one, write its value as '>= 0.99'."
    )


def _has_rows_of(table: Any, module: str) -> bool:
    """It is one table for several modules, and its column 'module' names this one."""
    if not isinstance(table, list):
        return False
    modules = [row.get("module") for row in table if isinstance(row, dict)]
    return any(module in ("*", str(name)) for name in modules if name is not None)


def resolve(document: Document, path: str) -> list[Keys]:
    """The values that a path names. Raises ValueError with the reason if it names none."""
    if not re.fullmatch(_PATH, path):
        raise ValueError('this is not a path. Examples are horizon, versions.A.cost and versions."v1.2".cost.')
    segments = re.findall(_SEGMENT, path)

    # A path is the same whether each module has tables of its own, or one table serves them all.
    match segments:
        case ["subject_to", _, *_]:
            metric = ".".join(segment.strip(_QUOTES) for segment in segments[1:])
            return [_only_requirement(document, metric)]
        case ["versions" | "hardware" as table, _, *_]:
            if document.get((table,)) is None and document.get(("modules",)):
                return _walk(document, (), ["modules", "*", *segments])
        case ["modules", module, table, _, *_]:
            name = module.strip(_QUOTES)
            if _has_rows_of(document.get((table,)), name):
                return _walk_rows(document, (table,), segments[3:], None if module == "*" else name)
    return _walk(document, (), segments)


def _names_a_file(keys: Keys) -> bool:
    """A text there is the name of a file: at the top of the study, or in one of its modules."""
    takes_files = keys[-1] in (*ROWS, "outcomes", "structure")
    return takes_files and len(keys) in (1, 3) and keys[0] != "designs"


def _located(document: Document, name: str) -> str:
    """A file named on the command line: beside the study, or else from the working folder."""
    beside = document.folder / name
    here = Path(name).absolute()
    if not beside.exists():
        return str(here) if here.exists() else name
    if here.exists() and not beside.samefile(here):
        raise ValueError(f"both {beside} and {here} exist. Give the full path of the one that you mean.")
    return name


def _set_requirement(document: Document, metric: str, condition: str, place: Place) -> None:
    """Replace the metric's requirement in the same direction, or else add one."""
    text = f"{metric} {condition}"
    _, operator, _ = split_requirement(text)
    for keys in _requirements(document, metric):
        _, its_operator, _ = split_requirement(document.get(keys))
        if its_operator == operator:
            document.put(keys, text, place)
            return
    others = document.get(("subject_to",))
    document.put(("subject_to",), [*others, ""])
    document.put(("subject_to", len(others)), text, place)


def _clear_alternatives(document: Document, keys: Keys) -> None:
    for first, second in _ALTERNATIVES:
        if keys[-1] in (first, second):
            other = (*keys[:-1], second if keys[-1] == first else first)
            if document.get(other) is not None:
                document.put(other, None)


def _set(document: Document, path: str, value: Any, place: Place) -> list[Keys]:
    """Returns the values that were set."""
    has_operator = isinstance(value, str) and value.startswith(("<", ">", "≤", "≥"))
    if path.startswith("subject_to.") and has_operator:
        metric = path.removeprefix("subject_to.").replace('"', "")
        _set_requirement(document, metric, value, place)
        return []

    targets = resolve(document, path)
    for keys in targets:
        item = value
        if keys[0] == "subject_to" and len(keys) == 2:  # only the limit changes
            metric, operator, _ = split_requirement(document.get(keys))
            item = f"{metric} {operator} {value!s}"
        elif isinstance(value, str) and _names_a_file(keys):
            item = _located(document, value)
        _clear_alternatives(document, keys)
        document.put(keys, item, place)
    return targets


def _rescale_profile(document: Document, changed: list[Keys]) -> None:
    """When some shares of the profile are set, the others take up the rest in their old proportions."""
    set_rows = {keys[1] for keys in changed if keys[0] == "profile" and keys[2:] == ("probability",)}
    if not set_rows:
        return
    try:
        shares = [values.number(row["probability"]) for row in document.get(("profile",))]
    except (ValueError, LookupError, TypeError):
        return  # validation reports it

    other_rows = [row for row in range(len(shares)) if row not in set_rows]
    old_rest = sum(shares[row] for row in other_rows)
    new_rest = 1 - (sum(shares) - old_rest)
    if old_rest > 0 and new_rest >= 0 and new_rest != old_rest:
        for row in other_rows:
            document.put(("profile", row, "probability"), shares[row] * new_rest / old_rest)
        document.notes.append("The other shares of the profile are scaled, so that all still sum to 1.")


def apply(document: Document, settings: Iterable[tuple[str, Any]], option: str) -> list[str]:
    """Change the document in place, setting by setting. Returns the errors."""
    errors = []
    changed = []
    tables_are_read = False
    for path, value in settings:
        place = Place(f"{option} {path}")
        value = plain_tree(value)
        segments = path.split(".")
        leads_into_table = len(segments) > 1 and segments[0] in _TABLES
        if leads_into_table and not tables_are_read:
            if inline_tables(document):
                continue  # the unreadable table is reported when the study is read
            tables_are_read = True

        try:
            changed += _set(document, _SPELLINGS.get(path, path), value, place)
        except ValueError as error:
            errors.append(f"{place}: {error}")
        if segments[-1] in _TABLES:  # it may name a file again
            tables_are_read = False
    _rescale_profile(document, changed)
    return errors
