"""The result folder: which files it holds, and the report that can be drawn from them."""

from __future__ import annotations

import io
import itertools
import json
import platform
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date
from functools import partial
from itertools import islice
from pathlib import Path

from ... import __version__
from ...answers.as_json import from_data, json_pieces
from ...answers.commands import ANSWERS, Answer, Exported, Fit
from ...answers.finding import Finding
from ...answers.records import Data
from ...study.errors import InputError, shown, writable
from ...study.schema.spec import FORMAT
from ...study.structure.blocks import tree_of
from ...study.structure.fault_trees import FaultTree
from ...study.study import CheckedStudy, resolved
from ..formatting.plain_files import grid, storable, write_csv, write_xlsx, yaml_text
from ..topics.inputs import as_written
from .safe_writes import RESULT, Writer, check_writable, earlier_files, is_ours, locked, manifest, write_all

REPORT = "report.html"
_DETAILS = "details.json"
_TABLES = {
    "solve": "designs",
    "alternatives": "designs",
    "evaluate": "designs",
    "export": "designs",
    "check": "metrics",
    "fit": "fits",
}
_MOST_XLSX_CELLS = 200_000


def _text(pieces: Iterable[str]) -> Writer:
    return lambda file: file.writelines(writable(piece).encode() for piece in pieces)


def _bytes(data: bytes) -> Writer:
    return lambda file: file.writelines([data])


def _tree_files(tree: FaultTree) -> dict[str, Writer]:
    first, *others = map(_bytes, tree.files)
    return {"structure.xml": first} | {f"structure-{number}.xml": other for number, other in enumerate(others, 2)}


def _saved_study(study: CheckedStudy) -> Data:
    saved: Data = storable(resolved(study))
    if outcomes := study.spec.outcomes:
        saved["outcomes"] = {"file": "outcomes.csv", "truth": outcomes.truth} if outcomes.truth else "outcomes.csv"
    if read := tree_of(study.document):
        names = list(_tree_files(read.tree))
        saved["structure"] = {"file": names[0] if len(names) == 1 else names, "top": read.tree.top}
    return saved


def _study_files(study: CheckedStudy) -> dict[str, Writer]:
    files = {"study.yaml": _text([yaml_text(_saved_study(study))])}
    if outcomes := study.spec.outcomes:
        files["outcomes.csv"] = partial(write_csv, outcomes.rows, guard=" ")
    if read := tree_of(study.document):
        files |= _tree_files(read.tree)
    return files


def _protect(folder: Path, sources: Iterable[Path], files: Callable[[], dict[str, Writer]]) -> None:
    """A run may write over its own input only with the very same bytes."""
    for source in sources:
        is_in_folder = folder.is_dir() and source.is_file() and source.resolve().parent.samefile(folder)
        if not is_in_folder:
            continue
        replacement = io.BytesIO()
        write = files().get(source.resolve().name)
        if write:
            write(replacement)
        if replacement.getvalue() != source.read_bytes():
            raise InputError(f"{source}: this input would be replaced by the results. Give --out another folder.")


def claim(folder: Path, study: CheckedStudy | None = None) -> None:
    """Make sure, before a long run, that its results can be written here without any loss."""
    check_writable(folder)
    if study is not None:
        _protect(folder, study.document.sources, partial(_study_files, study))


def _software() -> dict[str, str]:
    from importlib.metadata import version

    packages = {name: version(name) for name in ("numpy", "scipy", "pyomo", "highspy", "deap")}
    return {"nvpopt": __version__, "Python": platform.python_version(), **packages}


def _table_files(finding: Finding) -> dict[str, Writer]:
    """The answer's table as CSV and, unless that would take long to write, as a workbook."""
    command = finding.answer.command
    name = _TABLES.get(command.partition(" ")[0], command)
    columns = finding.columns or list(dict.fromkeys(key for row in finding.rows() for key in row))
    files: dict[str, Writer] = {f"{name}.csv": partial(write_csv, lambda: grid(finding.rows(), columns))}
    most_rows = _MOST_XLSX_CELLS // max(len(columns), 1)
    first_rows = list(islice(grid(finding.rows(), columns), most_rows + 1))
    if len(first_rows) <= most_rows:
        files[f"{name}.xlsx"] = partial(write_xlsx, first_rows, name)
    return files


def _data_files(finding: Finding) -> dict[str, Writer]:
    answer = finding.answer
    files = _study_files(finding.problem.study) if finding.problem else {}
    if isinstance(answer, Fit) and answer.study:
        files["fitted.yaml"] = _text([yaml_text(answer.study)])
        if answer.study.get("versions"):
            files["versions.csv"] = partial(write_csv, partial(grid, answer.study["versions"]), guard=" ")
    if isinstance(answer, Exported):
        files["fault-tree.xml"] = _text([answer.tree])
    return files | _table_files(finding) | {RESULT: _text(json_pieces(answer))}


def save(finding: Finding, folder: Path) -> Path:
    """Write the results and the resolved study, and only then draw the report. Returns the report's path."""
    check_writable(folder)
    files = _data_files(finding)
    details = {"format": FORMAT, "date": date.today().isoformat(), "software": _software(), **finding.legend}
    if finding.problem is not None:
        details |= {"study": _saved_study(finding.problem.study), "inputs": as_written(finding.problem.study)}
    _protect(folder, finding.sources, lambda: files)
    with locked(folder):
        write_all(folder, files | {_DETAILS: _text([json.dumps(details)])}, earlier_files(folder))
        # The curves can take long, or fail. By now that cannot cost the result.
        details |= finding.details
        write_all(folder, {_DETAILS: _text([json.dumps(details, allow_nan=False)])})
        write_all(folder, {REPORT: _text([_page(finding.answer, details)])})
    return folder / REPORT


def _page(answer: Answer, details: Data) -> str:
    from ..render.html import render  # Altair is slow to load

    return render(answer, details)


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
    """Write the report again, from the saved results alone. One that may have been edited stays as it is."""
    data, details, target = _read(folder / RESULT), _read(folder / _DETAILS), folder / REPORT
    try:
        page = _page(from_data(ANSWERS[data["command"]], data), details)
    except (LookupError, TypeError, AttributeError, ValueError) as error:
        problem = shown(" ".join(f"{type(error).__name__}: {error}".split()))
        raise InputError(f"{folder}: the saved results are damaged ({problem}). Run the command again.") from None
    with locked(folder):
        if target.exists() and not is_ours(target) and target.read_bytes() != writable(page).encode():
            if REPORT in manifest(folder):
                raise InputError(f"{target}: this was changed after nvpopt wrote it. Move or delete it, and try again.")
            # The folder was copied without its record, so there is no telling whether the report was edited.
            others = (folder / f"report-{number}.html" for number in itertools.count(2))
            target = next(other for other in others if not other.exists() or is_ours(other))
        write_all(folder, {target.name: _text([page])})
    return target


def unfinished_designs(folder: Path) -> list[Data]:
    """The designs of a search that was stopped and saved here, if there is one."""
    with suppress(InputError, LookupError, TypeError):
        data = _read(folder / RESULT)
        if data["command"] == "solve" and data["status"] == "feasible":
            return [entry["design"] for entry in data["designs"]]
    return []
