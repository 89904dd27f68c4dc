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
_PATH = rf"{_SEGMENT}(?:\.{_SEGMENT})*"
_ALTERNATIVES = [
    ("reliability", "failure_probability"),
    ("failure_rate", "time_to_failure"),
    ("execution_rate", "run_time"),
    ("hazard_rate", "mtbf"),
    ("weibull_scale", "mtbf"),
    ("repair_rate", "mttr"),
]


def quoted(name: str) -> str:
    """A name as one segment of a path."""
    return name if re.fullmatch(r"""[^."'=*]+""", name) else f"'{name}'" if '"' in name else f'"{name}"'


def split_setting(text: str, option: str) -> tuple[str, str]:
    """The two sides of PATH=VALUE."""
    if not (match := re.fullmatch(rf"({_PATH})=(.*)", text, re.DOTALL)):
        raise InputError(f"{option} {text}: write PATH=VALUE, such as costs.downtime=500 or versions.A.cost=120.")
    return match[1].strip(), match[2].strip()


def read_value(text: str, place: str) -> Any:
    """The value of a setting, which is written as in a study file."""
    return text if text[:1] in "<>*" else parse(text, place).tree


def _rows(document: Document, keys: Keys, segment: str, module: str | None) -> list[int]:
    rows = document.get(keys)
    name = segment[1:-1] if segment[0] in "\"'" else segment
    own = [
        i
        for i, row in enumerate(rows)
        if not isinstance(row, dict) or module is None or str(row.get("module")) == module
    ]
    labels = {i: str(rows[i].get("name")) for i in own if isinstance(rows[i], dict) and "name" in rows[i]}
    if (
        keys[-1] not in ("versions", "hardware", "fixed", "modules")
        and name.isdecimal()
        and 1 <= int(name) <= len(rows)
    ):
        return [int(name) - 1]
    found = own if segment == "*" else [i for i, label in labels.items() if label == name]
    if not found:
        options = [*map(quoted, labels.values())] or [str(i + 1) for i in own]
        dotted = " A name with a dot needs its quotes." * any(label.startswith(f"{name}.") for label in labels.values())
        raise ValueError(f"{keys[-1]} has no row '{name}'. {suggestion(name, options)}{dotted}")
    return found


def _walk(document: Document, keys: Keys, segments: list[str], module: str | None = None) -> list[Keys]:
    if not segments:
        return [keys]
    node, (segment, *rest) = document.get(keys), segments
    if isinstance(node, list):
        found, failure = [], None
        for index in _rows(document, keys, segment, module):
            try:
                found += _walk(document, (*keys, index), rest)
            except ValueError as error:  # under a wildcard, only some modules may have the row
                failure = error
        if failure and not found:
            raise failure
        return found
    if node is not None and not isinstance(node, dict):
        raise ValueError(f"{keys[-1]} has no parts. End the path there.")
    name = segment[1:-1] if segment[0] in "\"'" else segment
    if len(keys) > 1 and keys[-2] in ROWS and isinstance(keys[-1], int):
        name, known = column_key(name), [*ROWS[str(keys[-2])].model_fields, *(node or {}), *further_columns(document)]
        known += document.ruled_columns
        if name not in known:
            raise ValueError(f"{keys[-2]} has no column '{name}'. {suggestion(name, dict.fromkeys(known))}")
    if node is None and keys and keys[-1] in (*ROWS, "modules") and keys[0] not in ("designs", "choose"):
        raise ValueError(f"the study has no {keys[-1]} table there.")
    return _walk(document, (*keys, name), rest)


def _requirements(document: Document, metric: str) -> list[Keys]:
    listed = document.get(("subject_to",)) or []
    document.put(("subject_to",), listed := [listed] if isinstance(listed, str) else listed)
    return [("subject_to", i) for i, text in enumerate(listed) if split_requirement(text)[0] == metric]


def resolve(document: Document, path: str) -> list[Keys]:
    """The values that a path names. Raises ValueError with the reason if it names none."""
    if not re.fullmatch(_PATH, path):
        raise ValueError('this is not a path. Examples are horizon, versions.A.cost and versions."v1.2".cost.')
    segments = re.findall(_SEGMENT, path)
    if segments[0] == "subject_to" and len(segments) > 1:
        metric = ".".join(segment.strip("\"'") for segment in segments[1:])
        if len(found := _requirements(document, metric)) != 1:
            names = [split_requirement(text)[0] for text in document.get(("subject_to",))]
            hint = "" if found or not names else suggestion(metric, names) + " "
            raise ValueError(
                f"{len(found)} requirements are on {metric}. {hint}To add or pick one, write its value as '>= 0.99'."
            )
        return found
    if segments[0] in ("versions", "hardware") and len(segments) > 1 and document.get((segments[0],)) is None:
        segments = ["modules", "*", *segments] if document.get(("modules",)) else segments
    elif segments[0] == "modules" and len(segments) > 3 and isinstance(table := document.get((segments[2],)), list):
        name = segments[1].strip("\"'")
        if any(
            isinstance(row, dict) and row.get("module") is not None and name in ("*", str(row["module"]))
            for row in table
        ):
            return _walk(document, (segments[2],), segments[3:], None if segments[1] == "*" else name)
    return _walk(document, (), segments)


def _located(document: Document, name: str) -> str:
    """A file named on the command line: beside the study, or else from the working folder."""
    beside, here = document.folder / name, Path(name).absolute()
    if beside.exists() and here.exists() and not beside.samefile(here):
        raise ValueError(f"both {beside} and {here} exist. Give the full path of the one that you mean.")
    return str(here) if here.exists() and not beside.exists() else name


def _set(document: Document, path: str, value: Any, place: Place) -> list[Keys]:
    if path.startswith("subject_to.") and isinstance(value, str) and value[:1] in ("<", ">", "≤", "≥"):
        metric = path.removeprefix("subject_to.").replace('"', "")
        operator = split_requirement(f"{metric} {value}")[1]
        same = [
            keys for keys in _requirements(document, metric) if split_requirement(document.get(keys))[1] == operator
        ]
        if not same:
            document.put(("subject_to",), [*document.get(("subject_to",)), ""])
        document.put(
            same[0] if same else ("subject_to", len(document.get(("subject_to",))) - 1), f"{metric} {value}", place
        )
        return []
    for keys in (found := resolve(document, path)):
        item = value
        if keys[0] == "subject_to" and len(keys) == 2:
            item = " ".join([*split_requirement(document.get(keys))[:2], str(value)])
        elif (
            isinstance(value, str)
            and keys[-1] in (*ROWS, "outcomes", "structure")
            and len(keys) in (1, 3)
            and keys[0] != "designs"
        ):
            item = _located(document, value)
        for pair in _ALTERNATIVES:
            if keys[-1] in pair and document.get(other := (*keys[:-1], pair[1 - pair.index(keys[-1])])) is not None:
                document.put(other, None)
        document.put(keys, item, place)
    return found


def _rescale_profile(document: Document, changed: list[Keys]) -> None:
    """When some shares of the profile are set, the others take up the rest in their old proportions."""
    fixed = {keys[1] for keys in changed if keys[0] == "profile" and keys[2:] == ("probability",)}
    try:
        shares = [values.number(row["probability"]) for row in document.get(("profile",))] if fixed else []
    except (ValueError, LookupError, TypeError):
        return  # validation reports it
    free = sum(share for row, share in enumerate(shares) if row not in fixed)
    rest = 1 - (sum(shares) - free)
    if free > 0 and rest >= 0 and rest != free:
        for row in set(range(len(shares))) - fixed:
            document.put(("profile", row, "probability"), shares[row] * rest / free)
        document.notes.append("The other shares of the profile are scaled, so that all still sum to 1.")


def apply(document: Document, settings: Iterable[tuple[str, Any]], option: str) -> list[str]:
    """Change the document in place, setting by setting. Returns the errors."""
    errors, changed = [], []
    stale = True
    for path, value in settings:
        place, value = Place(f"{option} {path}"), plain_tree(value)
        if stale and path.partition(".")[0] in (*ROWS, "modules") and "." in path:
            if inline_tables(document):
                continue  # the unreadable table is reported when the study is read
            stale = False
        try:
            changed += _set(document, {"minimise": "minimize", "maximise": "maximize"}.get(path, path), value, place)
        except ValueError as error:
            errors.append(f"{place}: {error}")
        stale |= path.rpartition(".")[2] in (*ROWS, "modules")
    _rescale_profile(document, changed)
    return errors
