"""The result folder. It is written whole or not at all, and only over files that nvpopt wrote and nobody changed."""

from __future__ import annotations

import hashlib
import json
import os
import platform
from contextlib import suppress
from pathlib import Path

from .. import __version__
from ..analysis import journal
from ..analysis.answer import Answer, Data
from ..study.errors import InputError
from ..study.schema import FORMAT
from ..study.study import resolved
from .plain_files import csv_bytes, grid, xlsx_bytes, yaml_text

REPORT = "report.html"
_RESULT, _DETAILS, _MANIFEST = "result.json", "details.json", ".nvpopt.json"
_DISPOSABLE = (".nvpopt-*.tmp", journal.PATTERN, _MANIFEST, ".DS_Store", "Thumbs.db")
_TABLES = {"solve": "designs", "evaluate": "designs", "check": "metrics", "fit": "fits"}
_MOST_XLSX_CELLS = 200_000


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _manifest(folder: Path) -> dict[str, list[str]]:
    """For each file, the digests of what nvpopt may have left in it."""
    with suppress(OSError, ValueError, TypeError, AttributeError):
        return {name: list(digests) for name, digests in json.loads((folder / _MANIFEST).read_bytes()).items()}
    return {}


def claim(folder: Path) -> list[Path]:
    """Make sure that writing here would lose nothing. Returns the files of an earlier result."""
    try:
        home = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not home.is_dir() or not os.access(home, os.W_OK):
            raise InputError(f"{home}: this is not a folder that you can write to. Give --out another.")
        files = [p for p in sorted(folder.iterdir()) if not any(map(p.match, _DISPOSABLE))] if home == folder else []
        written = _manifest(folder)
        for path in files:
            if path.name not in written or not path.is_file() or _digest(path.read_bytes()) not in written[path.name]:
                how = "was changed after nvpopt wrote it" if path.name in written else "is not nvpopt's"
                raise InputError(f"{folder}: {path.name} {how}, so nothing is written here. Use a new or empty folder.")
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}. Give --out another folder.") from None
    return files


def _write(folder: Path, files: dict[str, bytes], stale: list[Path]) -> None:
    """All files are on disk before any takes its name, and result.json, which marks a whole result, takes its last."""
    before = _manifest(folder)
    digests = {name: [_digest(content), *before.get(name, ())[:4]] for name, content in files.items()}
    files = {_MANIFEST: json.dumps(before | digests).encode()} | files
    drafts = {name: folder / f".nvpopt-{os.getpid()}-{name}.tmp" for name in files}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            with drafts[name].open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        for path in sorted(stale, key=lambda path: path.name != _RESULT):
            if path.name == _RESULT or path.name not in files:
                path.unlink()
        for name in sorted(files, key=lambda name: name == _RESULT):
            drafts[name].replace(folder / name)
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}. Mend that, and run the same command again.") from None
    finally:
        with suppress(OSError):
            for path in folder.glob(".nvpopt-*.tmp"):
                path.unlink()


def json_text(data: Data) -> str:
    """Large results are not indented, which would take ten times as long."""
    large = len(data.get("designs", ())) + len(data.get("runs", ())) > 200
    return json.dumps(data, indent=None if large else 2, allow_nan=False) + "\n"


def _software() -> dict[str, str]:
    from importlib.metadata import version

    packages = {name: version(name) for name in ("numpy", "scipy", "pyomo", "highspy", "deap")}
    return {"nvpopt": __version__, "Python": platform.python_version(), **packages}


def save(answer: Answer, folder: Path) -> Path:
    """Write the results, the resolved study and the report. Returns the report's path."""
    from .html import render

    claim(folder)
    data, files = answer.data, {}
    details = {"format": FORMAT, "software": _software(), **answer.details}
    if answer.problem is not None:
        study = details["study"] = resolved(answer.problem._model.study)
        if outcomes := answer.problem._model.spec.outcomes:
            study["outcomes"], files["outcomes.csv"] = "outcomes.csv", csv_bytes(outcomes.rows(), guard=" ")
        files["study.yaml"] = yaml_text(study).encode()
    elif fitted := data.get("study"):
        files["fitted.yaml"] = yaml_text(fitted).encode()
        if fitted.get("versions"):
            files["versions.csv"] = csv_bytes(grid(fitted["versions"]), guard=" ")
    name = _TABLES.get(data["command"].partition(" ")[0]) or data["command"]
    table = list(grid(answer.rows, answer.columns))
    files[f"{name}.csv"] = csv_bytes(table)
    if len(table) * len(table[0]) <= _MOST_XLSX_CELLS:
        files[f"{name}.xlsx"] = xlsx_bytes(table, name)
    files |= {_DETAILS: json.dumps(details, allow_nan=False).encode(), _RESULT: json_text(data).encode()}
    files[REPORT] = render(data, details).encode()
    _write(folder, files, claim(folder))
    return folder / REPORT


def _read(path: Path) -> Data:
    try:
        data = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Name a folder that --out wrote.") from None
    except (ValueError, RecursionError) as error:
        line = f":{error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(f"{path}{line}: this is not valid JSON. Run the command again with --out.") from None
    if not isinstance(data, dict) or not isinstance(data.get("format"), int):
        raise InputError(f"{path}: nvpopt did not write this. Name a folder that --out wrote.")
    if data["format"] > FORMAT:
        raise InputError(f"{path}: this has format {data['format']}, and this release reads {FORMAT}. Upgrade nvpopt.")
    return data


def rebuild(folder: Path) -> Path:
    """Write the report again, from the saved results alone."""
    from .html import render

    data, details = _read(folder / _RESULT), _read(folder / _DETAILS)
    try:
        page = render(data, details)
    except (LookupError, TypeError, AttributeError, ValueError) as error:
        raise InputError(f"{folder}: the saved results are damaged ({error!r}). Run the command again.") from None
    _write(folder, {REPORT: page.encode()}, [])
    return folder / REPORT
