"""The parts on offer, and the settings that would make a search take or avoid each."""

from __future__ import annotations

from typing import Any

from ...answers.labels import label_of
from ...answers.records import Data
from ...problems.problem import Problem
from ...study.document import Keys
from ...study.paths import quoted


def _path(module: str | None, table: str, keys: Keys, row: Any) -> str | None:
    if keys[0] == "outcomes":
        return None  # The version is a column of recorded tests, and has no row to change.
    path = f"{table}.{quoted(row.name)}"
    if module is not None and (keys[0] == "modules" or row.module is not None):
        return f"modules.{quoted(module)}.{path}"
    return path


def _settings(path: str | None, row: Any) -> Data:
    if path is None:
        return {"with": None, "without": None}
    insist = []
    avoid = [f"{path}.max_count=0"]
    if row.min_count == 0:
        insist.append(f"{path}.min_count=1")
    else:
        avoid.append(f"{path}.min_count=0")
    if row.max_count == 0:
        insist.append(f"{path}.max_count=1")
    return {"with": insist, "without": avoid}


def parts_on_offer(problem: Problem) -> list[Data]:
    """Each row of versions and hardware. One that several modules share is listed once, with all of them."""
    parts: dict[tuple[Keys, str], Data] = {}
    for module in problem.study.modules:
        for catalogue in (module.versions, module.hardware):
            for keys, row in zip(catalogue.keys, catalogue.rows, strict=True):
                path = _path(module.name, catalogue.kind, keys, row)
                new = {"name": row.name, "table": catalogue.kind, "modules": [], **_settings(path, row)}
                parts.setdefault((keys, row.name), new)["modules"].append(module.name)
    return list(parts.values())


def part_keys(problem: Problem) -> list[list[str]]:
    """For each module, NAME or MODULE.NAME of its versions and then of its units."""
    keys = []
    for module in problem.study.modules:
        versions = module.versions.names
        units = [f"{name} (hardware)" if name in versions else name for name in module.hardware.names]
        keys.append([label_of(module.name, name) for name in [*versions, *units]])
    return keys


def explorer_details(problem: Problem) -> Data:
    """What the explorer offers controls for, besides the objectives and the requirements."""
    return {"parts": parts_on_offer(problem), "resources": list(problem.system.spec.resources)}
