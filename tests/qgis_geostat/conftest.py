"""Real QGIS, started once. Without it these tests fail; they never skip."""

import pytest
from headless import start_qgis
from qgis.core import QgsProject

start_qgis()


@pytest.fixture(autouse=True)
def project():
    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture
def points():
    from geostatistics.qgis_geostat.sample_data import meuse_layers

    return meuse_layers()[0]


@pytest.fixture
def mapped(tmp_path):
    from qgis_support import Log, read_raster, run

    def krige(samples, **options):
        log = Log()
        run(
            "krige",
            log,
            **{
                "INPUT": samples,
                "FIELD": "z",
                "OUTPUT": tmp_path / "z.tif",
                "REPORT": tmp_path / "r.html",
                **options,
            },
        )
        return (*read_raster(tmp_path / "z.tif"), log.text)

    return krige
