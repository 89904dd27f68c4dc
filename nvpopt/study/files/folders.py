"""What the readers of a folder share. A folder may hold more than data, and the user is told what is not read."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..errors import listed, shown

_SYSTEM_FILES = ("desktop.ini", "thumbs.db", ".ds_store", "__macosx", ".gitkeep", ".gitignore")
_SYSTEM_PREFIXES = ("._", "~$", ".~lock.")


def is_system_file(path: Path) -> bool:
    """An operating system or a program left it here, so it is nothing of the user's."""
    return path.name.lower() in _SYSTEM_FILES or path.name.startswith(_SYSTEM_PREFIXES)


def common_home(paths: Sequence[Path]) -> str:
    """The deepest path that holds them all. It is relative if all of them are."""
    home = os.path.commonpath([os.path.abspath(path) for path in paths])
    return home if any(path.is_absolute() for path in paths) else os.path.relpath(home)


def left_out_notes(paths: Iterable[Path], wanted: str) -> list[str]:
    """The warning, if there is need of one, that these files or folders are not read."""
    unread = [path for path in dict.fromkeys(paths) if not is_system_file(path)]
    if not unread:
        return []
    home = common_home([path.parent for path in unread])
    names = [shown(os.path.relpath(path, home)) for path in unread]
    return [f"{home}: left out, as no {wanted}: {listed(names)}. To read one, name each version's file in a mapping."]
