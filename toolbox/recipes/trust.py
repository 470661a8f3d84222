"""What in a recipe would reach beyond this computer's files. It may have come from anyone."""

from __future__ import annotations

import re
from html import unescape
from pathlib import Path

from ...core.storage.references import Reference
from .recipe import Recipe

_REMOTE = re.compile(
    r"\w://|^\s*(https?|s3|gs|ftp):|^[/\\]{2}|\bvsi(curl|s3|gs|az|adls|oss|swift|(web)?hdfs)|\b(PG|MySQL|OCI|ODBC|MSSQL|WFS|WMS|WCS):",
    re.IGNORECASE,
)
#: Files that only say where data is: on this computer, or at a service.
_VIRTUAL = re.compile(rb"<(VRTDataset|OGRVRTDataSource)", re.IGNORECASE)
_SERVICE = re.compile(
    rb"<(GDAL_WMS|GDAL_WMTS|WCS_GDAL|OGRWFSDataSource|GDALTileIndexDataset|MRF_META)", re.IGNORECASE
)
_SOURCE = re.compile(r"<(?:SourceFilename|SourceDataset|SrcDataSource)[^>]*>(.*?)</", re.I | re.S)
_SECRET = re.compile(
    r"\b(password|passwd|pwd|\w*token|\w*key|secret|sig\w*)=('(\\.|[^'])*'|[^\s&;'\"|]*)|(?<=://)[^/@\s]+@",
    re.IGNORECASE,
)
#: A CRS so written may mention an address, which nothing fetches.
_WELL_KNOWN_TEXT = re.compile(r"[A-Z_]+\[.*\]", re.DOTALL)
_DEEPEST = 5
_HEAD, _LONGEST = 4096, 2**24


def without_secrets(address: str) -> str:
    """Recipes and reports get passed around, and a database's address may hold its password."""
    return _SECRET.sub("", address)


def remote_inputs(recipe: Recipe) -> list[str]:
    """The names of those that would be read from a network or a database."""
    found = [
        each.label for each in recipe.references() if is_remote(each, recipe) or _leads_away(each)
    ]
    texts = [value.get("crs") for value in recipe.settings.values() if isinstance(value, dict)]
    texts += [value for name, value in recipe.settings.items() if name.endswith("CRS")]
    # A filter may join a table from anywhere.
    options = (each.options for each in recipe.references() if each.place is not None)
    texts += [text for each in options for text in each.values()]
    remote = (text for text in map(str, texts) if _REMOTE.search(text))
    return found + [text for text in remote if not _WELL_KNOWN_TEXT.fullmatch(text)]


def is_remote(reference: Reference, recipe: Recipe) -> bool:
    """By its name alone. A share is not remote to the results that lie on it."""
    if reference.place is None:
        return "address" in reference.options
    paths = [reference.place.path, *(stamp.path for stamp in reference.stamps)]
    home = recipe.main.path.anchor
    return any(
        _REMOTE.search(str(path).removeprefix(home) if path.anchor == home != "/" else str(path))
        for path in paths
    )


def _leads_away(reference: Reference) -> bool:
    return reference.place is not None and _refers_away(reference.place.path, _DEEPEST)


def _refers_away(path: Path, depth: int) -> bool:
    """A virtual file may name any source, and so may those that it names."""
    try:
        if not path.is_file() or path.suffix.lower() == ".gpkg":
            return False
        with path.open("rb") as file:
            head = file.read(_HEAD)
            if not _VIRTUAL.search(head):
                return bool(_SERVICE.search(head))
            text = (head + file.read(_LONGEST)).decode(errors="replace")
    except (OSError, ValueError):
        return False
    sources = [unescape(source) for source in _SOURCE.findall(text)]
    if not depth or any(_REMOTE.search(source) or "<" in source for source in sources):
        return True
    return any(_refers_away(path.parent / source, depth - 1) for source in dict.fromkeys(sources))
