"""Writing results so that a failure leaves earlier files intact and no partial ones."""

from __future__ import annotations

import os
import re
import secrets
import shutil
import time
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Callable

from ..i18n import tr
from .errors import GeostatError

_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def safe_name(text: str) -> str:
    """A field's name as a file name that every system accepts."""
    name = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", text).strip(" .")
    name = name.encode()[:160].decode(errors="ignore") or "values"
    return "_" + name if _DEVICE.match(name) else name


def read_error(path: object, cause: object) -> GeostatError:
    return GeostatError(
        tr(
            "Cannot read “{path}”: {cause}. Check the file's name, folder and format.",
            path=path,
            cause=getattr(cause, "strerror", None) or cause,
        )
    )


def write_error(path: object, cause: object) -> GeostatError:
    return GeostatError(
        tr(
            "Cannot write “{path}”: {cause}. Close the file in other programs, check the free "
            "space and permissions, or choose another folder.",
            path=path,
            cause=getattr(cause, "strerror", None) or cause,
        )
    )


class Staging:
    """Files written beside their destinations, then moved into place together.

    `will_release` says which files this program has open, and will close before `commit`.
    """

    def __init__(self, will_release: Callable[[Path], bool] = lambda _: False) -> None:
        self._will_release = will_release
        self._files: dict[Path, Path] = {}
        self._stale: list[Path] = []

    def path(self, destination: str | Path) -> Path:
        """Where to write what will become `destination`. Files written beside it go along."""
        target = Path(destination).absolute()
        if target in self._files:
            raise GeostatError(
                tr("Two outputs are both named “{path}”. Give each its own name.", path=target)
            )
        self.require_writable(target)
        try:
            # Not mkdtemp: on Windows it retries for hours in a denied folder, and what is written
            # in its folder stays readable only to the owner.
            folder = target.parent / f".geostat-{secrets.token_hex(4)}" / "new"
            folder.mkdir(parents=True)
        except OSError as error:
            raise write_error(target, error) from error
        self._files[target] = folder / target.name
        return self._files[target]

    def require_writable(self, target: Path) -> None:
        """Fail before the work, not after it."""
        try:
            if target.exists():
                target.open("r+b").close()
                if not self._will_release(target):
                    # Windows lets a file that is open elsewhere be written, but not renamed.
                    os.replace(target, target)
        except OSError as error:
            raise write_error(target, error) from error

    @property
    def targets(self) -> list[Path]:
        return list(self._files)

    def raster_path(self, destination: str | Path) -> Path:
        # An earlier raster's statistics and overviews would be shown for the new one.
        self._stale += [Path(f"{destination}{suffix}") for suffix in (".aux.xml", ".ovr")]
        return self.path(destination)

    def write_text(self, destination: str | Path, text: str) -> None:
        self.write_bytes(destination, text.encode("utf-8"))

    def write_bytes(self, destination: str | Path, data: bytes) -> None:
        try:
            self.path(destination).write_bytes(data)
        except OSError as error:
            raise write_error(destination, error) from error

    def commit(self) -> None:
        moved: list[tuple[Path, Path]] = []
        files = [
            (target.with_name(staged.name), staged)
            for target, main in self._files.items()
            for staged in main.parent.iterdir()
        ]
        try:
            for target, staged in files:
                backup = staged.parents[1] / f"old-{len(moved)}"
                if target.exists():
                    try:
                        os.link(target, backup)
                    except OSError:
                        os.replace(target, backup)
                moved.append((target, backup))
                _replace(staged, target)
        except OSError as error:
            for earlier, backup in moved:
                with suppress(OSError):
                    if backup.exists():
                        os.replace(backup, earlier)
                    else:
                        earlier.unlink()
            raise write_error(target, error) from error
        for path in self._stale:
            with suppress(OSError):
                path.unlink()

    def discard(self) -> None:
        for staged in self._files.values():
            shutil.rmtree(staged.parents[1], ignore_errors=True)


def _replace(source: Path, target: Path) -> None:
    """Virus scanners and indexers on Windows hold a new file for a moment."""
    for pause in (0.05, 0.2, 0.5):
        with suppress(PermissionError):
            os.replace(source, target)
            return
        time.sleep(pause)
    os.replace(source, target)


@contextmanager
def staged_files() -> Iterator[Staging]:
    staging = Staging()
    try:
        yield staging
        staging.commit()
    finally:
        staging.discard()


def unzipped(path: Path) -> str:
    """GDAL's path for the shapefile in a ZIP, however deep; any other file's own."""
    if path.suffix.lower() != ".zip":
        return str(path)
    try:
        with zipfile.ZipFile(path) as archive:
            names = [
                n for n in archive.namelist() if n.lower().endswith(".shp") and "__MACOSX" not in n
            ]
    except (OSError, zipfile.BadZipFile) as error:
        raise read_error(path, error) from error
    if len(names) != 1:
        raise GeostatError(
            tr(
                "“{path}” holds {count} shapefiles. Unzip it, and choose one.",
                path=path,
                count=len(names),
            )
        )
    return f"/vsizip/{path.absolute().as_posix()}/{names[0]}"
