"""Writing into a result folder: all files or none, one writer at a time, and never over what the user put there."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import BinaryIO

from filelock import FileLock

from ...running import drives, journal
from ...study.errors import InputError

RESULT = "result.json"
_MANIFEST, _LOCK = ".nvpopt.json", ".nvpopt.lock"
_OURS = (".nvpopt-*.tmp", journal.PATTERN, _MANIFEST, _LOCK)
_LITTER = (
    ".ds_store",
    "thumbs.db",
    "ehthumbs.db",
    "desktop.ini",
    "._*",
    ".directory",
    "icon\r",
    ".nfs*",
    "~$*",
    ".~lock.*",
)
"""What file managers, network drives and office programs leave beside a file that they have shown."""

Writer = Callable[[BinaryIO], object]


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def manifest(folder: Path) -> dict[str, list[str]]:
    """For each file, the digests of what nvpopt may have left in it."""
    with suppress(OSError, ValueError, TypeError, AttributeError):
        return {name: list(digests) for name, digests in json.loads((folder / _MANIFEST).read_bytes()).items()}
    return {}


def is_ours(path: Path) -> bool:
    """nvpopt wrote this file, and nobody has changed it."""
    return path.is_file() and _digest(path) in manifest(path.parent).get(path.name, ())


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the folder against other runs, and turn a failure of the disk into a message.

    On a drive that has no locks the folder is written without one, since the alternative is to lose the result.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with ExitStack() as stack:
            with drives.if_supported():
                # A soft lock would take the lock file of any earlier run for a holder, and wait for ever.
                stack.enter_context(FileLock(folder / _LOCK, fallback_to_soft=False))
            yield
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}. Mend that, and run the same command again.") from None


def earlier_files(folder: Path) -> list[Path]:
    """The files of an earlier result. It is an error if the folder holds anything else."""
    names = sorted(path.name for path in folder.iterdir())
    files = [folder / name for name in names if not any(map(Path(name.lower()).match, (*_OURS, *_LITTER)))]
    for path in files:
        if not is_ours(path):
            how = "was changed after nvpopt wrote it" if path.name in manifest(folder) else "is not nvpopt's"
            raise InputError(f"{folder}: {path.name} {how}, so nothing is written here. Use a new or empty folder.")
    return files


def check_writable(folder: Path) -> None:
    """Make sure that writing here would lose nothing. A folder that is not nvpopt's is left as it is."""
    try:
        home = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not home.is_dir() or not os.access(home, os.W_OK):
            raise InputError(f"{home}: this is not a folder that you can write to. Give --out another.")
        if home == folder:
            # Locking leaves a file behind, so it is only for a folder that nvpopt has used.
            was_used = any((folder / name).exists() for name in (_LOCK, _MANIFEST))
            with locked(folder) if was_used else nullcontext():
                earlier_files(folder)
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}. Give --out another folder.") from None


def write_all(folder: Path, writers: dict[str, Writer], stale: Sequence[Path] = ()) -> None:
    """All files are on disk before any takes its name, and result.json, which marks a whole result, takes its last.

    The caller holds the lock.
    """
    drafts, digests = {}, manifest(folder)

    def draft(name: str, write: Writer) -> None:
        drafts[name] = folder / f".nvpopt-{os.getpid()}-{name}.tmp"
        with drafts[name].open("wb") as file:
            write(file)
            drives.sync(file)

    try:
        for name, write in writers.items():
            draft(name, write)
            # Earlier digests stay, since a crash may leave the old file under the new manifest.
            digests[name] = [_digest(drafts[name]), *digests.get(name, ())[:4]]
        draft(_MANIFEST, lambda file: file.write(json.dumps(digests).encode()))
        for path in sorted(stale, key=lambda path: path.name != RESULT):
            if path.name == RESULT or path.name not in writers:
                path.unlink()
        # The manifest goes first, so that no file is ever there without its digest.
        for name in sorted(drafts, key=lambda name: (name != _MANIFEST, name == RESULT)):
            drafts[name].replace(folder / name)
    finally:
        with suppress(OSError):
            for path in folder.glob(".nvpopt-*.tmp"):
                path.unlink()
