"""A step that runs one tool: its live preview, its button, and the rest of its settings under “More”."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsProject
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import Qt

from ...core.errors import GeostatError
from ...core.figures.canvas import Panel as Figure
from ...i18n import tr
from ...toolbox.outputs import REPORT, Destination, FileOutput, FolderOutput
from ...toolbox.results import Results
from ...toolbox.settings import Features, Rasters, listed
from ...toolbox.tool import Tool
from ..processing.outputs import Outputs
from ..project.folders import new_folder
from ..project.session import Section, Setup
from .arranging import column
from .bench import Bench, Offer
from .calls import Call, Settings, key_of
from .findings import verdict_note
from .job import FOLDER, GENERAL, Entry, Input, Panel, View, the_rest
from .plot import Plot
from .reports import report_offer

#: The rest of a run's problems are left to its report.
_TOLD = 3


@dataclass(frozen=True)
class ToolUse:
    """How a job runs a tool on the settings of one section."""

    tool: Tool[Any]
    section: Section
    #: What to say while its data are missing.
    hint: str
    #: The sentences and the figures of its preview.
    verdict: Callable[[Any], Sequence[str]]
    figures: Callable[[Results[Any]], Sequence[Figure]]
    #: The names of its outputs in the new folder.
    files: Mapping[Destination, str | Path]
    #: Puts the results in the project, and returns what the user may do next.
    then: Callable[[Bench, Setup, Outputs[Any]], Sequence[Offer]]
    #: The tool's settings, or none while its data are missing.
    settings: Callable[[Setup], Settings] | None = None

    def given(self, setup: Setup) -> Settings:
        """The settings of a run. It raises the hint where there could be none."""
        if self.settings is not None:
            found = self.settings(setup)
        else:
            found = {each: setup[each] for each in self.tool.settings}
            is_whole = all(setup[each] for each in self.tool.settings if each.required)
            found = found if is_whole else {}
        if not found:
            raise GeostatError(tr(self.hint))
        return found

    def view(self, bench: Bench, section: Section) -> View:
        """For its step."""
        return ToolView(bench, self)

    def more(self, *shown: Input) -> list[Panel]:
        """All its section's settings but those `shown`, and the maps to print."""
        rest = [each for each in the_rest(self.section.settings, shown) if each.name != "PRINTED"]
        return [Panel("", (*rest, Entry(FOLDER, GENERAL)))]

    def run(
        self,
        bench: Bench,
        name: str = "run",
        extra: Mapping[Any, Any] = {},
        files: Mapping[Destination, str | Path] = {},
    ) -> None:
        """Into a new folder, as the task with this `name`. The `files` may be whole paths."""
        setup = bench.setup(self.section)
        folder = new_folder(self.tool.id, bench.setup(GENERAL)[FOLDER])
        names = {**self.files, REPORT: "report.html", **files}
        paths = {output: folder / file for output, file in names.items()}
        call = Call(self.tool, {**self.given(setup), **extra}, paths)

        def done(outputs: Outputs[Any]) -> None:
            offers = [report_offer(outputs.values[REPORT.name]), *self.then(bench, setup, outputs)]
            problems = [n.text for n in (*outputs.results.notes, *outputs.notes) if n.warning]
            said = list(outputs.document.findings[:1]) if outputs.document else []
            said += [note.text for note in outputs.notes if not note.warning]
            if any(isinstance(each, (FileOutput, FolderOutput)) for each in paths):
                place = outputs.values.get("OUTPUT_FOLDER", folder)
                said.append(tr("Saved as “{path}”.", path=place))
            bench.say(" ".join([*said, *problems[:_TOLD]]), bool(problems), offers)

        bench.run(name, tr(self.tool.title), lambda: call.run, done)


class ToolView(View):
    """What the tool would make. Until it can, the layers that are chosen are drawn instead."""

    def __init__(self, bench: Bench, use: ToolUse) -> None:
        super().__init__(bench, use.section)
        self._use = use
        self._task = f"preview_{use.section.key}"
        self.tasks = (self._task,)
        self.results: Results[Any] | None = None
        self.plot = Plot(tr("Preview"))
        self._canvas = QgsMapCanvas(self)
        self._canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._canvas.setAccessibleName(tr("Preview"))
        self._drawn: list[str] = []
        self.setLayout(column(self.plot, self._canvas))

    def refresh(self) -> None:
        bench = self.bench
        use = self._use
        self.results = None
        try:
            settings = use.given(self.setup)
        except GeostatError as error:
            self._show_instead(str(error), False, True)
            return
        key = bench.revision, key_of(settings)
        results = bench.want(
            self._task, key, tr("Drawing a preview"), lambda: Call(use.tool, settings).compute
        )
        if results is None:
            has_failed = isinstance(bench.failure(self._task), GeostatError)
            self._show_instead(bench.excuse(self._task), has_failed, has_failed)
            return
        self.results = results
        figures = use.figures(results)
        self._draw_layers(not figures)
        if figures:
            self.plot.show_panels((results,), *figures)
        self.findings = [verdict_note(" ".join(use.verdict(results.outcome))), *results.notes]

    def leave(self) -> None:
        super().leave()
        self._draw_layers(False)

    def _show_instead(self, text: str, is_problem: bool, with_layers: bool) -> None:
        self.plot.say(text)
        self._draw_layers(with_layers)
        self.findings = [verdict_note(text, is_problem)] if self._drawn else []

    def _draw_layers(self, wanted: bool) -> None:
        project = QgsProject.instance()
        given = self.setup.given() if wanted else {}
        kinds = (Features, Rasters)
        ids = [
            i for kind in kinds for s, v in given.items() if isinstance(s, kind) for i in listed(v)
        ]
        layers = [each for each in map(project.mapLayer, ids) if each is not None]
        self._canvas.setVisible(bool(layers))
        self.plot.setVisible(not layers)
        if [each.id() for each in layers] != self._drawn:
            self._drawn = [each.id() for each in layers]
            self._canvas.setLayers(layers)
            if layers:
                self._canvas.setDestinationCrs(layers[0].crs())
                self._canvas.zoomToFullExtent()
