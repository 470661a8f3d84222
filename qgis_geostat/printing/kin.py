"""The layers that go with a map on its page: in the project, or in the files that its run wrote."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from urllib.parse import quote

from qgis.core import (
    QgsFillSymbol,
    QgsGeometry,
    QgsInvertedPolygonRenderer,
    QgsMapLayer,
    QgsProject,
    QgsRasterLayer,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)

from ...core.errors import GeostatError
from ...core.mapping.scale import exact
from ...core.mapping.stored_outline import stored_outline
from ...core.paths import gdal_name
from ...core.report.about import About, numbers_in
from ...core.storage.places import Place
from ...i18n import tr
from ...toolbox.looks import Stretched, stored_look
from ...toolbox.recipes.shelf import Shelf
from ...toolbox.recipes.trust import is_remote
from ...toolbox.shared.maps import SAMPLES
from ..bindings.sources import open_layer, place_of_layer
from ..display.presenting import Presented, about_of, dress, is_private
from ..display.styles import default_raster_style, style_of
from ..reading.rasters import open_raster

UNCERTAINTY = ("error", "certainty")
#: Corners along a side of an outline that is as long as its map is wide.
_BENDS = 50


class Kin:
    """Of a `layer`, which may be the classes of a map. `listed` are the project's."""

    def __init__(self, layer: QgsMapLayer, about: About, project: QgsProject) -> None:
        self._project = project
        self._about = about
        self._shelf = Shelf()
        self.listed = _in_the_project(layer, about, project)
        self._file = self._map_file(layer)

    def samples(self) -> QgsVectorLayer | None:
        """From their file, unless the project has them, where the user shows or hides them."""
        if self._file is None or any(about_of(e).content == SAMPLES.name for e in self.listed):
            return None
        outputs = [each.outputs for each in self._shelf.makers(Place(self._file))]
        named = self._file.with_name(f"{self._file.stem}_samples.gpkg")
        places = [each[SAMPLES.name].place for each in outputs if SAMPLES.name in each]
        places += [Place(named)] if outputs else []
        place = next((each for each in places if each.path.is_file()), None)
        look = stored_look(about_of(self._file).look)
        if place is None or not isinstance(look, Stretched):
            return None
        points = self._private(QgsVectorLayer, place.uri, tr("Samples"), "ogr")
        fields = points.fields().names()
        if not points.isValid() or "value" not in fields:
            return None
        limits = numbers_in(self._about.limit).tolist() if "exceeds" in fields else []
        limit = "".join(f"{exact(each)} {self._about.unit}".strip() for each in limits[:1])
        look = replace(look, field="value", is_labelled="result" in fields, limit=limit)
        about = About(run=self._about.run, content=SAMPLES.name)
        dress(points, Presented(place.uri, points.name(), style_of(look), about=about))
        return points

    def uncertainty(self) -> QgsRasterLayer | None:
        """Its standard error or certainty."""
        found = next((each for each in self.listed if about_of(each).content in UNCERTAINTY), None)
        if found is not None or self._file is None or not self._about.run:
            return found
        stem = self._file.stem
        beside = [*self._file.parent.glob("*.tif"), *self._file.parent.glob("*.tiff")]
        for path in sorted(beside, key=lambda path: (not path.stem.startswith(stem), path)):
            theirs = about_of(path)
            if theirs.run == self._about.run and theirs.content in UNCERTAINTY:
                name = tr("{name}: standard error", name=self._about.title)
                found = self._private(QgsRasterLayer, gdal_name(path), name, "gdal")
                style_file(found)
                return found
        return None

    def outline(self, hides_the_rest: bool) -> QgsVectorLayer | None:
        """The ground that the map was made for. Its query holds the shape, so it needs no file."""
        if self._file is None:
            return None
        raster = open_layer(QgsRasterLayer, gdal_name(self._file), "", "gdal")
        try:
            shape = stored_outline(open_raster(raster)) if raster.isValid() else None
        except GeostatError:
            return None
        if shape is None:
            return None
        # Straight sides bend in the CRS of the page.
        plain = QgsGeometry()
        plain.fromWkb(shape.wkb)
        dense = plain.densifyByDistance(raster.extent().width() / _BENDS)
        digits = bytes(dense.asWkb()).hex()
        query = f"SELECT {int(hides_the_rest)} AS clips, GeomFromWKB(X'{digits}') AS shape"
        kind = "polygon" if shape.geom_type == "Polygon" else "multipolygon"
        source = f"?query={quote(query)}&geometry=shape:{kind}:0"
        outline = self._private(QgsVectorLayer, source, tr("Mapped area"), "virtual")
        if not outline.isValid():
            return None
        outline.setCrs(raster.crs())
        outline.setRenderer(_outline_renderer(hides_the_rest))
        return outline

    def _map_file(self, layer: QgsMapLayer) -> Path | None:
        """Classes know their map from the project, or from their recipe."""
        rasters = [each for each in (layer, *self.listed) if isinstance(each, QgsRasterLayer)]
        place = place_of_layer(layer)
        if isinstance(layer, QgsRasterLayer) or not self._about.breaks:
            return None if place is None else place.path
        maps = [each for each in rasters if about_of(each).content == "prediction"]
        places = list(map(place_of_layer, maps))
        for recipe in self._shelf.makers(place) if place else ():
            places += [e.place for e in recipe.inputs.get("RASTER", ()) if not is_remote(e, recipe)]
        files = (each.path for each in places if each is not None and each.path.is_file())
        return next((each for each in files if about_of(each).run == self._about.run), None)

    def _private(self, kind: type, source: str, name: str, provider: str) -> QgsMapLayer:
        """The one that an earlier layout has brought into the project, or a new one."""
        for layer in self._project.mapLayers().values():
            if is_private(layer) and layer.source() == source:
                return layer
        layer = open_layer(kind, source, name, provider)
        layer.setFlags(layer.flags() | QgsMapLayer.LayerFlag.Private)
        return layer


def style_file(layer: QgsMapLayer) -> None:
    """Processing opens files without their styles, and the command line writes none."""
    if not layer.loadDefaultStyle()[1] and isinstance(layer, QgsRasterLayer):
        default_raster_style(layer, about_of(layer))


def _outline_renderer(hides_the_rest: bool) -> object:
    """Cells reach a little past the line. Where nothing lies beneath, white covers them."""
    line = {"outline_color": "#333333", "outline_width": "0.3", "joinstyle": "round"}
    if hides_the_rest:
        symbol = QgsFillSymbol.createSimple({"color": "#ffffff", **line})
        return QgsInvertedPolygonRenderer(QgsSingleSymbolRenderer(symbol))
    casing = {**line, "outline_color": "#ffffff", "outline_width": "1.1"}
    symbol = QgsFillSymbol.createSimple({"style": "no", **casing})
    symbol.appendSymbolLayer(QgsFillSymbol.createSimple({"style": "no", **line}).takeSymbolLayer(0))
    return QgsSingleSymbolRenderer(symbol)


def _in_the_project(layer: QgsMapLayer, about: About, project: QgsProject) -> list[QgsMapLayer]:
    """The other results of the same run: those in its group, or else wherever they are."""
    root = project.layerTreeRoot()
    node = root.findLayer(layer)
    for group in (root if node is None else node.parent(), root):
        layers = [n.layer() for n in group.findLayers() if n.layer() not in (None, layer)]
        found = [other for other in layers if about.run and about_of(other).run == about.run]
        if found:
            return found
    return []
