"""Making and reading layers in the QGIS tests."""

import subprocess

import numpy as np
import processing
from osgeo import gdal, osr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingFeedback,
    QgsVectorLayer,
)

from geostatistics.core import model_to_json
from geostatistics.core.storage.places import Place
from geostatistics.qgis_geostat.gui.mapping.declared import MAP
from geostatistics.qgis_geostat.project.results import results_among
from geostatistics.qgis_geostat.project.session import Session
from support import MEUSE, SPHERICAL, table

MODEL = model_to_json(SPHERICAL)


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.text = ""

    def pushInfo(self, text):
        self.text += text + "\n"

    pushWarning = pushInfo


def run(name, log=None, **parameters):
    parameters = {k: str(v) if hasattr(v, "as_posix") else v for k, v in parameters.items()}
    return processing.run(f"geostat:{name}", parameters, feedback=log)


def layer(kind, shapes, crs="EPSG:28992", **columns):
    """`shapes` are pairs of coordinates, WKT or None."""
    lists = {
        name: column.tolist() if isinstance(column, np.ndarray) else column
        for name, column in columns.items()
    }
    kinds = {
        name: "string" if any(isinstance(v, str) for v in column) else "double"
        for name, column in lists.items()
    }
    made = QgsVectorLayer(
        f"{kind}?crs={crs}" + "".join(f"&field=f{i}:{k}" for i, k in enumerate(kinds.values())),
        "layer",
        "memory",
    )
    made.dataProvider().renameAttributes(dict(enumerate(lists)))
    made.updateFields()
    if not crs:
        made.setCrs(type(made.crs())())
    features = []
    for index, shape in enumerate(shapes):
        features.append(QgsFeature(made.fields()))
        features[-1].setAttributes([column[index] for column in lists.values()])
        if shape is not None:
            features[-1].setGeometry(
                QgsGeometry.fromWkt(
                    shape if isinstance(shape, str) else f"POINT ({shape[0]} {shape[1]})"
                )
            )
    assert made.dataProvider().addFeatures(features)[0]
    made.updateExtents()
    return made


def meuse_raster(folder, name, file_name=None):
    """A column of the Meuse grid, south-up to show that row order does not matter."""
    grid = table(MEUSE.with_name("meuse_grid.csv"))
    column, row = (((grid[axis] - grid[axis].min()) / 40).astype(int) for axis in "xy")
    values = np.full((row.max() + 1, column.max() + 1), np.nan)
    values[row, column] = grid[name]
    return write_raster(
        folder / f"{file_name or name}.tif",
        values,
        (grid["x"].min() - 20, 40, 0, grid["y"].min() - 20, 0, 40),
    )


def opened(source):
    return source if isinstance(source, QgsVectorLayer) else QgsVectorLayer(str(source))


def column(source, name):
    values = [feature[name] for feature in opened(source).getFeatures()]
    return np.array([v if isinstance(v, (int, float, str)) else np.nan for v in values])


def read_raster(path):
    """The values with NaN for no data, and the cells' centres."""
    raster = gdal.Open(str(path))
    values = raster.ReadAsArray().astype(float)
    values[values == raster.GetRasterBand(1).GetNoDataValue()] = np.nan
    west, size, _, north, _, down = raster.GetGeoTransform()
    row, col = np.indices(values.shape[-2:]) + 0.5
    return values, np.stack([west + col * size, north + row * down], axis=-1)


def write_raster(path, values, geotransform, epsg=28992):
    raster = gdal.GetDriverByName("GTiff").Create(
        str(path), values.shape[1], values.shape[0], 1, gdal.GDT_Float64
    )
    raster.SetGeoTransform(geotransform)
    if epsg:
        reference = osr.SpatialReference()
        reference.ImportFromEPSG(epsg)
        raster.SetProjection(reference.ExportToWkt())
    raster.GetRasterBand(1).SetNoDataValue(-9999)
    raster.GetRasterBand(1).WriteArray(np.nan_to_num(values, nan=-9999))
    raster.FlushCache()
    return str(path)


def moved(xy, crs):
    systems = (QgsCoordinateReferenceSystem(name) for name in ("EPSG:28992", crs))
    transform = QgsCoordinateTransform(*systems, QgsCoordinateTransformContext())
    return np.array([tuple(transform.transform(QgsPointXY(*place))) for place in xy.tolist()])


def reasons_for(path):
    """Why the result in that file is out of date."""
    place = Place.of(str(path))
    listed = (each for each in results_among({"it": place}) if each.recipe)
    return next(each.reasons for each in listed if each.recipe.main.path.name == place.path.name)


def map_setup(layer, field, **values):
    """The settings of the Workbench's map job."""
    values = {"input": layer.id(), "field": field, **values}
    return Session().of(MAP).changed({MAP.setting(k.upper()): v for k, v in values.items()})


def pages(pdf):
    """The text of each."""
    text = subprocess.run(
        ["pdftotext", "-layout", pdf, "-"], capture_output=True, check=True
    ).stdout
    return [" ".join(page.split()) for page in text.decode().split("\f")[:-1]]
