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
