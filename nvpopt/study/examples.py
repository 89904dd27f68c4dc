"""The studies that ship with the package."""

from __future__ import annotations

from importlib.resources import files
from pathlib import Path

from .errors import InputError, suggestion

STUDY = "study.yaml"


def summaries() -> dict[str, str]:
    """The first line of each example's study file says what it shows."""
    folders = sorted(files("nvpopt.configs").iterdir(), key=lambda folder: folder.name)
    return {
        folder.name: (folder / STUDY).read_text("utf-8").partition("\n")[0].lstrip("# ")
        for folder in folders
        if (folder / STUDY).is_file()
    }


def copy_out(name: str, folder: Path) -> Path:
    """Copy an example, over no file. Returns the path of its study."""
    if name not in summaries():
        raise InputError(f"there is no example '{name}'. {suggestion(name, summaries())}")
    sources = [file for file in (files("nvpopt.configs") / name).iterdir() if file.is_file()]
    if taken := [folder / file.name for file in sources if (folder / file.name).exists()]:
        raise InputError(f"{taken[0]} exists already, so nothing is copied. Name another folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for file in sources:
            (folder / file.name).write_bytes(file.read_bytes())
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}. Name another folder.") from None
    return folder / STUDY
