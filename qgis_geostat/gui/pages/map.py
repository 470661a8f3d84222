"""The predictor, the grid and the outputs."""

from __future__ import annotations

from dataclasses import replace

from qgis.core import QgsProject
from qgis.gui import QgsFileWidget

from ....core.figures import maps
from ....core.mapping.area import Area, map_area
from ....core.mapping.grid import round_down
from ....core.models.file import model_to_json
from ....core.tools.krige import MapResult
from ....i18n import phrase, tr
from ....toolbox.shared.maps import read_area
from ..bench import Bench
from ..jobs import Work
from ..page import Page, row, side_panel
from ..plot import Plot
from ..print_layout import make_layout
from ..session import PREDICTOR_CHOICES
from ..session_settings import map_call
from ..stages import current_fit, data_key, model_key, sample_layer
from ..widgets import Form, button, explain, numeric_fields, text_label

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
        form.number(
            "cell_size",
            tr("Cell size"),
            tr("In the layer's units, or in metres where it is in degrees or Web Mercator."),
            placeholder=tr("automatic"),
        )
        self.cells = text_label()
        form.addRow(self.cells)
        form.several(
            "more_fields",
            tr("Also map"),
            tr("More fields to map in the same run, each with its own model."),
            lambda: numeric_fields(bench),
        )
        form.flag("contours", tr("Contour lines"), tr("Adds lines of equal value."))
        form.flag(
            "classes",
            tr("Class polygons with areas"),
            tr("Adds polygons of value classes, with the area of each."),
        )
        self._count = form.integer(
            "class_count",
            tr("Classes"),
            tr("About this many: the limits are round numbers."),
            2,
            30,
        )
        self._folder = explain(QgsFileWidget(), tr("Each run writes a new folder inside this one."))
        self._folder.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self._folder.fileChanged.connect(lambda path: bench.update(folder=path))
        form.addRow(tr("Folder"), self._folder)
        self._layout = button(
            bench,
            tr("Print layout"),
            tr("Opens a page with the latest map, its legend, scale bar and variogram."),
            self._open_layout,
        )
        self._layout.setObjectName("print_layout")
        self.plot = Plot(tr("Preview"))
        self.setLayout(row(side_panel(form, self._layout), self.plot, grow=(0, 1)))

    def refresh(self) -> None:
        bench, session = self.bench, self.bench.session
        self._form.show_session()
        self._count.setEnabled(session.contours or session.classes)
        self._layout.setEnabled(bool(session.last_map))
        self._folder.lineEdit().setPlaceholderText(
            tr("beside the project")
            if QgsProject.instance().homePath()
            else tr("in the QGIS profile")
        )
        if self._folder.filePath() != session.folder:
            self._folder.setFilePath(session.folder)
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
        fit = current_fit(bench) if area else None
        result = self._preview(area, model_to_json(fit.model)) if area and fit else None
        if result is None:
            self.plot.say(bench.excuse("samples", "area", "preview" if fit else "automatic"))
            return
        grid, summaries = result.area.grid, result.summaries
        self.plot.show_panels(
            (result,),
            lambda axes: maps.raster(
                axes,
                grid,
                summaries["prediction"],
                "prediction",
                tr("Preview"),
                result.analysis.samples.xy,
            ),
            lambda axes: maps.raster(axes, grid, summaries["error"], "error", tr("Standard error")),
        )

    def _area(self) -> Area | None:
        session, layer = self.bench.session, sample_layer(self.bench)
        if layer is None:
            return None

        def prepare() -> Work:
            call = map_call(session, session.field)
            return lambda _: map_area(layer.samples, read_area(call.inputs, layer))

        return self.bench.want(
            "area",
            (data_key(self.bench), session.boundary, session.cell_size),
            tr("Laying out the grid"),
            prepare,
        )

    def _preview(self, area: Area, model: str) -> MapResult | None:
        """The real algorithm, on few cells."""
        session, grid = self.bench.session, area.grid
        size = max(
            grid.cell_size,
            round_down(grid.cell_size * max(grid.rows, grid.columns) / _PREVIEW_CELLS),
        )

        def prepare() -> Work:
            return map_call(replace(session, cell_size=size), session.field, given=model).compute

        key = (
            model_key(self.bench),
            session.boundary,
            size,
            session.predictor,
            session.covariate_fields,
            session.covariate_rasters,
        )
        return self.bench.want("preview", key, tr("Drawing a preview"), prepare)

    def _open_layout(self) -> None:
        self.bench.iface.openLayoutDesigner(make_layout(self.bench.session))
