"""Which samples to map."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsVectorLayer
from qgis.gui import QgsProjectionSelectionWidget
from qgis.PyQt.QtWidgets import QCheckBox, QFileDialog, QMenu, QPushButton, QSizePolicy, QTabWidget

from .... import resources
from ....core.data.detection import TREATMENTS
from ....core.diagnostics.descriptive import describe
from ....core.figures import distributions, maps
from ....core.fitting.settings import ANISOTROPIES, TRANSFORMS, WILD_VALUES
from ....core.predictors.value_notes import wild_notes
from ....i18n import phrase, tr
from ....toolbox.shared import model, samples
from ....toolbox.tool import HEIGHTS
from ...reading.features import likely_field_of, offers_heights
from ...sample_data import (
    add_to_project,
    farm_layers,
    lake_layers,
    meuse_layers,
    rain_layers,
    season_layers,
)
from ..bench import Bench
from ..covariate_view import CovariateView
from ..page import Grid, Page, column, holder, row, side_panel
from ..plot import Plot
from ..same_ground import lies_under
from ..session_settings import lost_samples
from ..stages import model_settings, sample_layer
from ..table_preview import TablePreview
from ..widgets import (
    OUTLINE_LAYERS,
    SHAPE_LAYERS,
    Form,
    button,
    explain,
    numeric_fields,
    text_label,
)
from .yield_log import choose_log


class DataPage(Page):
    TITLE = phrase("Data")
    OWN_JOBS = ("preview",)

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        form = self._form = Form(bench)
        form.layer(
            "layer",
            tr("Samples"),
            tr(samples.INPUT.help),
            SHAPE_LAYERS,
            self.choose_layer,
        )
        form.field("field", tr("Field"), tr("The measurement to map."), "layer")
        self._heights = explain(QCheckBox(tr("Use the points' heights")), tr(samples.USE_Z.help))
        self._heights.setObjectName("use_z")
        self._heights.clicked.connect(
            lambda on: bench.update(field=HEIGHTS if on else likely_field_of(bench.layer))
        )
        form.addRow(self._heights)
        self._crs = explain(
            QgsProjectionSelectionWidget(),
            tr("The system that the coordinates are in. Choosing another does not move them."),
        )
        self._crs.setObjectName("crs")
        self._crs.setNotSetText(tr("none: local metres"))
        self._crs.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
        self._crs.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._crs.crsChanged.connect(self._set_crs)
        form.addRow(tr("CRS"), self._crs)
        form.flag(
            "selected_only",
            tr("Selected features only"),
            tr("Use only the points that are selected in the layer."),
        )
        form.layer(
            "boundary",
            tr("Boundary"),
            tr("Without one, the map follows an outline of the samples."),
            OUTLINE_LAYERS,
        )
        form.choice(
            "transform",
            tr("Rescale (transform)"),
            tr(
                "For skewed values above zero. Predictions always come back in the data's own "
                "units."
            ),
            TRANSFORMS,
        )
        form.choice(
            "anisotropy", tr("Stretch (anisotropy)"), tr(model.ANISOTROPY.help), ANISOTROPIES
        )
        form.number(
            "missing", tr("Missing code"), tr("Missing-value code, such as -9999"), None, tr("none")
        )
        form.choice("codes", tr("Other codes"), tr(samples.CODES.help), samples.CODES.options)
        for name, label in (("lower_bound", tr("Lower bound")), ("upper_bound", tr("Upper bound"))):
            form.number(name, label, tr(model.LOWER_BOUND.help), None, tr("automatic"))
        form.choice("wild_values", tr("Wild values"), tr(model.WILD_VALUES.help), WILD_VALUES)
        self._censoring = (
            form.choice("non_detects", tr("Non-detects"), tr(samples.NON_DETECTS.help), TREATMENTS),
            form.number(
                "detection_limit", tr("Detection limit"), tr(samples.DETECTION_LIMIT.help), None
            ),
        )
        errors = form.field("error_field", tr("Error field"), tr(samples.ERROR_FIELD.help), "layer")
        errors.setAllowEmptyFieldName(True)
        form.several(
            "covariate_fields",
            tr("Related fields"),
            tr("Variables known only at points, for cokriging and the advice."),
            lambda: numeric_fields(bench),
        )
        load = button(
            bench,
            tr("Load sample data"),
            tr("Adds 155 soil samples from the river Meuse to the project."),
            self._load_sample,
        )
        load.setObjectName("load_sample")
        farm = button(
            bench,
            tr("Load simulated farm"),
            tr("Adds a made-up field with soil samples, a yield log and elevation."),
            self._load_farm,
        )
        farm.setObjectName("load_farm")
        more = explain(QPushButton(tr("More")), tr("Made-up data for the manual's how-tos."))
        more.setObjectName("more_examples")
        more.setMenu(QMenu(more))
        more.menu().addAction(tr("Simulated rain gauges"), self._load_rain)
        more.menu().addAction(tr("Simulated lake"), self._load_lake)
        table = button(
            bench,
            tr("Import a table…"),
            tr("Turns a CSV file or spreadsheet into points."),
            self._import,
        )
        table.setObjectName("import_table")
        self._preview: TablePreview | None = None
        self._plot, self._statistics = Plot(tr("Distribution")), Grid(tr("Statistics"))
        self._remarks = text_label()
        remarks = side_panel(self._remarks)
        remarks.setMaximumWidth(100_000)
        remarks.setMinimumWidth(100)
        overview = holder(
            column(self._plot, row(self._statistics, remarks, grow=(1, 1)), grow=(1, 1))
        )
        overview.layout().setContentsMargins(6, 6, 6, 6)
        self.covariates = CovariateView(bench)
        self.views = QTabWidget()
        self.views.setObjectName("data_views")
        self.views.addTab(overview, tr("Samples"))
        self.views.addTab(self.covariates, tr("Covariates"))
        self.views.currentChanged.connect(lambda _: bench.changed.emit())
        main = column(row(table, load, farm, more), self.views, grow=(0, 1))
        self.setLayout(row(side_panel(form), main, grow=(0, 1)))

    def choose_layer(self, layer: QgsVectorLayer | None, field: str = "", **changes: str) -> None:
        """The field starts as the first that could be a measurement."""
        first = field or (likely_field_of(layer) if layer else "")
        session = self.bench.session
        outline = QgsProject.instance().mapLayer(session.boundary)
        is_a_logs = outline is not None and session.boundary == session.harvest_boundary
        if layer is not None and is_a_logs and not lies_under(outline, layer):
            changes.setdefault("boundary", "")
        self.bench.update(
            layer=layer.id() if layer else "",
            field=first or (HEIGHTS if offers_heights(layer) else ""),
            covariate_fields=(),
            more_fields=(),
            **changes,
        )

    def refresh(self) -> None:
        self._form.show_session()
        points = self.bench.layer
        # Only a field of text can hold non-detects.
        fields = points.fields() if points is not None else ()
        text = any(f.name() == self.bench.session.field and not f.isNumeric() for f in fields)
        for control in self._censoring:
            control.setVisible(text)
            self._form.labelForField(control).setVisible(text)
        self._heights.setVisible(offers_heights(points))
        self._heights.setChecked(self.bench.session.field == HEIGHTS)
        self._crs.setEnabled(points is not None)
        self._crs.blockSignals(True)
        self._crs.setCrs(QgsCoordinateReferenceSystem() if points is None else points.crs())
        self._crs.blockSignals(False)
        if self.views.currentWidget() is self.covariates:
            self.covariates.refresh()
            return
        layer = sample_layer(self.bench)
        if layer is None:
            self._plot.say(self.bench.excuse("samples"))
            self._statistics.fill((), ())
            self._remarks.clear()
            return
        samples = layer.samples
        self._plot.show_panels(
            (samples,),
            lambda axes: distributions.histogram(axes, samples.values, samples.name),
            lambda axes: maps.dots(axes, samples.xy, samples.values, "", samples.crs.unit),
        )
        self._statistics.fill(
            (), [item for item in describe(samples.values).items() if item[1] is not None]
        )
        settings = model_settings(self.bench)
        notes = [
            tr("Warning: {message}", message=note.text) if note.warning else note.text
            for note in (*wild_notes(samples, settings.damps, settings.keeps_peaks), *samples.notes)
        ]
        notes = lost_samples(self.bench.session) + notes
        self._remarks.setText("\n\n".join(notes) or tr("Every point was used as it is."))

    def _set_crs(self, crs: QgsCoordinateReferenceSystem) -> None:
        layer, project = self.bench.layer, QgsProject.instance()
        if layer is not None:
            layer.setCrs(crs)
            if project.count() == 1:  # Then the project's own came from this layer.
                project.setCrs(crs)
                self.bench.iface.mapCanvas().zoomToFullExtent()

    def _import(self) -> None:
        path = QFileDialog.getOpenFileName(self, tr("Import a table…"))[0]
        if path:
            self._preview = self._preview or TablePreview(self.bench, self, self.choose_layer)
            self._preview.open_file(Path(path))

    def _load_farm(self) -> None:
        soil, log, boundary, elevation = farm_layers()
        points, *years = season_layers()
        add_to_project(self.bench.iface, [boundary, soil, points, log, elevation, *years])
        for layer in (points, log, elevation, *years):
            QgsProject.instance().layerTreeRoot().findLayer(layer).setItemVisibilityChecked(False)
        self.choose_layer(soil, "clay", boundary=boundary.id())
        table = resources.SAMPLE_DATA / "simulated_farm" / "lab_results.csv"
        self.bench.update(plan_boundary=boundary.id(), plan_layer=points.id(), lab_file=str(table))
        choose_log(self.bench, log)

    def _load_rain(self) -> None:
        gauges, terrain = rain_layers()
        add_to_project(self.bench.iface, [gauges, terrain])
        self.choose_layer(gauges, "rain_mm", boundary="")

    def _load_lake(self) -> None:
        soundings, lake, land = lake_layers()
        add_to_project(self.bench.iface, [land, lake, soundings])
        self.choose_layer(soundings, "depth_m", boundary=lake.id())

    def _load_sample(self) -> None:
        samples, boundary = meuse_layers()
        add_to_project(self.bench.iface, [boundary, samples])
        self.choose_layer(samples, "zinc", boundary=boundary.id())
