"""Taking turns at a file that is read, changed and written again. A lock ends with its process."""

from __future__ import annotations

import errno
import os
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import IO

from ...i18n import tr
from ..progress import Progress

#: Seconds to wait for the other run.
_PATIENCE = 120.0


class Lock:
    """Waits until no other run, in this process or another, holds the lock file at `path`."""

    def __init__(self, path: Path, progress: Progress) -> None:
        self._path = path
        deadline = time.monotonic() + _PATIENCE
        while not self._take():
            if time.monotonic() > deadline:
                raise OSError(tr("another run is still writing there"))
            progress(0)
            time.sleep(0.05)

    def release(self) -> None:
        if sys.platform == "win32":  # There an open file cannot be removed.
            self._file.close()
        with suppress(OSError):
            self._path.unlink()
        self._file.close()

    def _take(self) -> bool:
        self._file = self._path.open("ab")
        # The last holder may have removed the file after it was opened here.
        with suppress(FileNotFoundError):
            if _locked(self._file) and os.path.samestat(
                os.fstat(self._file.fileno()), self._path.stat()
            ):
                return True
        self._file.close()
        return False


def _locked(file: IO[bytes]) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:  # Some network drives have no locks, and must still be usable.
        return error.errno not in (errno.EACCES, errno.EAGAIN, errno.EDEADLK)
    return True
