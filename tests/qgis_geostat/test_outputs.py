"""Outputs that are too large, cannot be written, or carry awkward names."""

import os
import signal
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsProcessingException,
)

from qgis_support import MODEL, layer, run
from support import MEUSE, table, xy_of

DATA = table(MEUSE)
XY, Z = xy_of(DATA), np.log(DATA["zinc"])


def test_billions_of_cells(mapped, tmp_path):
    with pytest.raises(QgsProcessingException, match="makes .* cells.* Try 2.5 m"):
        mapped(layer("Point", XY, z=Z), CELL_SIZE=0.01)
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize("tool", ["krige", "predictpoints"])
def test_a_full_disk_leaves_the_earlier_file(tmp_path, tool):
    resource = pytest.importorskip("resource", reason="Windows cannot limit the size of a file")
    target = tmp_path / ("z.tif" if tool == "krige" else "z.gpkg")
    target.write_text("earlier")
    samples = layer("Point", XY, z=Z)
    options = (
        {"CELL_SIZE": 5} if tool == "krige" else {"TARGETS": layer("Point", XY.repeat(30, axis=0))}
    )
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, limits[1]))
    try:
        with pytest.raises(QgsProcessingException, match="Cannot write"):
            run(tool, INPUT=samples, FIELD="z", MODEL=MODEL, OUTPUT=target, **options)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    assert (os.listdir(tmp_path), target.read_text()) == ([target.name], "earlier")


def test_an_output_that_cannot_be_written(mapped, tmp_path):
    (tmp_path / "r.html").mkdir()
    with pytest.raises(QgsProcessingException, match="Cannot write.*r.html"):
        mapped(layer("Point", XY, z=Z), MODEL=MODEL, CELL_SIZE=200)
    assert os.listdir(tmp_path) == ["r.html"]


def test_names_stay_text(tmp_path):
    name, folder = "=pH <b>á/$\\x$ 100% {0} [%1%]", tmp_path / "Talhão 1 % & =x"
    samples = layer("Point", XY, **{name: Z})
    samples.setName("<script>")
    result = run(
        "krige",
        INPUT=samples,
        FIELD=name,
        MODEL=MODEL,
        CELL_SIZE=200,
        OUTPUT=folder / "é.tif",
        REPORT=folder / "r.html",
    )
    page = Path(result["REPORT"]).read_text(encoding="utf-8")
    assert "Map of =pH &lt;b&gt;á/$\\x$ 100% {0} [%1%]" in page
    assert "<b>" not in page
    assert "<script>" not in page
    assert gdal.Open(result["OUTPUT"]).GetMetadataItem("GEOSTAT_FIELD") == name
