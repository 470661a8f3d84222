"""Writing over files that are open, under the rule of Windows that these cannot be replaced."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest
from qgis.core import QgsPointXY, QgsProcessingException, QgsRasterLayer, QgsVectorLayer

from qgis_support import Log, column, run

PLACE = QgsPointXY(180_000, 331_500)


@pytest.fixture(autouse=True)
def like_windows(monkeypatch):
    replace = os.replace

    def strict(source, target):
        for handle in Path("/proc/self/fd").glob("*"):
            with suppress(FileNotFoundError):
                if os.readlink(handle) in (str(source), str(target)):
                    raise PermissionError(13, "The file is in use")
        replace(source, target)

    monkeypatch.setattr(os, "replace", strict)


@pytest.fixture
def krige(points, tmp_path):
    def mapped(field, log=None):
        options = {"INPUT": points, "FIELD": field, "CELL_SIZE": 80, "OUTPUT": tmp_path / "z.tif"}
        return run("krige", log, **options)["OUTPUT"]

    return mapped


def test_loaded_rasters_show_the_new_map(krige, project, tmp_path):
    path = krige("zinc")
    layers = project.addMapLayers([QgsRasterLayer(path, name) for name in ("mine", "copy")])
    assert layers[0].dataProvider().sample(PLACE, 1)[0] > 100
    krige("elev")
    for layer in layers:
        assert 5 < layer.dataProvider().sample(PLACE, 1)[0] < 11
        assert layer.renderer().classificationMax() < 12
    assert [layer.name() for layer in layers] == ["mine", "copy"]
    assert not list(tmp_path.glob(".geostat-*"))


def test_a_loaded_vector_is_reloaded_unless_it_is_being_edited(points, project, tmp_path):
    def residuals(field):
        return run("crossvalidate", INPUT=points, FIELD=field, FAMILY=2, OUTPUT=tmp_path / "r.gpkg")

    layer = project.addMapLayer(QgsVectorLayer(residuals("zinc")["OUTPUT"], "residuals"))
    assert column(layer, "observed").max() == 1839
    residuals("lead")
    assert column(layer, "observed").max() == 654
    layer.startEditing()
    with pytest.raises(QgsProcessingException, match="being edited as the layer “residuals”"):
        residuals("zinc")
    layer.rollBack()


@pytest.mark.skipif(sys.platform == "darwin", reason="macOS does not list the open files")
def test_a_file_that_cannot_be_released_is_refused_before_the_work(krige, project):
    path, log = krige("zinc"), Log()
    before = Path(path).read_bytes()
    with open(path, "rb"), pytest.raises(QgsProcessingException, match="Cannot write.*z.tif"):
        krige("elev", log)
    project.addMapLayer(QgsRasterLayer(path, "mine"))
    with ThreadPoolExecutor(1) as pool, pytest.raises(QgsProcessingException, match="“mine”"):
        pool.submit(krige, "elev", log).result()
    assert log.progress() == 0
    assert Path(path).read_bytes() == before
