"""Yields over the years."""

from __future__ import annotations

from ....core.errors import GeostatError
from ....core.report.stability import stability_findings, stability_panels
from ....core.tools.stability import Stability
from ....i18n import phrase, tr
from ....toolbox.outputs import Destination
from ....toolbox.shared.predictor import BOUNDARY
from ....toolbox.tools import stability as tool
from ...display.loading import load_group
from ...processing.outputs import Outputs
from ..bench import Bench
from ..calls import Settings
from ..page import Page, column, row, side_panel
from ..plot import Plot
from ..tool_run import run_tool
from ..widgets import OUTLINE_LAYERS, Form, button, project_rasters, text_label

_FILES: dict[Destination, str] = {
    tool.OUTPUT: "stability.tif",
    tool.MEAN: "mean.tif",
    tool.VARIATION: "variation.tif",
}


class StabilityPage(Page):
    TITLE = phrase("What is stable")

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        form = self._form = Form(bench)
        form.several("year_rasters", tr(tool.LAYERS.label), tr(tool.LAYERS.help), project_rasters)
        form.layer("boundary", tr("Boundary"), tr(BOUNDARY.help), OUTLINE_LAYERS)
        compare = button(
            bench,
            tr("Compare the years"),
            tr(
                "Adds the three maps to the project, and chooses the mean and variation for the zones."
            ),
            self._compare,
        )
        compare.setObjectName("compare_years")
        self._shown: tuple[tuple[str, ...], Stability] | None = None
        self._sentence, self._plot = text_label(), Plot(tr("Yield stability"))
        self.setLayout(
            row(
                side_panel(form, compare),
                column(self._plot, self._sentence, grow=(1,)),
                grow=(0, 1),
            )
        )

    def refresh(self) -> None:
        self._form.show_session()
        if self._shown is None or self._shown[0] != self.bench.session.year_rasters:
            self._sentence.clear()
            self._plot.say(tr("Give the yield maps of at least two years."))
            return
        result = self._shown[1]
        self._sentence.setText(" ".join(stability_findings(result)))
        self._plot.show_panels((result,), stability_panels(result)[0])

    def _compare(self) -> None:
        session = self.bench.session
        if len(session.year_rasters) < 2:
            raise GeostatError(tr("Give the yield maps of at least two years."))

        def show(outputs: Outputs[Stability]) -> dict[str, object]:
            classes, *others = load_group(tr("Yield stability"), outputs.layers.values())
            self._shown = session.year_rasters, outputs.results.outcome
            return {
                "zone_rasters": tuple(layer.id() for layer in others),
                "printed": (classes.id(),),
            }

        settings: Settings = {tool.LAYERS: session.year_rasters, BOUNDARY: session.boundary}
        run_tool(self.bench, tool.STABILITY, settings, _FILES, show)
