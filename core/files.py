"""Writing results so that a failure leaves earlier files intact and no partial ones."""

from __future__ import annotations

import json
import os
import re
import secrets
import shutil
import time
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any, Callable
from weakref import WeakSet

from ..i18n import tr
from .errors import GeostatError
from .paths import as_path, gdal_name
from .progress import Progress
from .storage import geopackage
from .storage.formats import companions
from .storage.locks import Lock
from .storage.places import Place, named_twice, require_harmless
from .storage.termination import tidying, undisturbed

_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
#: How the name of a staging folder starts, and that of a replaced file in it.
_STAGE = ".geostat-"
_EARLIER = "old-"
#: Seconds. No run leaves its files untouched for so long.
_ABANDONED = 2 * 24 * 3600
_UNFINISHED: WeakSet[Staging] = WeakSet()


def safe_name(text: str) -> str:
    """A field's name as a file name that every system accepts."""
    name = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", text).strip(" .")
    name = name.encode()[:160].decode(errors="ignore") or "values"
    return "_" + name if _DEVICE.match(name) else name


def unused_folder(parent: Path, name: str) -> Path:
    """One of that name inside `parent`, with a number if the name is taken."""
    stem = safe_name(name)
    names = (f"./{stem}_{number}" if number > 1 else f"./{stem}" for number in count(1))
    return next(path for path in (parent / as_path(each) for each in names) if not path.exists())


def read_error(path: object, cause: object) -> GeostatError:
    return GeostatError(
        tr(
            "Cannot read “{path}”: {cause}. Check the file's name, folder and format.",
            path=gdal_name(str(path)),
            cause=getattr(cause, "strerror", None) or cause,
        )
    )


def read_json(path: str | Path) -> Any:
    """The content of a small file that people may have edited."""
    try:
        return json.loads(as_path(path).read_bytes())
    except OSError as error:
        raise read_error(path, error) from error
    except json.JSONDecodeError as error:
        if not error.doc.lstrip().startswith("{"):
            raise  # It is some other kind of file, which the caller can say better.
        # Before Python 3.13, a comma too many is blamed on the bracket after it.
        before = error.doc[: error.pos].rstrip()
        stray = before.endswith(",") and error.doc[error.pos : error.pos + 1] in ("]", "}")
        raise GeostatError(
            tr(
                "“{path}” is not valid JSON at line {line}. Look there for a stray or missing "
                "comma, bracket or quotation mark.",
                path=path,
                line=before.count("\n") + 1 if stray else error.lineno,
            )
        ) from error


def wrong_entry(path: str | Path, key: str, example: str) -> GeostatError:
    return GeostatError(
        tr(
            "In “{path}”, “{name}” is of the wrong kind. Write it like {example}.",
            path=path,
            name=key,
            example=example,
        )
    )


def write_error(path: object, cause: object) -> GeostatError:
    return GeostatError(
        tr(
            "Cannot write “{path}”: {cause}. Close the file in other programs, check the free "
            "space and permissions, or choose another folder.",
            path=gdal_name(str(path)),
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
        #: Of the GeoPackages that keep their other layers, the layers that are written.
        self._shared: dict[Path, list[str]] = {}
        self._inputs: list[Place] = []
        self._locks: dict[Path, Lock] = {}
        self._swept: set[Path] = set()
        _UNFINISHED.add(self)

    def protect(self, inputs: Iterable[Place]) -> None:
        """No file that is written may destroy one of these."""
        self._inputs += inputs

    def require_writable(self, place: Place) -> None:
        """Fail before the work, not after it."""
        target = _real(place.path)
        try:
            require_harmless(replace(place, path=as_path(place.path)), self._inputs)
            if target.exists():
                target.open("r+b").close()
                if not (self._will_release(target) or place.shared):
                    # Windows lets a file that is open elsewhere be written, but not renamed.
                    os.replace(target, target)
        except OSError as error:
            raise write_error(target, error) from error

    def path(self, destination: str | Path) -> Path:
        """Where to write what will become `destination`. Files written beside it go along."""
        self.require_writable(Place(as_path(destination)))
        return self._new_path(_real(destination))

    def layer_path(self, place: Place, progress: Progress) -> Path:
        """As `path`. For a layer of a GeoPackage, the file there holds the other layers already."""
        if not place.layer:
            return self.path(place.path)
        target = _real(place.path)
        self.lock(target, progress)
        self.require_writable(place)
        if target not in self._files:
            staged = self._new_path(target)
            if place.shared:
                geopackage.copy(target, staged)
                self._shared[target] = []
        self._shared.get(target, []).append(place.layer)
        return self._files[target]

    def lock(self, path: Path, progress: Progress) -> None:
        """Keep other runs that lock this path waiting until `discard`."""
        target = _real(path)
        if target not in self._locks:
            try:
                target.parent.mkdir(parents=True, exist_ok=True)
                self._locks[target] = Lock(target.with_name(f".{target.name}.lock"), progress)
            except OSError as error:
                raise write_error(target.parent, error) from error

    @property
    def targets(self) -> list[Path]:
        return list(self._files)

    @property
    def places(self) -> list[Place]:
        """All that will be replaced: whole files, and single layers."""
        return [Place(path, name) for path in self._files for name in self._shared.get(path, [""])]

    def staged(self, destination: Path) -> Path | None:
        """The file that will become `destination`, if there is one."""
        return self._files.get(_real(destination))

    def files_for(self, destination: Path) -> tuple[Path, list[tuple[Path, Path]]]:
        """Where it truly is; and for it and each file written with it, their final and present paths."""
        target = _real(destination)
        files = sorted(self._files[target].parent.iterdir())
        return target, [(target.with_name(file.name), file) for file in files]

    def shares(self, destination: Path) -> bool:
        """Whether it is a GeoPackage that keeps its other layers."""
        return _real(destination) in self._shared

    def write_text(self, destination: str | Path, text: str) -> None:
        # Under an ASCII locale, the accents of a path in it are raw bytes.
        self.write_bytes(destination, text.encode("utf-8", "surrogateescape"))

    def write_bytes(self, destination: str | Path, data: bytes) -> None:
        try:
            self.path(destination).write_bytes(data)
        except OSError as error:
            raise write_error(destination, error) from error

    def commit(self) -> None:
        """If one file cannot be put in its place, the others go back to what they were."""
        changes = self._changes()
        moved: list[tuple[Path, Path]] = []
        with undisturbed():
            try:
                for target, staged, folder in changes:
                    moved.append((target, folder / f"{_EARLIER}{len(moved)}"))
                    _swap(staged, *moved[-1])
                for target in self._shared:
                    geopackage.copy(self._files[target], target)
            except BaseException as error:
                _undo(moved, changes)
                if isinstance(error, OSError):
                    raise write_error(target, error) from error
                raise

    def discard(self) -> None:
        for staged in self._files.values():
            shutil.rmtree(staged.parents[1], ignore_errors=True)
        while self._locks:
            self._locks.popitem()[1].release()

    def _new_path(self, target: Path) -> Path:
        if target in self._files:
            raise named_twice(target)
        if target.parent not in self._swept:
            self._swept.add(target.parent)
            _sweep(target.parent)
        # Not mkdtemp: on Windows it retries for hours in a denied folder, and what is written in
        # its folder stays readable only to the owner.
        folder = target.parent / f"{_STAGE}{secrets.token_hex(4)}" / "new"
        self._files[target] = folder / target.name
        try:
            folder.mkdir(parents=True)
        except OSError as error:
            raise write_error(target, error) from error
        return self._files[target]

    def _changes(self) -> list[tuple[Path, Path | None, Path]]:
        """Each file to replace, its new content or None to remove it, and its staging folder."""
        removed: list[tuple[Path, Path | None, Path]] = []
        written: list[tuple[Path, Path | None, Path]] = []
        for target, main in self._files.items():
            staged = [] if target in self._shared else list(main.parent.iterdir())
            written += [(target.with_name(file.name), file, main.parents[1]) for file in staged]
            # An earlier index, CRS or overview would be taken for that of the new file.
            fresh = {file.name for file in staged}
            stale = [old for old in companions(target) if staged and old.name not in fresh]
            removed += [(old, None, main.parents[1]) for old in stale if old.exists()]
        return removed + written


def require_room(folder: Path) -> None:
    """Raise an `OSError` if the files in a staging folder stopped for want of room.

    Libraries may close a cut file without a word, but then it cannot grow by a byte either.
    """
    probe = folder.with_name("probe")
    probe.write_bytes(b"0")
    for path in filter(Path.is_file, folder.iterdir()):
        size = path.stat().st_size
        with path.open("ab", buffering=0) as file:
            file.write(b"0")
            file.truncate(size)
    probe.unlink()


def _real(path: str | Path) -> Path:
    """A link stays, and what it leads to is replaced."""
    return Path(os.path.realpath(as_path(path)))


def _swap(staged: Path | None, target: Path, backup: Path) -> None:
    if staged is None:
        with suppress(FileNotFoundError):  # Where case does not count, it was listed twice.
            os.replace(target, backup)
        return
    if target.exists():
        try:
            os.link(target, backup)
        except OSError:
            os.replace(target, backup)
    _replace(staged, target)


def _undo(moved: list[tuple[Path, Path]], changes: list[tuple[Path, Path | None, Path]]) -> None:
    for (target, backup), (_, staged, _) in reversed(list(zip(moved, changes))):
        with suppress(OSError):
            if backup.exists():
                os.replace(backup, target)
            elif staged is not None and not staged.exists():
                target.unlink()


def _sweep(parent: Path) -> None:
    """Remove the staging folders of runs that were killed, unless they hold an earlier file."""
    with suppress(OSError):
        for folder in parent.glob(_STAGE + "[0-9a-f]" * 8):
            paths = [folder, *folder.rglob("*")]
            idle = time.time() - max(path.stat().st_mtime for path in paths)
            if idle > _ABANDONED and not any(path.name.startswith(_EARLIER) for path in paths):
                shutil.rmtree(folder, ignore_errors=True)


def _replace(source: Path, target: Path) -> None:
    """Virus scanners and indexers on Windows hold a new file for a moment."""
    for pause in (0.05, 0.2, 0.5):
        with suppress(PermissionError):
            os.replace(source, target)
            return
        time.sleep(pause)
    os.replace(source, target)


def tidied_on_termination() -> AbstractContextManager[None]:
    """Meanwhile, a process that is told to end leaves no staging folder."""

    def tidy() -> None:
        for staging in list(_UNFINISHED):
            staging.discard()

    return tidying(tidy)


@contextmanager
def staged_files() -> Iterator[Staging]:
    staging = Staging()
    with tidied_on_termination():
        try:
            yield staging
            staging.commit()
        finally:
            staging.discard()


def unzipped(path: Path) -> str:
    """GDAL's path for the shapefile in a ZIP, however deep; any other file's own."""
    if path.suffix.lower() != ".zip":
        return gdal_name(path)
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
    return f"/vsizip/{gdal_name(path.absolute().as_posix())}/{names[0]}"
