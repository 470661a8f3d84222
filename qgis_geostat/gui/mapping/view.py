"""The preview of a map, of one member of a series, or of a map of classes."""

from __future__ import annotations

import textwrap
from functools import partial
from typing import Any

from qgis.PyQt.QtWidgets import QComboBox

from ....core.colors import COMPASS, ramp_name
from ....core.data.naming import labelled
from ....core.errors import Cancelled, Note
from ....core.figures import maps
from ....core.figures.canvas import Axes, Panel
from ....core.figures.coded import coded_raster
from ....core.mapping.render import Summary
from ....core.report.class_map import class_finding
from ....core.report.findings import accuracy_finding
from ....core.tools.krige import MapResult
from ....core.tools.map_series import Series
from ....i18n import tr
from ....toolbox.results import Results
from ....toolbox.shared.maps import RAMP, REVERSE
from ....toolbox.shared.samples import TITLE
from ....toolbox.tools.map_series import GROUP_FIELD
from ...project.session import Section
from ..arranging import column, holder, row
from ..bench import Bench
from ..findings import verdict_note
from ..job import View
from ..plot import Plot
from ..widgets import explain, narrow, text_label
from .declared import AS_CLASSES, PREDICTOR
from .preview import awaited, laid_out, preview, sketch, whole_preview
from .settings import (
    has_covariates,
    has_model,
    lacking_units,
    lost_samples,
    own_model,
    uses_covariates,
)
from .stages import automatic_analysis, sample_layer


class MapView(View):
    tasks = ("preview", "whole_preview")

    def __init__(self, bench: Bench, section: Section) -> None:
        super().__init__(bench, section)
        #: The last one that was shown.
        self.sketch: MapResult | None = None
        self.plot = Plot(tr("Preview"))
        self._member = explain(narrow(QComboBox()), tr("The map of the series to look at."))
        self._member.setObjectName("member")
        self._member.setAccessibleName(tr("Preview of"))
        self._member.activated.connect(lambda _: bench.changed.emit())
        self._members = holder(row(text_label(tr("Preview of"), False), self._member, grow=(0, 1)))
        self.setLayout(column(self._members, self.plot, grow=(0, 1)))

    def refresh(self) -> None:
        setup = self.setup
        self._members.setVisible(bool(setup[GROUP_FIELD]))
        if not (setup[GROUP_FIELD] or setup[AS_CLASSES]):
            self._refresh_one()
        else:
            results = whole_preview(self.bench, setup)
            if results is None:
                self.plot.say(self.bench.excuse("whole_preview"))
            elif setup[GROUP_FIELD]:
                self._show_member(results)
            else:
                self._show_classes(results)
        self.findings = [
            *self.findings,
            *lost_samples(setup),
            *lacking_units(setup),
            *self._unused(),
        ]

    def panels(self, result: MapResult) -> list[Panel]:
        """Those beside the map."""
        if "error" not in result.summaries:
            return []
        errors = result.summaries["error"]
        title = tr("Standard error")
        return [lambda axes: maps.raster(axes, result.area.grid, errors, "error", title)]

    def _refresh_one(self) -> None:
        """The slower work waits for the sketch, as it would take the processor from it."""
        bench = self.bench
        setup = self.setup
        first = sketch(bench, setup)
        if bench.pending("sketch") or isinstance(bench.failure("sketch"), Cancelled):
            self.plot.say(bench.excuse("sketch"))
            return
        if first is not None and first is not self.sketch:
            self.sketch = first
            self._show(first, [_about_the_sketch])
            self.plot.paint_now()
        results = preview(bench, setup)
        if results is not None:
            self._show(results.outcome, self.panels(results.outcome))
            self.findings = self._found(results)
            return
        layer = sample_layer(bench, setup)
        self.findings = layer.samples.notes if layer else ()
        if first is None or bench.failure(*awaited(bench, setup)):
            self.plot.say(bench.excuse(*awaited(bench, setup)))
        else:
            self._show(first, [_about_the_sketch])

    def _found(self, results: Results[MapResult]) -> list[Note]:
        """The preview was given its model, so the findings on that come from its fit."""
        setup = self.setup
        analysis = results.outcome.analysis
        # The tool drops the remedies that it cannot take itself, but the job may.
        notes = list(
            {note.text: note for note in (*results.notes, *results.outcome.notes)}.values()
        )
        is_automatic = has_model(setup) and not own_model(setup)
        fitted = automatic_analysis(self.bench, setup) if is_automatic else None
        if fitted is not None:
            notes = [*fitted.notes, *(note for note in notes if note not in analysis.notes)]
        area = laid_out(self.bench, setup)
        verdict = accuracy_finding(fitted or analysis)
        if area is None:
            return [verdict_note(verdict), *notes]
        grid = area.grid
        size = tr(
            "The map will have {columns} × {rows} cells of {size} {unit}.",
            columns=grid.columns,
            rows=grid.rows,
            size=grid.cell_size,
            unit=grid.crs.unit,
        )
        return [verdict_note(f"{verdict} {size}"), *notes]

    def _unused(self) -> list[Note]:
        setup = self.setup
        if not has_covariates(setup) or uses_covariates(setup) or setup[PREDICTOR] == "cokriging":
            return []
        text = tr("The predictor that you chose does not use the covariates.")
        return [
            Note(text, True, kind="predictor_without_covariates", remedy={"predictor": "automatic"})
        ]

    def _ramp(self, circular: bool) -> str:
        return COMPASS if circular else ramp_name(self.setup[RAMP], self.setup[REVERSE])

    def _show(self, result: MapResult, beside: list[Panel]) -> None:
        samples = result.analysis.samples
        ramp = self._ramp(samples.circular)
        label = labelled(self.setup[TITLE] or samples.heading, samples.unit)
        summary = result.summaries["prediction"]
        self.plot.show_panels(
            (result, ramp, label),
            lambda axes: maps.raster(axes, result.area.grid, summary, ramp, label, samples),
            *beside,
        )

    def _show_member(self, results: Results[Series]) -> None:
        series = results.outcome
        groups = [group for _, group in series.maps]
        box = self._member
        if groups != [box.itemText(index) for index in range(box.count())]:
            box.clear()
            box.addItems(groups)
        each = list(series.maps.values())[box.currentIndex()]
        shown = [one for one in results.folder_maps if one.about.content == "prediction"]
        look: Any = shown[box.currentIndex()].layer.look
        samples = each.samples
        ramp = self._ramp(samples.circular)
        label = labelled(
            f"{self.setup[TITLE] or samples.heading} {box.currentText()}", samples.unit
        )

        def panel(axes: Axes) -> None:
            summary = Summary.of(each.grid, each.rasters["prediction"])
            maps.raster(axes, each.grid, summary, ramp, label, samples, look.scale)

        beside = self.panels(each.result) if each.result else []
        self.plot.show_panels((each, ramp, label), panel, *beside)
        verdict = [verdict_note(accuracy_finding(each.result.analysis))] if each.result else []
        self.findings = [*verdict, *series.notes, *each.notes]

    def _show_classes(self, results: Results[Any]) -> None:
        mapped = results.outcome.map
        grid = mapped.area.grid
        title = self.setup[TITLE] or mapped.analysis.samples.heading
        classes = mapped.summaries["classes"]
        certainty = mapped.summaries["certainty"]
        self.plot.show_panels(
            (results, title),
            partial(
                coded_raster, grid=grid, summary=classes, labels=results.outcome.labels, title=title
            ),
            lambda axes: maps.raster(axes, grid, certainty, "certainty", tr("Certainty")),
        )
        self.findings = [verdict_note(class_finding(results.outcome)), *results.notes]


def _about_the_sketch(axes: Axes) -> None:
    text = tr("This is a first sketch. The real preview follows in a moment.")
    axes.set_axis_off()
    axes.text(0.5, 0.5, textwrap.fill(text, 30), fontsize=9, ha="center", va="center")
