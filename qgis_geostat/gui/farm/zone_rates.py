"""A rate for each zone."""

from __future__ import annotations

from functools import partial

from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QFormLayout, QLabel

from ....i18n import show, tr
from ....toolbox.settings import Setting
from ....toolbox.tools.prescription_settings import RATES
from ...project.session import Section, Setup
from ..arranging import row
from ..bench import Bench
from ..job import Control
from ..widgets import NumberEdit, explain

#: By the zones' numbers.
ZONE_RATES: Setting[dict[str, float]] = Setting("ZONE_RATES", RATES.label, {})


def zone_areas(setup: Setup) -> dict[str, float]:
    """The hectares of each zone number, from the layer, so that they are there when a project reopens."""
    layer = QgsProject.instance().mapLayer(setup.layer)
    if layer is None or not {"zone", "area_ha"} <= set(layer.fields().names()):
        return {}
    areas: dict[int, float] = {}
    for feature in layer.getFeatures():
        if isinstance(feature["zone"], int):
            area = feature["area_ha"] if isinstance(feature["area_ha"], float) else 0.0
            areas[feature["zone"]] = areas.get(feature["zone"], 0.0) + area
    return {str(number): areas[number] for number in sorted(areas)}


class ZoneRates(Control):
    def __init__(self, bench: Bench, section: Section) -> None:
        super().__init__(bench, section)
        self._listed: dict[str, float] = {}
        self._edits: dict[str, NumberEdit] = {}
        self._rows = QFormLayout(self)
        self._rows.setContentsMargins(0, 0, 0, 0)

    def refresh(self) -> None:
        areas = zone_areas(self.setup)
        if areas != self._listed:
            self._list(areas)
        for number, edit in self._edits.items():
            edit.show_value(self.setup[ZONE_RATES].get(number))

    def _list(self, areas: dict[str, float]) -> None:
        self._listed = areas
        self._edits = {}
        while self._rows.rowCount():
            self._rows.removeRow(0)
        for number, area in areas.items():
            edit = NumberEdit(self.bench, partial(self._set, number), tr("rate"))
            edit.setObjectName(f"rate_{number}")
            label = tr("Zone {number} ({area} ha)", number=number, area=show(area, 3))
            edit.setAccessibleName(label)
            explain(edit, tr("The rate to apply in this zone."))
            self._rows.addRow(label, row(self._swatch(number), edit, grow=(0, 1)))
            self._edits[number] = edit

    def _swatch(self, number: str) -> QLabel:
        """In the colour that the zone has on the map."""
        renderer = QgsProject.instance().mapLayer(self.setup.layer).renderer()
        swatch = QLabel()
        size = self.fontMetrics().height()
        swatch.setFixedSize(size, size)
        for category in getattr(renderer, "categories", list)():
            if str(category.value()) == number:
                swatch.setStyleSheet(f"background: {category.symbol().color().name()};")
        return swatch

    def _set(self, number: str, rate: float | None) -> None:
        rates = {key: value for key, value in self.setup[ZONE_RATES].items() if key != number}
        self.bench.change(
            self.section, {ZONE_RATES: rates if rate is None else {**rates, number: rate}}
        )
