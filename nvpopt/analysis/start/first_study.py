"""Telling what kind of file a user has, and writing its first study."""

from __future__ import annotations

import os
import shutil
from pathlib import Path

from ...study.catalogue.columns import layout_of
from ...study.document import Document
from ...study.errors import InputError, Place
from ...study.examples import STUDY
from ...study.files.text import VERDICTS, column_key
from ...study.recorded.headers import LIKE_THE_TRUTH
from ...study.recorded.reading import options_for_logs
from .columns import Survey
from .parts import states_failures, study_of_parts
from .recorded import USUAL_TRUTHS, Options, study_of_outcomes, ways_to_read


def _holds_verdicts(cells: list[str]) -> bool:
    return 2 * sum(cell.lower() in VERDICTS for cell in cells) > len(cells)


def _lines_for_file(source: Path, sheet: str | None) -> list[str]:
    layout = layout_of(Document({}, {(): Place(str(source))}), "versions", {})
    try:
        survey = Survey(source, layout, sheet)
    except InputError as error:
        # Recorded answers may be longer, and their cells freer, than a table of parts may be.
        try:
            return study_of_outcomes(source, source.name, sheet, ways_to_read(USUAL_TRUTHS))
        except InputError:
            raise error from None
    if not states_failures(survey):
        truths = [header for header in survey.cells if LIKE_THE_TRUTH.fullmatch(column_key(header))]
        has_verdicts = any(map(_holds_verdicts, survey.cells.values())) and not survey.known_as("cost")
        if truths or has_verdicts:
            return study_of_outcomes(source, source.name, sheet, ways_to_read(truths)[:1])
    return study_of_parts(source, sheet, survey)


def _ways_for_folder(source: Path) -> list[Options]:
    options = options_for_logs(source)
    if options is None:
        return ways_to_read(USUAL_TRUTHS)
    # Where a task is scored by running code, its logs have verdicts and no answer to vote on.
    return [options, {key: value for key, value in options.items() if key != "truth"}]


def _path_from(folder: Path, source: Path) -> str:
    try:
        return Path(os.path.relpath(source.resolve(), folder.resolve())).as_posix()
    except ValueError:  # They are on different drives.
        return source.resolve().as_posix()


def write_first_study(source: Path, folder: Path, sheet: str | None = None) -> Path:
    """Write a study into `folder`, over no file, and return its path.

    A table is copied beside it. A folder of logs may be large, so it stays where it is.
    """
    study, copy = folder / STUDY, folder / source.name
    needs_copy = source.is_file() and not (copy.exists() and copy.samefile(source))
    for path in [study, copy] if needs_copy else [study]:
        if path.exists():
            raise InputError(f"{path} exists already, so nothing is written. Name another folder.")

    if source.suffix.lower() in (".yaml", ".yml"):
        raise InputError(f"{source}: this is a study already. Next: nvpopt solve {source}")
    if not source.is_dir():
        lines = _lines_for_file(source, sheet)
    elif folder.resolve().is_relative_to(source.resolve()):
        raise InputError(f"{folder}: the study would be read as one of the logs. Name a folder outside {source}.")
    else:
        lines = study_of_outcomes(source, _path_from(folder, source), sheet, _ways_for_folder(source))

    try:
        folder.mkdir(parents=True, exist_ok=True)
        if needs_copy:
            shutil.copyfile(source, copy)
        study.write_text("\n".join(lines) + "\n", encoding="utf-8")
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}. Name another folder.") from None
    return study
