"""The project's rasters and polygons, as one list to tick."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from ....core.errors import GeostatError
from ....core.mapping.terrain import named_like_elevation
from ....core.rasters.codes import like_codes
from ....i18n import phrase, tr
from ....toolbox.shared.covariates import COVARIATE_RASTERS, FACTOR_RASTERS
from ...display.presenting import about_of, listed_layers
from ...project.session import Section
from ...reading.rasters import open_raster
from ..arranging import column
from ..bench import Bench
from ..calls import Settings
from ..job import Control
from ..widgets import explain, options_box, project_rasters
from .declared import POLYGON_COVARIATES

#: The settings of the session that hold each kind of raster.
_KINDS = {COVARIATE_RASTERS.name: phrase("amounts"), FACTOR_RASTERS.name: phrase("classes")}
#: Maps that say how far to trust another, and nothing of the ground.
_OF_OTHER_MAPS = ("error", "extrapolation", "certainty")
#: Classes are told from amounts by this many cells a side, in the middle of a raster.
_SEEN = 384
_LINES = 20
_ID = Qt.ItemDataRole.UserRole


class Covariates(Control):
    """The list, as a step's input."""

    def __init__(self, bench: Bench, section: Section) -> None:
        super().__init__(bench, section)
        self._list = _List(bench, section)
        self._list.setFixedHeight(_LINES * self.fontMetrics().lineSpacing())
        self.setLayout(column(self._list))

    def refresh(self) -> None:
        self._list.refresh()


class _List(QTreeWidget):
    """A raster is a row, with its kind once it is ticked. Polygons have a row for each field."""

    def __init__(self, bench: Bench, section: Section) -> None:
        super().__init__()
        self._bench = bench
        self._section = section
        self._offered: list[tuple[str, str, list[str] | None]] = []
        self.setObjectName("covariates")
        self.setAccessibleName(tr("Covariates"))
        explain(self, tr("Tick whatever may go along with the values. Useless layers do no harm."))
        self.setHeaderLabels([tr("Layer"), tr("Holds")])
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.header().resizeSection(1, 14 * self.fontMetrics().horizontalAdvance("0"))
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.itemChanged.connect(self._store)

    def refresh(self) -> None:
        self.blockSignals(True)
        setup = self._bench.setup(self._section)
        offered = _offered(setup.layer)
        if offered != self._offered:
            self._offered = offered
            self._fill()
        for row in self._rows():
            identifier = row.data(0, _ID)
            for field in _children(row):
                _tick(field, field.text(0) in setup[POLYGON_COVARIATES].get(identifier, ()))
            if not row.childCount():
                kinds = (COVARIATE_RASTERS, FACTOR_RASTERS)
                kind = next((each.name for each in kinds if identifier in setup[each]), "")
                _tick(row, bool(kind))
                self._show_kind(row, kind)
        self.blockSignals(False)

    def _fill(self) -> None:
        self.clear()
        for identifier, name, fields in self._offered:
            row = QTreeWidgetItem(self, [name])
            row.setData(0, _ID, identifier)
            _tick(row, False)
            for field in fields or ():
                _tick(QTreeWidgetItem(row, [field]), False)
            if fields:
                row.setFlags(row.flags() | Qt.ItemFlag.ItemIsAutoTristate)
                row.setExpanded(identifier in self._bench.setup(self._section)[POLYGON_COVARIATES])

    def _rows(self) -> list[QTreeWidgetItem]:
        return _children(self.invisibleRootItem())

    def _show_kind(self, row: QTreeWidgetItem, kind: str) -> None:
        box = self.itemWidget(row, 1)
        if not kind:
            self.removeItemWidget(row, 1)
            return
        if box is None:
            box = explain(options_box(_KINDS), tr("Between two classes there is nothing halfway."))
            box.setObjectName(f"covariate_kind_{row.text(0)}")
            box.setAccessibleName(tr("Holds"))
            box.activated.connect(self._store)
            self.setItemWidget(row, 1, box)
        box.setCurrentIndex(box.findData(kind))

    def _store(self, *_: object) -> None:
        rasters: dict[str, list[str]] = {kind: [] for kind in _KINDS}
        polygons = {}
        for row in self._rows():
            identifier = row.data(0, _ID)
            fields = [field.text(0) for field in _children(row) if _ticked(field)]
            if fields:
                polygons[identifier] = fields
            elif _ticked(row) and not row.childCount():
                box = self.itemWidget(row, 1)
                rasters[box.currentData() if box else _likely_kind(identifier)].append(identifier)
        kinds: Settings = {
            each: tuple(rasters[each.name]) for each in (COVARIATE_RASTERS, FACTOR_RASTERS)
        }
        self._bench.change(self._section, {**kinds, POLYGON_COVARIATES: polygons})


def _offered(samples: str) -> list[tuple[str, str, list[str] | None]]:
    """The id and the name of each layer, with its fields if it holds polygons."""
    layers = listed_layers()
    found: list[tuple[str, str, list[str] | None]] = [
        (identifier, name, None)
        for identifier, name in project_rasters().items()
        if about_of(layers[identifier]).content not in _OF_OTHER_MAPS
    ]
    for identifier, layer in layers.items():
        if identifier != samples and _holds_polygons(layer):
            fields = [name for name in layer.fields().names() if name.casefold() != "fid"]
            found += [(identifier, layer.name(), fields)] if fields else []
    return sorted(found, key=lambda each: (each[2] is not None, each[1].casefold(), each[0]))


def _holds_polygons(layer: Any) -> bool:
    polygon = QgsWkbTypes.GeometryType.PolygonGeometry
    return isinstance(layer, QgsVectorLayer) and layer.geometryType() == polygon


def _likely_kind(identifier: str) -> str:
    """By how the user has styled the raster, by its name, and then by its values."""
    layer = QgsProject.instance().mapLayer(identifier)
    classes = layer.renderer() is not None and layer.renderer().type() == "paletted"
    if not (classes or layer.bandCount() > 1 or named_like_elevation(layer.name())):
        with suppress(GeostatError):  # The preview will say what is wrong with it.
            raster = open_raster(layer)
            top, left = (max(0, size - _SEEN) // 2 for size in (raster.rows, raster.columns))
            classes = like_codes(
                raster.values((slice(top, top + _SEEN), slice(left, left + _SEEN)))
            )
    return FACTOR_RASTERS.name if classes else COVARIATE_RASTERS.name


def _children(row: QTreeWidgetItem) -> list[QTreeWidgetItem]:
    return [row.child(index) for index in range(row.childCount())]


def _ticked(row: QTreeWidgetItem) -> bool:
    return bool(row.checkState(0) == Qt.CheckState.Checked)


def _tick(row: QTreeWidgetItem, on: bool) -> None:
    row.setCheckState(0, Qt.CheckState.Checked if on else Qt.CheckState.Unchecked)
