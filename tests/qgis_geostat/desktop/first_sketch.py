"""Runs inside the QGIS desktop: the map job sketches a large layer, and then shows its real preview."""

import numpy as np
from driver import FOLDER, Driver, wait_for
from qgis.core import QgsFeature, QgsGeometry, QgsPointXY, QgsProject, QgsVectorLayer

from geostatistics.qgis_geostat.gui.mapping.preview import preview

# Sorted from west to east, so that the first features alone would cover only a strip.
rng = np.random.default_rng(0)
xy = np.column_stack([np.sort(rng.uniform(0, 1000, 4000)), rng.uniform(0, 1000, 4000)])
layer = QgsVectorLayer("Point?crs=EPSG:32722&field=z:double", "slope", "memory")
features = [QgsFeature(layer.fields()) for _ in xy]
for feature, (x, y) in zip(features, xy.tolist()):
    feature.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(5e5 + x, 7e6 + y)))
    feature["z"] = x / 10 + rng.normal()
layer.dataProvider().addFeatures(features)
user = Driver()
page, bench = user.job("map"), user.window.bench
QgsProject.instance().addMapLayer(layer)


def titles():
    return [axes.get_title() for axes in page.plot.canvas.figure.axes]


def sketched(**changes):
    """The sketch, once it is on the screen."""
    earlier = page.sketch
    bench.change(page.section, {page.section.setting(k.upper()): v for k, v in changes.items()})
    wait_for(lambda: page.sketch is not earlier or user.window.settled)
    assert titles() == ["z", ""], titles()
    return page.sketch


first = sketched(input=layer.id(), field="z")
user.window.grab().save(str(FOLDER / "sketch.png"))
assert len(first.analysis.samples) == 600
by_column = np.nanmean(first.summaries["prediction"].preview[:, 3:-3], axis=0)
grid = first.area.grid
eastings = grid.west - 5e5 + (np.arange(grid.columns) + 0.5) * grid.cell_size
assert np.abs(by_column - eastings[3:-3] / 10).max() < 3, by_column
user.settle()
assert titles() == ["z", "Standard error"], titles()
assert len(preview(bench, user.setup()).outcome.analysis.samples) == 4000
user.picture("sharp")

# Only the features that count are sketched.
layer.selectByExpression("$x > 500700")
assert sketched(selected_only=True).analysis.samples.xy[:, 0].min() > 500_700
user.settle()
user.set(selected_only=False)
user.settle()
layer.setSubsetString("z > 50")
assert sketched().analysis.samples.values.min() > 50
user.settle()

# A cause is never hidden behind a sketch.
user.set(cell_size=1e-4)
user.settle()
assert page.plot.axes is None and "cell" in page.plot.label.text(), page.plot.label.text()
