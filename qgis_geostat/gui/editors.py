"""The widget for each kind of setting."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Callable

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.gui import QgsCheckableComboBox, QgsFileWidget, QgsProjectionSelectionWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QLineEdit, QSizePolicy, QWidget

from ...i18n import show, tr
from ...toolbox import settings as kinds
from ...toolbox.settings import Setting
from ...toolbox.tool import HEIGHTS
from ..bindings.geodesy import from_qgis, to_qgis
from ..display.presenting import about_of, is_filled, is_ours, listed_layers
from ..project.folders import stored
from ..project.session import Section
from ..reading.features import offers_heights
from .arranging import holder, row
from .bench import Bench
from .job import Folder
from .widgets import NumberEdit, button, narrow, project_rasters

Commit = Callable[[Any], None]
#: The texts of what can be chosen, by their keys.
Offered = Callable[[], Mapping[str, str]]


@dataclass(frozen=True)
class Editor:
    """A widget, and what puts a value into it."""

    widget: QWidget
    show: Callable[[Any], object]


def editor(bench: Bench, section: Section, setting: Setting[Any], commit: Commit) -> Editor:
    """It calls `commit` with what the user gave, in the form that the session stores."""
    if isinstance(setting, kinds.Flag):
        return _flag(commit)
    if isinstance(setting, kinds.Quantity):
        return _number(bench, setting, commit)
    if isinstance(setting, (kinds.File, kinds.ModelFile)):
        return _file(setting, commit)
    if isinstance(setting, kinds.CrsCode):
        return crs_editor(commit, tr("automatic"))
    if isinstance(setting, kinds.Extent):
        return _extent(bench, section, commit)
    offered = _offered(bench, section, setting)
    if offered is None:
        return _text(commit)
    if isinstance(setting, kinds.Rasters) and not setting.several:
        one = _one(offered, lambda key: commit((key,) if key else ()), True)
        return Editor(one.widget, lambda value: one.show(value[0] if value else ""))
    is_list = isinstance(setting, kinds.ProjectLayers) and not setting.polygons
    if is_list or isinstance(setting.default, tuple):
        return _several(offered, commit)
    return _one(offered, commit, not isinstance(setting, kinds.Choice))


def crs_editor(commit: Commit, unset: str) -> Editor:
    """Of a definition. `unset` is what it calls none."""
    box = QgsProjectionSelectionWidget()
    box.setNotSetText(unset)
    box.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
    box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    box.crsChanged.connect(lambda crs: commit(from_qgis(crs).definition))
    none = QgsCoordinateReferenceSystem()
    return Editor(box, lambda value: box.setCrs(to_qgis(value) if value else none))


def takes(setting: Setting[Any], layer: Any) -> bool:
    """Whether the layer is of a kind that the setting could name."""
    if isinstance(setting, kinds.Rasters):
        return isinstance(layer, QgsRasterLayer) and layer.providerType() == "gdal"
    if not isinstance(layer, QgsVectorLayer):
        return False
    if not isinstance(setting, kinds.Features):
        return bool(layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry)
    # A closed line is an outline too, and contour lines are samples.
    return {
        QgsWkbTypes.GeometryType.PointGeometry: not setting.polygons,
        QgsWkbTypes.GeometryType.LineGeometry: setting.polygons or setting.lines or setting.areas,
        QgsWkbTypes.GeometryType.PolygonGeometry: setting.polygons or setting.areas,
    }.get(layer.geometryType(), setting.tables)


def _offered(bench: Bench, section: Section, setting: Setting[Any]) -> Offered | None:
    if isinstance(setting, kinds.Options):
        return lambda: {key: tr(label) for key, label in setting.options.items()}
    if isinstance(setting, (kinds.Field, kinds.Fields)):
        return lambda: _fields(bench, section, setting)
    if isinstance(setting, kinds.Rasters):
        return project_rasters
    if isinstance(setting, kinds.ProjectLayers) and not setting.polygons:
        return _printable
    if isinstance(setting, (kinds.Features, kinds.PolygonLayers, kinds.ProjectLayers)):
        return lambda: _layers(setting)
    return None


def _layers(setting: Setting[Any]) -> dict[str, str]:
    layers = sorted(listed_layers().values(), key=lambda e: e.name().casefold())
    return {layer.id(): layer.name() for layer in layers if takes(setting, layer)}


def _printable() -> dict[str, str]:
    def is_map(layer: Any) -> bool:
        if layer.providerType() == "gdal":
            return True
        return is_ours(layer) and (is_filled(layer) or about_of(layer).content == "OUTPUT")

    layers = QgsProject.instance().layerTreeRoot().layerOrder()
    return {layer.id(): layer.name() for layer in layers if is_map(layer)}


def _fields(bench: Bench, section: Section, setting: kinds.Field | kinds.Fields) -> dict[str, str]:
    """Of the layer that it names, or else of the samples."""
    setup = bench.setup(section)
    parent = section.setting(setting.layer)
    chosen = setup[parent] if parent else ""
    is_of_samples = not chosen and setting.layer == "SECONDARY"
    layer = QgsProject.instance().mapLayer(setup.layer if is_of_samples else chosen or "")
    if layer is None:
        return {}
    found = {field.name(): field.displayName() for field in layer.fields()}
    if setting.name == "FIELD" and section.per_field and offers_heights(layer):
        found[HEIGHTS] = tr("the points' heights (Z)")
    if isinstance(setting, kinds.Fields) and layer.id() == setup.layer:
        found.pop(setup.field, None)
    return found


def _flag(commit: Commit) -> Editor:
    box = QCheckBox()
    box.clicked.connect(commit)
    return Editor(box, box.setChecked)


def _number(bench: Bench, setting: kinds.Quantity[Any], commit: Commit) -> Editor:
    default = setting.default
    edit = NumberEdit(
        bench,
        lambda value: commit(default if value is None else setting.checked(value)),
        "" if default is None else show(default),
    )
    return Editor(edit, lambda value: edit.show_value(None if value == default else value))


def _text(commit: Commit) -> Editor:
    edit = QLineEdit()

    def finish() -> None:
        if edit.isModified():
            edit.setModified(False)
            commit(edit.text().strip())

    edit.editingFinished.connect(finish)
    return Editor(edit, lambda value: edit.isModified() or edit.setText(value or ""))


def _file(setting: Setting[Any], commit: Commit) -> Editor:
    box = QgsFileWidget()
    if isinstance(setting, Folder):
        box.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
    box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    box.setFocusProxy(box.lineEdit())
    box.fileChanged.connect(lambda path: commit(stored(path)))

    def show_path(value: str | None) -> None:
        if stored(box.filePath()) != (value or ""):
            box.setFilePath(value or "")

    return Editor(box, show_path)


def _extent(bench: Bench, section: Section, commit: Commit) -> Editor:
    """In the CRS of the samples."""

    def typed(text: str) -> None:
        with bench.guarded():
            sides = kinds.Numbers("EXTENT", "Extent").checked(text)
            commit(sides and kinds.Extent("EXTENT", "Extent").checked(sides).bounds)

    def from_view() -> None:
        project = QgsProject.instance()
        box = bench.iface.mapCanvas().extent()
        layer = project.mapLayer(bench.setup(section).layer)
        if layer is not None:
            box = QgsCoordinateTransform(project.crs(), layer.crs(), project).transformBoundingBox(
                box
            )
        commit((box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()))

    edit = _text(typed)
    edit.widget.setPlaceholderText(tr("west, south, east and north"))
    view = button(bench, tr("View"), tr("Takes what the map canvas shows."), from_view)
    both = holder(row(edit.widget, view, grow=(1,)))
    both.setFocusProxy(edit.widget)
    return Editor(both, lambda value: edit.show("; ".join(f"{v:.9g}" for v in value or ())))


def _one(offered: Offered, commit: Commit, optional: bool) -> Editor:
    box = narrow(QComboBox())
    box.activated.connect(lambda _: commit(box.currentData()))

    def show_choice(value: str | None) -> None:
        _fill(box, {"": "", **offered()} if optional else offered())
        box.setCurrentIndex(box.findData(value or ""))

    return Editor(box, show_choice)


def _several(offered: Offered, commit: Commit) -> Editor:
    """They stay in the order in which they were ticked, since the first may count for more."""
    box = narrow(QgsCheckableComboBox())
    box.setDefaultText(tr("none"))
    shown: list[str] = []

    def ticked(_: object) -> None:
        keys = box.checkedItemsData()
        shown[:] = dict.fromkeys([*(key for key in shown if key in keys), *keys])
        commit(tuple(shown))

    def show_ticks(value: tuple[str, ...] | None) -> None:
        options = offered()
        shown[:] = [key for key in value or () if key in options]
        _fill(box, options)
        for index, key in enumerate(options):
            state = Qt.CheckState.Checked if key in shown else Qt.CheckState.Unchecked
            box.setItemCheckState(index, state)
        box.setEditText(", ".join(options[key] for key in shown) or tr("none"))
        box.lineEdit().setCursorPosition(0)

    box.checkedItemsChanged.connect(ticked)
    return Editor(box, show_ticks)


def _fill(box: QComboBox, options: Mapping[str, str]) -> None:
    if list(options.items()) != [(box.itemData(i), box.itemText(i)) for i in range(box.count())]:
        box.clear()
        for key, text in options.items():
            box.addItem(text, key)
        box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 24)
