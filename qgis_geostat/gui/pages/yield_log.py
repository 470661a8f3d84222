"""A harvester's log before and after cleaning, with the limits that decide it."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtWidgets import QFileDialog

from ....core.errors import GeostatError
from ....core.farm.crops import CROPS
from ....core.report.farm import cleaning_findings, cleaning_panels, rejections
from ....core.tools.clean_yield import CleaningResult
from ....i18n import phrase, tr
from ....toolbox.outputs import REPORT
from ....toolbox.settings import Setting
from ....toolbox.shared.predictor import BOUNDARY
from ....toolbox.shared.samples import FIELD, INPUT
from ....toolbox.tools import clean_yield, import_table
from ...display.loading import load_group
from ...processing.outputs import Outputs
from ...project.folders import new_folder, stored
from ...project.session import Session
from ..bench import Bench
from ..calls import Call, Settings
from ..page import Grid, Page, column, row, side_panel
from ..plot import Plot
from ..same_ground import left_behind, lies_under
from ..widgets import POINT_LAYERS, Form, button, text_label

#: The tool's settings, by their names in the session.
_SETTINGS: dict[str, Setting[Any]] = {
    "log_layer": INPUT,
    "log_field": FIELD,
    "crop": clean_yield.CROP,
    "flow_delay": clean_yield.FLOW_DELAY,
    "weighed_total": clean_yield.WEIGHED_TOTAL,
    "levelling": clean_yield.LEVEL,
    "yield_unit": clean_yield.YIELD_UNIT,
    **{s.keyword: s for s in clean_yield.FILTERS if hasattr(Session, s.keyword)},
}
#: These hold for one log only.
_OWN = ("log_field", "crop", "flow_delay", "weighed_total", "minimum", "maximum")
_FILES = {
    clean_yield.OUTPUT: "cleaned.gpkg",
    clean_yield.REJECTED: "rejected.gpkg",
    clean_yield.OUTLINE: "harvested.gpkg",
    REPORT: "report.html",
}


def choose_log(bench: Bench, layer: QgsVectorLayer | None) -> None:
    usual = {name: getattr(Session, name) for name in _OWN}
    bench.update(log_layer=layer.id() if layer else "", yield_unit="automatic", **usual)


class YieldLogPage(Page):
    TITLE = phrase("Yield log")
    OWN_JOBS = ("log",)

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        opening = button(
            bench,
            tr("Open a log file…"),
            tr("Ag Leader's text export, John Deere's shapefile or ZIP, or a table."),
            self._browse,
        )
        opening.setObjectName("open_log")
        form = self._form = Form(bench)
        form.layer(
            "log_layer", tr("Log"), tr("Yield log"), POINT_LAYERS, partial(choose_log, bench)
        )
        field = form.field(
            "log_field", tr("Field"), tr("The yield or mass flow. Empty finds it."), "log_layer"
        )
        field.setAllowEmptyFieldName(True)
        form.choice("crop", tr("Crop"), tr(clean_yield.CROP.help), CROPS)
        for name, label, placeholder in (
            ("weighed_total", tr("Weighed total"), tr("none")),
            ("flow_delay", tr("Flow delay (s)"), tr("automatic")),
            ("minimum", tr("Lowest yield"), tr("none")),
            ("maximum", tr("Highest yield"), tr("none")),
            ("pass_start", tr("Pass start (s)"), "0"),
            ("pass_end", tr("Pass end (s)"), "0"),
            ("overlap", tr("Overlap"), "0"),
            ("global_limit", tr("Global outliers"), "0"),
            ("local_limit", tr("Local outliers"), "0"),
        ):
            setting = _SETTINGS[name]
            empty = None if setting.default is None else 0.0
            form.number(name, label, tr(setting.help or setting.label), empty, placeholder)
        form.flag("speed", tr("Reject implausible speeds"), tr("Stops, crawls and sudden changes."))
        form.flag("levelling", tr("Level the passes"), tr(clean_yield.LEVEL.label))
        self._clean = button(
            bench,
            tr("Clean and use"),
            tr("Adds the cleaned log and its outline to the project, ready for Make map."),
            self._run,
        )
        self._clean.setObjectName("clean_log")
        self._plot, self._taken = Plot(tr("Before and after")), Grid(tr("Rejected records"))
        self._remarks = text_label()
        remarks = side_panel(self._remarks)
        remarks.setMaximumWidth(100_000)
        remarks.setMinimumWidth(100)
        self.setLayout(
            row(
                side_panel(opening, form, self._clean),
                column(self._plot, row(self._taken, remarks, grow=(1, 1)), grow=(3, 2)),
                grow=(0, 1),
            )
        )

    def refresh(self) -> None:
        self._form.show_session()
        bench, settings = self.bench, self._settings()
        chosen, result = bool(bench.session.log_layer), None
        if chosen:
            result = bench.want(
                "log",
                (bench.revision, *settings.values()),
                tr("Cleaning the log"),
                lambda: Call(clean_yield.CLEAN_YIELD, settings).compute,
            )
        self._clean.setEnabled(chosen)
        if result is None:
            self._plot.say(
                bench.excuse("log")
                if chosen
                else tr("Open a harvester's log, or choose its layer.")
            )
            self._taken.fill((), ())
            self._remarks.clear()
            return
        self._plot.show_panels((result,), *cleaning_panels(result))
        taken = [
            (text, count, share) for text, _, count, share in rejections(result) if share and count
        ]
        self._taken.fill((tr("Reason"), tr("Count"), tr("Share")), taken)
        problems = [tr("Warning: {message}", message=n.text) for n in result.notes if n.warning]
        others = [note.text for note in result.notes if not note.warning]
        self._remarks.setText("\n".join([*problems, *cleaning_findings(result), *others]))

    def open_file(self, path: Path) -> None:
        """Its points are copied among the results, so that the project keeps them."""
        target = new_folder(path.stem, self.bench.session.folder) / "log.gpkg"
        call = Call(
            import_table.IMPORT_TABLE,
            {import_table.TABLE: str(path)},
            {import_table.OUTPUT: target},
        )

        def done(outputs: Outputs[Any]) -> None:
            choose_log(
                self.bench, load_group(tr("Yield log"), outputs.layers.values(), on_top=True)[0]
            )
            problems = [note.text for note in outputs.results.notes if note.warning]
            if problems:
                self.bench.message.emit(" ".join(problems), True)

        self.bench.run("open_log", tr("Reading the log"), lambda: call.run, done)

    def _browse(self) -> None:
        path = QFileDialog.getOpenFileName(self, tr("Open a log file…"))[0]
        if path:
            self.open_file(Path(path))

    def _settings(self) -> Settings:
        own = {setting: getattr(self.bench.session, name) for name, setting in _SETTINGS.items()}
        return {**own, BOUNDARY: self._chosen_boundary()}

    def _chosen_boundary(self) -> str:
        """The one that the user chose, unless it is of another field than the log."""
        session = self.bench.session
        boundary, log = map(QgsProject.instance().mapLayer, (session.boundary, session.log_layer))
        if boundary is None or log is None or session.boundary == session.harvest_boundary:
            return ""
        return session.boundary if lies_under(boundary, log) else ""

    def _run(self) -> None:
        session, project = self.bench.session, QgsProject.instance()
        if project.mapLayer(session.log_layer) is None:
            raise GeostatError(tr("Open a harvester's log, or choose its layer."))
        folder = new_folder("cleaned", session.folder)
        files = {output: folder / name for output, name in _FILES.items()}
        call = Call(clean_yield.CLEAN_YIELD, self._settings(), files)
        chosen = self._chosen_boundary()

        def done(outputs: Outputs[CleaningResult]) -> None:
            result = outputs.results.outcome
            shown = [outputs.layers[output.name] for output in list(_FILES)[:3]]
            cleaned, _, outline = load_group(tr("Cleaned yield"), shown, on_top=True)
            raw = project.layerTreeRoot().findLayer(session.log_layer)
            if raw is not None:
                raw.setItemVisibilityChecked(False)
            found = "" if result.outline.is_empty else outline.id()
            dropped, said = left_behind(replace(self.bench.session, layer=cleaned.id()))
            if not chosen and session.boundary not in ("", session.harvest_boundary):
                said.append(
                    tr("The boundary was of other ground, so the log's own outline took its place.")
                )
            self.bench.update(
                **dropped,
                layer=cleaned.id(),
                field=next(iter(shown[0].aliases)),
                boundary=chosen or found,
                harvest_boundary=found,
                selected_only=False,
                covariate_fields=(),
                more_fields=(),
                last_run={"report": stored(outputs.values[REPORT.name])},
            )
            problems = [note.text for note in result.notes if note.warning]
            text = tr("The cleaned log is in the project. Press Make map, and then make zones.")
            self.bench.message.emit(" ".join([text, *problems[:2], *said]), bool(problems))

        self.bench.run("clean", tr("Cleaning the log"), lambda: call.run, done)
