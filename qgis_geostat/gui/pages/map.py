"""The predictor, the grid and the outputs."""

from __future__ import annotations

import textwrap

from qgis.core import QgsProject

from ....core.colors import CHOICES, COMPASS, ramp_name
from ....core.data.naming import labelled, title_and_unit
from ....core.errors import Cancelled
from ....core.figures import maps
from ....core.figures.canvas import Axes, Panel
from ....core.tools.krige import MapResult
from ....i18n import phrase, show, tr
from ....toolbox.shared.maps import MAX_DISTANCE, RAMP, REVERSE
from ....toolbox.shared.predictor import BARRIERS, CIRCULAR, POWER, SEPARATE
from ....toolbox.shared.samples import SNAP_RASTER, TITLE, UNIT
from ...project.session import PREDICTOR_CHOICES
from ..bench import Bench
from ..classes_box import ClassesBox
from ..page import Page, column, row, side_panel
from ..plot import Plot
from ..preview import laid_out, preview, preview_excuse, preview_failed, sketch
from ..print_run import open_layout
from ..widgets import RASTER_LAYERS, SHAPE_LAYERS, Form, button, numeric_fields, text_label


class MapPage(Page):
    TITLE = phrase("Map")
    OWN_JOBS = ("preview",)

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        #: The last one that was shown.
        self.sketch: MapResult | None = None
        form = self._form = Form(bench)
        form.choice(
            "predictor",
            tr("Predictor"),
            tr(
                "Automatic is kriging, which learns from any covariates that you have ticked. The "
                "Checks page gives advice."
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
        session = self.bench.session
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
        self._refresh_preview()

    def _refresh_preview(self) -> None:
        """The slower work waits for the sketch, as it would take the processor from it."""
        bench = self.bench
        first = sketch(bench)
        if bench.pending("sketch") or isinstance(bench.failure("sketch"), Cancelled):
            self.cells.setText(bench.excuse("sketch"))
            self.plot.say(bench.excuse("sketch"))
            return
        if first is not None and first is not self.sketch:
            self.sketch = first
            self._show(first)
            self.plot.paint_now()
        area = laid_out(bench)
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
        result = preview(bench)
        if result is None and not preview_failed(bench):
            result = first
        if result is None:
            self.plot.say(preview_excuse(bench))
            return
        self._show(result)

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
        if result is self.sketch:
            panels.append(_about_the_sketch)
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


def _about_the_sketch(axes: Axes) -> None:
    text = tr("This is a first sketch. The real preview follows in a moment.")
    axes.set_axis_off()
    axes.text(0.5, 0.5, textwrap.fill(text, 30), fontsize=9, ha="center", va="center")
