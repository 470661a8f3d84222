"""The inputs of a map that are no plain settings."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsFeatureRequest, QgsMapLayer, QgsProject, QgsVectorLayer, QgsWkbTypes

from ....core.data.companions import Layout
from ....core.data.naming import likely_field
from ....core.models.file import model_from_json
from ....i18n import tr
from ....toolbox.shared.samples import FIELD, INPUT
from ....toolbox.tool import HEIGHTS
from ...bindings.compat import plain_value
from ...bindings.geodesy import from_qgis
from ...project.left_out import leave_out, left_out
from ...project.session import Section
from ...reading.features import likely_field_of, offers_heights
from ..arranging import row
from ..bench import Bench
from ..controls import DataControl, labelled_row, reset_button
from ..editors import crs_editor
from ..job import Control
from ..remedies import set_crs
from ..same_ground import choose_data
from ..widgets import text_label
from .settings import has_model, own_model, with_model

_LOOKED_AT = 200


def suits_samples(layer: QgsMapLayer) -> int:
    """Polygons and lines can be samples too, but seldom are."""
    if not isinstance(layer, QgsVectorLayer) or not layer.isSpatial():
        return 0
    return 2 if layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry else 1


def choose_samples(bench: Bench, section: Section, layer: Any) -> None:
    """The field stays if this layer has it, and otherwise is the first that could be a measurement."""
    earlier = bench.setup(section).field
    if layer is None or earlier in layer.fields().names():
        field = "" if layer is None else earlier
    else:
        field = _likely_field(layer)
    choose_data(bench, section, layer, {FIELD: field})


def samples_control(bench: Bench, section: Section) -> Control:
    """The layer of the samples."""
    return DataControl(bench, section, INPUT, choose_samples)


class LayerCrs(Control):
    """It is the layer's own, and stays in view while that has none."""

    def __init__(self, bench: Bench, section: Section) -> None:
        super().__init__(bench, section)
        self._editor = crs_editor(self._assign, tr("none: local metres"))
        self._editor.widget.setObjectName("crs")
        tip = tr("The system that the coordinates are in. Choosing another does not move them.")
        self.setLayout(labelled_row(tr("CRS"), tip, self._editor.widget))

    def refresh(self) -> None:
        self._editor.widget.blockSignals(True)
        self._editor.show(self._definition())
        self._editor.widget.blockSignals(False)

    def differs(self) -> bool:
        return self.applies() and not self._definition()

    def applies(self) -> bool:
        return QgsProject.instance().mapLayer(self.setup.layer) is not None

    def _definition(self) -> str:
        return from_qgis(QgsProject.instance().mapLayer(self.setup.layer).crs()).definition

    def _assign(self, definition: str) -> None:
        set_crs(self.bench, self.setup.layer, definition)


class _Remark(Control):
    """A sentence about something that was set elsewhere, and a button that takes it back."""

    name = ""

    def __init__(self, bench: Bench, section: Section) -> None:
        super().__init__(bench, section)
        self.label = text_label()
        self.setLayout(row(self.label, reset_button(self.name, self.reset), grow=(1,)))

    def applies(self) -> bool:
        return self.differs()

    def reset(self) -> None:
        raise NotImplementedError


class LeftOut(_Remark):
    """The samples that a finding's button or the cloud has left out."""

    name = "exclude"

    def refresh(self) -> None:
        self.label.setText(
            tr("Samples that you left out: {count}.", count=len(left_out(self.setup)[0]))
        )

    def differs(self) -> bool:
        return any(left_out(self.setup))

    def reset(self) -> None:
        self.bench.store(leave_out(self.setup, []))


class OwnModel(_Remark):
    """The model that was set in the study of the variogram."""

    name = "model"

    def refresh(self) -> None:
        label = model_from_json(own_model(self.setup)).label
        self.label.setText(tr("Your model: {model}.", model=label))

    def differs(self) -> bool:
        return has_model(self.setup) and bool(own_model(self.setup))

    def reset(self) -> None:
        self.bench.store(with_model(self.setup, None))


def _likely_field(layer: Any) -> str:
    """One with non-detects is text, so the first features are looked at."""
    rows = [
        each.attributes() for each in layer.getFeatures(QgsFeatureRequest().setLimit(_LOOKED_AT))
    ]
    columns = dict(
        zip(layer.fields().names(), ([*map(plain_value, cells)] for cells in zip(*rows)))
    )
    filled = [
        name
        for name in Layout.of(columns).measured
        if any(cell not in (None, "") for cell in columns[name])
    ]
    found = likely_field(filled) or likely_field_of(layer)
    return found or (HEIGHTS if offers_heights(layer) else "")
