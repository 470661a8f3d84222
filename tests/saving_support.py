"""For the tests of both hosts on saving."""

import signal
from contextlib import contextmanager

import pytest

LAYER_SUFFIXES = [
    ".gpkg", ".shp", ".csv", ".geojson", ".kml", ".gpx", ".gml", ".fgb", ".sqlite", ".xlsx", ".ods", ".mif",
]  # fmt: skip


def snapshot(folder):
    """Every file's content; an empty folder counts as an empty file."""
    paths = (path for path in folder.rglob("*") if path.is_file() or not any(path.iterdir()))
    return {str(path): path.read_bytes() if path.is_file() else b"" for path in paths}


@contextmanager
def file_size_limit(size):
    resource = pytest.importorskip("resource", reason="Windows cannot limit the size of a file")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
