"""The variogram cloud and the outliers: pick samples, see them on the map, and leave them out."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY, QgsWkbTypes
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QWidget

from ....core.figures import variograms
from ....core.figures.canvas import ORANGE, Axes
from ....core.tools.explore import Outliers
from ....core.variograms.surface import Cloud
from ....i18n import tr
from ....toolbox.shared.samples import SampleLayer
from ...bindings.geodesy import to_qgis
from ...project.left_out import leave_out, left_out
from ..arranging import Grid, column, row
from ..bench import Bench
from ..mapping.declared import MAP
from ..plot import Plot
from ..widgets import button, text_label

_LISTED, _CLICK_PIXELS = 200, 6


class CloudView(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self._data: tuple[SampleLayer, Cloud, Outliers] | None = None
        self._rows: list[int] = []
        self._corner: tuple[float, float] | None = None
        self.band: QgsRubberBand | None = None
        self.plot, self.table = Plot(tr("Variogram cloud")), Grid(tr("Outliers"))
        self.table.itemSelectionChanged.connect(self._highlight)
        self._leave = button(
            bench,
            tr("Leave out"),
            tr("Leaves the highlighted samples out of the analysis. The layer is not changed."),
            self._leave_out,
        )
        self._restore = button(
            bench,
            tr("Restore all"),
            tr("Brings back the samples that were left out."),
            lambda: self._exclude([]),
        )
        self._leave.setObjectName("leave_out")
        hint = text_label(
            tr(
                "Click a pair or drag a box, or choose a row below, to see those samples on the "
                "map."
            )
        )
        self.setLayout(
            column(
                self.plot,
                row(hint, self._leave, self._restore, grow=(1,)),
                self.table,
                grow=(5, 0, 2),
            )
        )
        self.plot.follow_mouse(self._press, self._move, self._release)

    def show_cloud(self, data: tuple[SampleLayer, Cloud, Outliers] | None, excuse: str) -> None:
        self._restore.setEnabled(any(left_out(self._bench.setup(MAP))))
        earlier, self._data = self._data, data
        if data is None:
            self.plot.say(excuse)
            self._list([], [])
            return
        layer, cloud, outliers = data

        def panel(axes: Axes) -> None:
            variograms.cloud(axes, cloud, layer.samples.crs.unit)
            (self._picked,) = axes.plot([], [], "o", ms=5, color=ORANGE, scalex=False, scaley=False)
            (self._box,) = axes.plot([], [], color=ORANGE, lw=1, scalex=False, scaley=False)

        self.plot.show_panels((cloud,), panel)
        if earlier != data:
            self._list(outliers.rows.tolist(), outliers.reasons)

    def clear_highlight(self) -> None:
        if self.band is not None:
            self._bench.iface.mapCanvas().scene().removeItem(self.band)
            self.band = None

    def _list(self, rows: list[int], reasons: list[str]) -> None:
        self.table.clearSelection()
        self._rows, lines = rows[:_LISTED], []
        if self._data is not None:
            layer = self._data[0]
            ids = layer.ids[layer.samples.input_rows[np.array(self._rows, int)]]
            lines = list(zip(map(str, ids), layer.samples.values[self._rows], reasons))
        self.table.fill((tr("Feature"), tr("Value"), tr("Reason")), lines)
        self._highlight()

    def _chosen(self) -> list[int]:
        return [self._rows[line] for line in self.table.chosen() if line < len(self._rows)]

    def _highlight(self) -> None:
        self.clear_highlight()
        self._leave.setEnabled(bool(self._chosen()))
        if self._data is not None and self._chosen():
            samples = self._data[0].samples
            self.band = QgsRubberBand(
                self._bench.iface.mapCanvas(), QgsWkbTypes.GeometryType.PointGeometry
            )
            self.band.setIcon(QgsRubberBand.IconType.ICON_CIRCLE)
            self.band.setIconSize(16)
            self.band.setWidth(3)
            self.band.setStrokeColor(QColor("red"))
            points = [QgsPointXY(x, y) for x, y in samples.xy[self._chosen()].tolist()]
            self.band.setToGeometry(
                QgsGeometry.fromMultiPointXY(points), to_qgis(samples.crs.definition)
            )

    def _leave_out(self) -> None:
        if self._data is not None:
            layer = self._data[0]
            ids = layer.ids[np.isin(layer.samples.sample_of_row, self._chosen())].tolist()
            self._exclude(sorted({*left_out(self._bench.setup(MAP))[0], *ids}))

    def _exclude(self, ids: list[int]) -> None:
        self._bench.store(leave_out(self._bench.setup(MAP), ids))

    def _press(self, event: Any) -> None:
        self._corner = (
            (event.x, event.y)
            if self.plot.axes is not None and event.inaxes is self.plot.axes
            else None
        )

    def _move(self, event: Any) -> None:
        if self._corner is not None and self.plot.axes is not None:
            (x0, y0), (x1, y1) = self.plot.axes.transData.inverted().transform(
                [self._corner, (event.x, event.y)]
            )
            self._box.set_data([x0, x1, x1, x0, x0], [y0, y0, y1, y1, y0])
            self.plot.canvas.draw_idle()

    def _release(self, event: Any) -> None:
        corner, self._corner = self._corner, None
        if corner is None or self._data is None or self.plot.axes is None:
            return
        _, cloud, outliers = self._data
        pixels = self.plot.axes.transData.transform(np.column_stack([cloud.distance, cloud.gamma]))
        low, high = np.sort([corner, (event.x, event.y)], axis=0)
        if (high - low).max() > _CLICK_PIXELS:
            pairs = np.flatnonzero(((pixels >= low) & (pixels <= high)).all(axis=1))
        else:
            gap = np.hypot(*(pixels - low).T)
            pairs = np.argsort(gap)[: int(gap.min(initial=np.inf) <= 2 * _CLICK_PIXELS)]
        self._box.set_data([], [])
        self._picked.set_data(cloud.distance[pairs], cloud.gamma[pairs])
        self.plot.canvas.draw_idle()
        counts = Counter(cloud.pairs[pairs].ravel().tolist()).most_common(_LISTED)
        if counts:
            self._list(
                [sample for sample, _ in counts],
                [tr("picked pairs: {count}", count=count) for _, count in counts],
            )
            self.table.selectAll()
        else:
            self._list(outliers.rows.tolist(), outliers.reasons)
