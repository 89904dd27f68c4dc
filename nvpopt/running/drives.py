"""Drives that store files but cannot lock or sync them, as some network and virtual ones do."""

from __future__ import annotations

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

_UNSUPPORTED = {errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, errno.EINVAL}
"""The ways in which a drive says that it has no such operation. A full or failing disk says something else."""


@contextmanager
def if_supported() -> Iterator[None]:
    """Go on without a safeguard that the drive does not offer. Any other failure is raised."""
    try:
        yield
    except NotImplementedError:  # filelock's word for ENOSYS
        pass
    except OSError as error:
        if error.errno not in _UNSUPPORTED:
            raise


def sync(file: IO[Any]) -> None:
    """Put what was written on the disk, as far as the drive can promise that."""
    file.flush()
    with if_supported():
        os.fsync(file.fileno())
