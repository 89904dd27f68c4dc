"""Writing small tables, and seeing what a study makes of them."""

from pathlib import Path

import openpyxl

import nvpopt
from nvpopt.analysis.warnings.account import input_notes
from nvpopt.models.registry import problem_of
from nvpopt.study.account import Unread
from nvpopt.study.document import Document
from nvpopt.study.errors import Place
from nvpopt.study.study import checked_study


def csv_file(*lines):
    Path("parts.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return "parts.csv"


def workbook(*rows, hidden_lines=(), hidden_columns=""):
    """A cell is a value, or a pair of a value and its number format."""
    book = openpyxl.Workbook()
    sheet = book.active
    for line, row in enumerate(rows, 1):
        for column, content in enumerate(row, 1):
            value, number_format = content if isinstance(content, tuple) else (content, "General")
            sheet.cell(line, column, value).number_format = number_format
    for line in hidden_lines:
        sheet.row_dimensions[line].hidden = True
    for letter in hidden_columns:
        sheet.column_dimensions[letter].hidden = True
    book.save("parts.xlsx")
    return "parts.xlsx"


def column(key, versions, **keys):
    """One column of the versions, as the models get it."""
    values = [getattr(row, key) for row in nvpopt.Study(versions=versions, **keys).value("versions")]
    return [float(value) if hasattr(value, "as_tuple") else value for value in values]


def notes(versions, **keys):
    study = checked_study(Document({"versions": versions, **keys}, {(): Place("study")}))
    return list(input_notes(problem_of(study)))


def unread(versions, **keys):
    """The kind, the line and the subject of all that a reader leaves unread."""
    account = [note for note in notes(versions, **keys) if isinstance(note, Unread) and note.kind != "key"]
    return [(note.kind, note.place.line, note.subject) for note in account]
