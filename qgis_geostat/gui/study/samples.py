"""The samples' distribution and places."""

from __future__ import annotations

from ....core.diagnostics.descriptive import describe
from ....core.figures import distributions, maps
from ....core.predictors.value_notes import wild_notes
from ....i18n import tr
from ...project.session import Section
from ..arranging import Grid, row
from ..bench import Bench
from ..job import View
from ..mapping.settings import lost_samples
from ..mapping.stages import model_settings, sample_layer
from ..plot import Plot


class SamplesView(View):
    def __init__(self, bench: Bench, section: Section) -> None:
        super().__init__(bench, section)
        self.plot = Plot(tr("Distribution"))
        self.statistics = Grid(tr("Statistics"))
        self.setLayout(row(self.plot, self.statistics, grow=(3, 2)))

    def refresh(self) -> None:
        layer = sample_layer(self.bench, self.setup)
        if layer is None:
            self.plot.say(self.bench.excuse("samples"))
            self.statistics.fill((), ())
            return
        samples = layer.samples
        self.plot.show_panels(
            (samples,),
            lambda axes: distributions.histogram(axes, samples.values, samples.name),
            lambda axes: maps.dots(axes, samples.xy, samples.values, "", samples.crs.unit),
        )
        described = describe(samples.values).items()
        self.statistics.fill((), [item for item in described if item[1] is not None])
        settings = model_settings(self.setup)
        wild = wild_notes(samples, settings.damps, settings.keeps_peaks)
        self.findings = [*lost_samples(self.setup), *wild, *samples.notes]
