"""Controls that are tied to one setting of the session."""

from __future__ import annotations

from collections.abc import Mapping
from html import escape
from typing import Any, Callable

import numpy as np
from qgis.core import Qgis, QgsMapLayerProxyModel, QgsProject
from qgis.gui import QgsCheckableComboBox, QgsFieldComboBox, QgsFileWidget, QgsMapLayerComboBox
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QSizePolicy,
    QSpinBox,
    QWidget,
)

from ...core.data.numbers import to_numbers
from ...i18n import decimal_mark, tr
from ..project.folders import stored
from .bench import Bench

POINT_LAYERS = QgsMapLayerProxyModel.Filter.PointLayer
POLYGON_LAYERS = QgsMapLayerProxyModel.Filter.PolygonLayer
RASTER_LAYERS = QgsMapLayerProxyModel.Filter.RasterLayer
#: A closed line is an outline too. From QGIS 3.34, joined filters have a type of their own.
OUTLINE_LAYERS = getattr(Qgis, "LayerFilters", lambda joined: joined)(
    POLYGON_LAYERS | QgsMapLayerProxyModel.Filter.LineLayer
)
SHAPE_LAYERS = QgsMapLayerProxyModel.Filter.HasGeometry


def explain(widget: QWidget, tip: str) -> Any:
    # Rich text is what makes Qt wrap a long tooltip.
    widget.setToolTip(f"<p>{escape(tip)}</p>")
    widget.setAccessibleDescription(tip)
    return widget


def text_label(text: str = "", wrapped: bool = True) -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(wrapped)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return label


def narrow(box: QComboBox) -> Any:
    """Long names must not widen the window."""
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(6)
    box.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    return box


def options_box(options: Mapping[str, str]) -> QComboBox:
    box = narrow(QComboBox())
    for key, label in options.items():
        box.addItem(tr(label), key)
    box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 24)
    return box


def button(bench: Bench, text: str, tip: str, action: Callable[[], object]) -> QPushButton:
    def act() -> None:
        made.setFocus()  # Commits what is still being typed; on macOS a click does not.
        with bench.guarded():
            action()

    made = explain(QPushButton(text), tip)
    made.clicked.connect(act)
    return made


class NumberEdit(QLineEdit):
    """Unlike a spin box, it holds numbers of any size. Empty is None."""

    def __init__(
        self, bench: Bench, commit: Callable[[float | None], None], placeholder: str = ""
    ) -> None:
        super().__init__()
        self._bench, self._commit = bench, commit
        self.setPlaceholderText(placeholder)
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 9))
        self.editingFinished.connect(self._finish)

    def show_value(self, value: float | None) -> None:
        if not self.isModified():
            self.setText("" if value is None else f"{value:.10g}".replace(".", decimal_mark()))

    def _finish(self) -> None:
        if self.isModified():
            self.setModified(False)
            with self._bench.guarded():
                value = float(
                    to_numbers([self.text()], self.accessibleName() or self.text(), decimal_mark())[
                        0
                    ]
                )
                self._commit(None if np.isnan(value) else value)
            self._bench.changed.emit()


class Form(QFormLayout):
    """Rows of controls, each named after its setting. Only the user's own actions change one."""

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self._shows: list[Callable[[], object]] = []
        self.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)

    def show_session(self) -> None:
        for show in self._shows:
            show()

    def choice(self, name: str, label: str, tip: str, options: Mapping[str, str]) -> QComboBox:
        box = options_box(options)
        box.activated.connect(lambda _: self._set(name, box.currentData()))
        return self._add(
            name, label, tip, box, lambda value: box.setCurrentIndex(box.findData(value))
        )

    def flag(self, name: str, label: str, tip: str) -> QCheckBox:
        box = QCheckBox(label)
        box.clicked.connect(lambda checked: self._set(name, checked))
        return self._add(name, "", tip, box, box.setChecked)

    def integer(
        self, name: str, label: str, tip: str, low: int, high: int, special: str = ""
    ) -> QSpinBox:
        box = QSpinBox()
        box.setRange(low, high)
        box.setSpecialValueText(special)
        box.setKeyboardTracking(False)
        box.valueChanged.connect(lambda value: self._set(name, value))
        return self._add(
            name, label, tip, box, lambda value: value != box.value() and box.setValue(value)
        )

    def number(
        self, name: str, label: str, tip: str, empty: float | None = 0.0, placeholder: str = ""
    ) -> NumberEdit:
        edit = NumberEdit(
            self._bench,
            lambda value: self._set(name, empty if value is None else value),
            placeholder,
        )
        return self._add(
            name, label, tip, edit, lambda value: edit.show_value(None if value == empty else value)
        )

    def text(self, name: str, label: str, tip: str) -> QLineEdit:
        edit = QLineEdit()

        def finish() -> None:
            if edit.isModified():
                edit.setModified(False)
                self._set(name, edit.text().strip())

        edit.editingFinished.connect(finish)
        return self._add(
            name, label, tip, edit, lambda value: edit.isModified() or edit.setText(value)
        )

    def file(self, name: str, label: str, tip: str, endings: str = "") -> QgsFileWidget:
        """A folder, where there are no `endings`."""
        box = QgsFileWidget()
        box.setFilter(f"{label} ({endings})")
        if not endings:
            box.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        box.setFocusProxy(box.lineEdit())
        box.fileChanged.connect(lambda path: self._set(name, stored(path)))
        return self._add(
            name,
            label,
            tip,
            box,
            lambda value: stored(box.filePath()) == value or box.setFilePath(value),
        )

    def layer(
        self,
        name: str,
        label: str,
        tip: str,
        kind: Any,
        chosen: Callable[[Any], None] | None = None,
    ) -> QgsMapLayerComboBox:
        box = narrow(QgsMapLayerComboBox())
        box.setFilters(kind)
        box.setAllowEmptyLayer(True)
        chosen = chosen or (lambda layer: self._set(name, layer.id() if layer else ""))
        box.activated.connect(lambda _: chosen(box.currentLayer()))
        return self._add(
            name, label, tip, box, lambda value: box.setLayer(QgsProject.instance().mapLayer(value))
        )

    def field(self, name: str, label: str, tip: str, of: str) -> QgsFieldComboBox:
        box = narrow(QgsFieldComboBox())
        box.activated.connect(lambda _: self._set(name, box.currentField()))

        def show(value: str) -> None:
            layer = QgsProject.instance().mapLayer(getattr(self._bench.session, of))
            if box.layer() is not layer:
                box.setLayer(layer)
            box.setField(value)
            box.setEnabled(layer is not None)

        return self._add(name, label, tip, box, show)

    def several(
        self, name: str, label: str, tip: str, options: Callable[[], Mapping[str, str]]
    ) -> QgsCheckableComboBox:
        box = narrow(QgsCheckableComboBox())
        box.setDefaultText(tr("none"))
        box.checkedItemsChanged.connect(lambda _: self._set(name, tuple(box.checkedItemsData())))

        def show(value: tuple[str, ...]) -> None:
            offered = options()
            if offered != {box.itemData(i): box.itemText(i) for i in range(box.count())}:
                box.clear()
                for key, text in offered.items():
                    box.addItem(text, key)
            for index, key in enumerate(offered):
                box.setItemCheckState(
                    index, Qt.CheckState.Checked if key in value else Qt.CheckState.Unchecked
                )
            box.setEditText(
                ", ".join(text for key, text in offered.items() if key in value) or tr("none")
            )

        return self._add(name, label, tip, box, show)

    def _set(self, name: str, value: object) -> None:
        self._bench.update(**{name: value})

    def _add(
        self, name: str, label: str, tip: str, widget: QWidget, show: Callable[[Any], object]
    ) -> Any:
        def quietly() -> None:
            widget.blockSignals(True)
            show(self._bench.session.value(name))
            widget.blockSignals(False)

        widget.setObjectName(name)
        explain(widget, tip)
        if label:
            widget.setAccessibleName(label)
            self.addRow(label, widget)
            explain(self.labelForField(widget), tip)
        else:
            self.addRow(widget)
        self._shows.append(quietly)
        return widget


def numeric_fields(bench: Bench) -> dict[str, str]:
    """Of the sample layer, apart from the one being mapped."""
    fields = bench.layer.fields() if bench.layer else ()
    return {f.name(): f.name() for f in fields if f.isNumeric() and f.name() != bench.session.field}


def project_rasters() -> dict[str, str]:
    layers = QgsProject.instance().mapLayers().values()
    return {layer.id(): layer.name() for layer in layers if layer.providerType() == "gdal"}
