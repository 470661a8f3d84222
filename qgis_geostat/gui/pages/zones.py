"""Management zones, and a prescription from a rate for each."""

from __future__ import annotations

from functools import partial

from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QFormLayout, QWidget

from ....core import limits
from ....core.errors import GeostatError
from ....core.farm.units import RATE_LABELS
from ....core.figures import farm
from ....core.report.farm import zone_findings
from ....core.tools.zones import ZoneResult
from ....i18n import phrase, show, tr
from ....toolbox.outputs import Destination
from ....toolbox.shared.predictor import BOUNDARY
from ....toolbox.tools import prescription, zones
from ...display.loading import load_group
from ...processing.outputs import Outputs
from ..bench import Bench
from ..calls import Settings
from ..page import Page, column, row, side_panel
from ..plot import Plot
from ..tool_run import run_tool
from ..widgets import (
    OUTLINE_LAYERS,
    Form,
    NumberEdit,
    button,
    explain,
    project_rasters,
    text_label,
)
from .rates import add_terminal, export

_ZONE_FILES: dict[Destination, str] = {
    zones.OUTPUT: "zones.gpkg",
    zones.POINTS: "sampling_points.gpkg",
    zones.CERTAINTY: "certainty.tif",
}


class ZonesPage(Page):
    TITLE = phrase("Zones")

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._forms = zoning, rating = Form(bench), Form(bench)
        zoning.several(
            "zone_rasters",
            tr("Rasters"),
            tr("Maps that show how the field varies, such as yield, soil and elevation."),
            project_rasters,
        )
        zoning.layer("boundary", tr("Boundary"), tr("The zones fill this outline."), OUTLINE_LAYERS)
        zoning.integer(
            "zones",
            tr("Zones"),
            tr("Number of zones (0 is automatic)"),
            0,
            limits.ZONES,
            tr("automatic"),
        )
        zoning.number(
            "min_area",
            tr("Smallest (ha)"),
            tr("Smaller patches join their most similar neighbour."),
            placeholder="0",
        )
        make = button(
            bench,
            tr("Make zones"),
            tr("Adds the zones and their sampling points to the project."),
            self._make_zones,
        )
        make.setObjectName("make_zones")
        rating.text("product", tr("Product"), tr("The name that the terminal will show."))
        rating.choice("rate_unit", tr("Unit"), tr("Unit of the rates"), RATE_LABELS)
        add_terminal(rating)
        self._rates, self._edits = QFormLayout(), dict[str, NumberEdit]()
        self._export = button(
            bench,
            tr("Export prescription"),
            tr("Writes a shapefile and ISOXML with these rates."),
            self._prescribe,
        )
        self._export.setObjectName("export_prescription")
        self._shown: tuple[str, ZoneResult] | None = None
        self._listed: dict[str, float] = {}
        self._sentence, self._plot = text_label(), Plot(tr("Zones"))
        self.setLayout(
            row(
                side_panel(zoning, make, rating, self._rates, self._export),
                column(self._plot, self._sentence, grow=(1,)),
                grow=(0, 1),
            )
        )

    def refresh(self) -> None:
        session = self.bench.session
        for form in self._forms:
            form.show_session()
        self._show_rates(self._zones())
        if self._shown is None or self._shown[0] != session.zone_layer:
            self._sentence.clear()
            self._plot.say(
                tr("The zones are in the project. Type a rate for each.")
                if self._edits
                else tr("Choose one or more rasters, then press Make zones.")
            )
            return
        result = self._shown[1]
        self._sentence.setText(" ".join(zone_findings(result)[:2]))
        self._plot.show_panels(
            (result,),
            lambda axes: farm.zone_map(
                axes, result.shapes, result.stack.grid.crs.unit, result.points
            ),
            lambda axes: farm.indices(axes, result.partitions, result.suggested or 0),
        )

    def _zones(self) -> dict[str, float]:
        """The area of each zone number, from the layer, so that it is there when a project reopens."""
        layer = QgsProject.instance().mapLayer(self.bench.session.zone_layer)
        if layer is None or not {"zone", "area_ha"} <= set(layer.fields().names()):
            return {}
        return {
            str(number): area
            for number, area in sorted((f["zone"], f["area_ha"]) for f in layer.getFeatures())
        }

    def _show_rates(self, areas: dict[str, float]) -> None:
        if areas != self._listed:
            self._listed, self._edits = areas, {}
            while self._rates.rowCount():
                self._rates.removeRow(0)
            previous = self.findChild(QWidget, "terminal")
            for number, area in areas.items():
                edit = self._edits[number] = explain(
                    NumberEdit(self.bench, partial(self._set_rate, number), tr("rate")),
                    tr("The rate to apply in this zone."),
                )
                edit.setObjectName(f"rate_{number}")
                self._rates.addRow(
                    tr("Zone {number} ({area} ha)", number=number, area=show(area, 3)), edit
                )
                self.setTabOrder(previous, edit)
                previous = edit
        for number, edit in self._edits.items():
            edit.show_value(self.bench.session.rates.get(number))
        self._export.setEnabled(bool(areas))

    def _set_rate(self, number: str, rate: float | None) -> None:
        rates = {key: value for key, value in self.bench.session.rates.items() if key != number}
        self.bench.update(rates=rates if rate is None else {**rates, number: rate})

    def _make_zones(self) -> None:
        if not self.bench.session.zone_rasters:
            latest = tuple(filter(project_rasters().get, self.bench.session.latest_maps))
            if not latest:
                raise GeostatError(tr("Choose one or more rasters, then press Make zones."))
            self.bench.update(zone_rasters=latest)
        session = self.bench.session
        settings: Settings = {
            zones.LAYERS: session.zone_rasters,
            BOUNDARY: session.boundary,
            zones.COUNT: session.zones,
            zones.MIN_AREA: session.min_area,
        }

        def show(outputs: Outputs[ZoneResult]) -> dict[str, object]:
            layer = load_group(tr("Management zones"), outputs.layers.values())[1]
            self._shown = layer.id(), outputs.results.outcome
            # Rates typed for other zones must not slip onto these.
            return {"zone_layer": layer.id(), "rates": {}, "printed": (layer.id(),)}

        run_tool(self.bench, zones.ZONES, settings, _ZONE_FILES, show)

    def _prescribe(self) -> None:
        session = self.bench.session
        if not set(self._listed) <= set(session.rates):
            raise GeostatError(tr("Type a rate for every zone; 0 applies nothing."))
        settings: Settings = {
            prescription.INPUT: session.zone_layer,
            prescription.RATES: [session.rates[number] for number in self._listed],
            prescription.UNIT: session.rate_unit,
            prescription.PRODUCT: session.product,
        }
        export(self.bench, settings)
