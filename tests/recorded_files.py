"""Writing recorded answers, and seeing what is read from them."""

import json
from pathlib import Path

import nvpopt
from nvpopt.study.account import Unread


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)
    return name


def write_lines(name, records):
    return write(name, "\n".join(map(json.dumps, records)))


def recorded(file, **options):
    return nvpopt.Study(outcomes={"file": file} | options).value("outcomes")


def table(text, **options):
    """The answers in a CSV file whose rows are separated by spaces, with the truth under `label`."""
    return recorded(write("a.csv", "\n".join(text.split())), truth="label", **options)


def right(outcomes):
    """For each version, on how many items it is right."""
    return dict(zip(outcomes.versions, (outcomes.counts @ ~outcomes.failed).tolist(), strict=True))


def said(outcomes):
    return " ".join(outcomes.notes)


def unread(outcomes):
    return [(note.kind, note.subject) for note in outcomes.notes if isinstance(note, Unread)]
