"""The predictor, the grid and the outputs."""

from __future__ import annotations

from dataclasses import replace

from qgis.core import QgsProject

from ....core.colors import CHOICES, COMPASS, ramp_name
from ....core.data.naming import labelled, title_and_unit
from ....core.figures import maps
from ....core.figures.canvas import Panel
from ....core.geometry.grid import round_down
from ....core.mapping.area import Area, map_area
from ....core.models.file import model_to_json
from ....core.tools.krige import MapResult
from ....i18n import phrase, show, tr
from ....toolbox.shared.maps import MAX_DISTANCE, RAMP, REVERSE, read_area
from ....toolbox.shared.predictor import BARRIERS, CIRCULAR, POWER, SEPARATE
from ....toolbox.shared.samples import SNAP_RASTER, TITLE, UNIT, read_samples
from ...project.session import PREDICTOR_CHOICES
from ..bench import Bench
from ..classes_box import ClassesBox
from ..jobs import Work
from ..page import Page, column, row, side_panel
from ..plot import Plot
from ..print_run import open_layout
from ..session_settings import map_call
from ..stages import current_fit, data_key, model_key, sample_layer
from ..widgets import RASTER_LAYERS, SHAPE_LAYERS, Form, button, numeric_fields, text_label

_PREVIEW_CELLS = 90


class MapPage(Page):
    TITLE = phrase("Map")
    OWN_JOBS = ("preview",)

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        form = self._form = Form(bench)
        form.choice(
            "predictor",
            tr("Predictor"),
            tr(
                "Automatic is ordinary kriging, or regression kriging if you chose rasters or "
                "polygons. The Checks page gives advice."
            ),
            PREDICTOR_CHOICES,
        )
        self._power = form.number(
            "power", tr("Power"), tr(POWER.help), POWER.default, show(POWER.default)
        )
        self._cell_size = form.number(
            "cell_size",
            tr("Cell size"),
            tr("In the layer's units, or in metres where it is in degrees or Web Mercator."),
            placeholder=tr("automatic"),
        )
        form.layer("snap_layer", tr("Match"), tr(SNAP_RASTER.help), RASTER_LAYERS)
        self.cells = text_label()
        form.addRow(self.cells)
        form.number("max_distance", tr("Farthest"), tr(MAX_DISTANCE.help), placeholder=tr("any"))
        form.layer("barrier_layer", tr(BARRIERS.label), tr(BARRIERS.help), SHAPE_LAYERS)
        form.flag("separate", tr("Each polygon on its own"), tr(SEPARATE.help))
        form.flag(
            "zero_at_edge",
            tr("Zero along the boundary"),
            tr(
                "For a lake's depth or a pile's height, which is 0 at its edge and around its islands."
            ),
        )
        form.flag("circular", tr(CIRCULAR.label), tr(CIRCULAR.help))
        form.several(
            "more_fields",
            tr("Also map"),
            tr("More fields to map in the same run, each with its own model."),
            lambda: numeric_fields(bench),
        )
        self._title = form.text("title", tr("Title"), tr(TITLE.help))
        self._unit = form.text("unit", tr("Unit"), tr(UNIT.help))
        form.choice("ramp", tr("Colours"), tr(RAMP.help), CHOICES)
        form.flag(
            "reverse", tr(REVERSE.label), tr("For values where low is good, such as a pollutant.")
        )
        self._shared = form.flag(
            "shared_legend",
            tr("One legend for all"),
            tr("Gives all the fields the same colours and classes. They should have one unit."),
        )
        self._folder = form.file(
            "folder", tr("Folder"), tr("Each run writes a new folder inside this one.")
        )
        self._layout = button(
            bench,
            tr("Print layout"),
            tr("Opens a page for each map, ready to edit and export."),
            lambda: open_layout(bench),
        )
        self._layout.setObjectName("print_layout")
        split = button(
            bench,
            tr("Split by depth or date…"),
            tr("Opens the form for a map of each depth, date or farm field."),
            lambda: self._open_form("mapseries", FIELDS=[bench.session.field]),
        )
        classes = button(
            bench,
            tr("Map soil types or other classes…"),
            tr("Opens the form for a field that holds names or codes, and not amounts."),
            lambda: self._open_form("mapclasses"),
        )
        self.plot = Plot(tr("Preview"))
        self.classes = ClassesBox(bench)
        self.setLayout(
            row(
                side_panel(form, self._layout, split, classes),
                column(self.plot, self.classes, grow=(1,)),
                grow=(0, 1),
            )
        )

    def refresh(self) -> None:
        bench, session = self.bench, self.bench.session
        self._form.show_session()
        self.classes.refresh()
        self._shared.setEnabled(bool(session.more_fields))
        self._cell_size.setEnabled(not session.snap_layer)
        for widget in (self._power, self._form.labelForField(self._power)):
            widget.setVisible(session.predictor == "idw")
        self._offer_title()
        self._layout.setEnabled(bool(session.last_map))
        self._folder.lineEdit().setPlaceholderText(
            tr("beside the project")
            if QgsProject.instance().homePath()
            else tr("in the QGIS profile")
        )
        area = self._area()
        if area is None:
            self.cells.setText(bench.excuse("samples", "area"))
        else:
            grid = area.grid
            self.cells.setText(
                tr(
                    "{columns} × {rows} = {cells} cells of {size} {unit}",
                    columns=grid.columns,
                    rows=grid.rows,
                    cells=grid.cells,
                    size=grid.cell_size,
                    unit=grid.crs.unit,
                )
            )
        model = self._model() if area else None
        result = self._preview(area, model) if area and model is not None else None
        if result is None:
            self.plot.say(
                bench.excuse("samples", "area", "automatic" if model is None else "preview")
            )
            return
        self._show(result)

    def _model(self) -> str | None:
        """The text of the model that the map will have, which saves the preview a fit of its own."""
        if not self.bench.session.has_model:
            return ""
        fit = current_fit(self.bench)
        return model_to_json(fit.model) if fit else None

    def _show(self, result: MapResult) -> None:
        session = self.bench.session
        grid = result.area.grid
        summaries = result.summaries
        samples = result.analysis.samples
        own = session.of_field()
        ramp = COMPASS if samples.circular else ramp_name(session.ramp, session.reverse)
        label = labelled(
            own.title or self._title.placeholderText(), own.unit or self._unit.placeholderText()
        )
        panels: list[Panel] = [
            lambda axes: maps.raster(axes, grid, summaries["prediction"], ramp, label, samples)
        ]
        if "error" in summaries:
            title = tr("Standard error")
            panels.append(lambda axes: maps.raster(axes, grid, summaries["error"], "error", title))
        self.plot.show_panels((result, ramp, label), *panels)

    def _open_form(self, tool: str, **more: object) -> None:
        import processing

        given = {"INPUT": self.bench.session.layer, "BOUNDARY": self.bench.session.boundary}
        processing.execAlgorithmDialog(f"geostat:{tool}", {**given, **more})

    def _offer_title(self) -> None:
        layer, field = self.bench.layer, self.bench.session.field
        index = -1 if layer is None else layer.fields().lookupField(field)
        header = "" if layer is None or index < 0 else layer.attributeDisplayName(index)
        title, unit = title_and_unit(header)
        self._title.setPlaceholderText(title)
        self._unit.setPlaceholderText(unit)

    def _area(self) -> Area | None:
        session, layer = self.bench.session, sample_layer(self.bench)
        if layer is None:
            return None

        def prepare() -> Work:
            call = map_call(session, session.field)

            def work(_: object) -> Area:
                # A raster to match brings the samples into its own plane.
                own = read_samples(call.inputs) if session.snap_layer else layer
                return map_area(own.samples, read_area(call.inputs, own))

            return work

        return self.bench.want(
            "area",
            (data_key(self.bench), session.cell_size, session.snap_layer),
            tr("Laying out the grid"),
            prepare,
        )

    def _preview(self, area: Area, model: str) -> MapResult | None:
        """The real algorithm, on few cells."""
        session, grid = self.bench.session, area.grid
        span = area.cell_size * max(grid.rows, grid.columns)
        size = max(area.cell_size, round_down(span / _PREVIEW_CELLS))
        coarse = replace(session, cell_size=size, snap_layer="")

        def prepare() -> Work:
            return map_call(coarse, session.field, given=model).compute

        key = (
            model_key(self.bench),
            size,
            session.max_distance,
        )
        return self.bench.want("preview", key, tr("Drawing a preview"), prepare)
