"""The start page: the data to begin from, the jobs, and the project's results."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFileDialog,
    QGridLayout,
    QLabel,
    QMenu,
    QPushButton,
    QSizePolicy,
    QWidget,
)

from ...core.tables.reader import TABLE_SUFFIXES
from ...i18n import tr
from ..display.presenting import is_ours, listed_layers
from ..sample_data import add_to_project
from .arranging import column, row
from .bench import Bench
from .examples import EXAMPLES
from .job import Job
from .result_list import ResultList
from .widgets import button, explain, narrow, text_label

_COLUMNS = 3
#: A job takes the active layer unasked only if it suits it this well.
_WELL = 2


class StartPage(QWidget):
    def __init__(self, bench: Bench, jobs: Sequence[Job], results: Any) -> None:
        super().__init__()
        self._bench = bench
        self._jobs = jobs
        #: The id of the layer that the next job starts from.
        self._chosen = ""
        #: Whether that is just QGIS's active layer, which the user may not have meant.
        self._is_followed = False
        self._tables: Any = None
        self._data = explain(narrow(QComboBox()), tr("The job that you choose begins with it."))
        self._data.setObjectName("data")
        self._data.setAccessibleName(tr("Begin with"))
        self._data.activated.connect(lambda _: self._choose(self._data.currentData()))
        tip = tr("A table, a harvester's log, a layer or a raster. You can also drop it here.")
        opening = button(bench, tr("Open a file…"), tip, self._browse, "open_file")
        examples = explain(QPushButton(tr("Sample data")), tr("Data for the manual's tutorials."))
        examples.setObjectName("examples")
        examples.setMenu(QMenu(examples))
        for name, (label, load) in EXAMPLES.items():
            action = examples.menu().addAction(tr(label))
            action.setObjectName(f"example_{name}")
            action.triggered.connect(partial(self._load_example, load))
        grid = QGridLayout()
        self._cards = {job.id: _Card(bench, job, partial(self._begin, job)) for job in jobs}
        for index, card in enumerate(self._cards.values()):
            grid.addWidget(card, *divmod(index, _COLUMNS))
            grid.setColumnStretch(index % _COLUMNS, 1)
        self.results = ResultList(bench, jobs, results)
        data = row(text_label(tr("Begin with"), False), self._data, opening, examples, grow=(0, 1))
        self.setLayout(column(data, grid, self.results, grow=(0, 0, 1)))
        self.setFocusProxy(self._cards[jobs[0].id])
        bench.iface.currentLayerChanged.connect(self._follow)
        self._follow(bench.iface.activeLayer())

    def refresh(self) -> None:
        """Show the project's layers and results."""
        layers = sorted(listed_layers().values(), key=lambda e: e.name().casefold())
        offered = {"": tr("what each job had last")}
        offered.update({layer.id(): layer.name() for layer in layers if self._suggested(layer)})
        if offered != {
            self._data.itemData(i): self._data.itemText(i) for i in range(self._data.count())
        }:
            self._data.clear()
            for key, name in offered.items():
                self._data.addItem(name, key)
        layer = self._layer()
        self._data.setCurrentIndex(self._data.findData("" if layer is None else layer.id()))
        suggested = None if layer is None else self._suggested(layer)
        for key, card in self._cards.items():
            card.suggest(suggested is not None and key == suggested.id)
        self.results.refresh()

    def leave(self) -> None:
        """It has no work to drop."""

    def shut_down(self) -> None:
        """Before the plugin is unloaded."""
        self._bench.iface.currentLayerChanged.disconnect(self._follow)

    def open_files(self, paths: Sequence[Path]) -> None:
        """They join the project, and the job that suits the last is suggested."""
        tables = []
        for path in paths:
            is_table = path.name.lower().endswith((*TABLE_SUFFIXES, ".zip"))
            layer = None if is_table else _as_layer(path)
            if layer is None:
                tables.append(path)
            else:
                add_to_project(self._bench.iface, [layer])
                self._opened(layer)
        if tables:
            # It draws figures, which the start page itself does not wait for.
            from .table_preview import TablePreview

            self._tables = self._tables or TablePreview(self._bench, self, self._opened)
            self._tables.open_file(tables[0])
        if tables[1:]:
            names = ", ".join(path.name for path in tables[1:])
            self._bench.say(
                tr("Tables open one at a time. Open these afterwards: {names}.", names=names), True
            )

    def _opened(self, layer: QgsMapLayer) -> None:
        self._choose(layer.id())
        job = self._suggested(layer)
        if job is not None:
            self._cards[job.id].setFocus()

    def _layer(self) -> QgsMapLayer | None:
        layer = QgsProject.instance().mapLayer(self._chosen)
        if layer is None or (self._is_followed and self._bench.session.mentions(layer.id())):
            return None
        return layer if any(self._takes(job, layer) for job in self._jobs) else None

    def _takes(self, job: Job, layer: QgsMapLayer) -> bool:
        return job.suits(layer) >= (_WELL if self._is_followed else 1)

    def _suggested(self, layer: QgsMapLayer) -> Job | None:
        best = max(self._jobs, key=lambda job: job.suits(layer))
        return best if best.suits(layer) else None

    def _follow(self, layer: QgsMapLayer | None) -> None:
        """QGIS's active layer, unless it is a result."""
        if layer is not None and not is_ours(layer):
            self._is_followed = True
            self._chosen = layer.id()
            self._bench.changed.emit()

    def _choose(self, identifier: str) -> None:
        self._chosen = identifier
        self._is_followed = False
        self._bench.changed.emit()

    def _begin(self, job: Job) -> None:
        self._bench.going.emit(job.id, "")
        layer = self._layer()
        if layer is not None and self._takes(job, layer):
            self._chosen = ""
            job.take(self._bench, layer)

    def _browse(self) -> None:
        paths = QFileDialog.getOpenFileNames(self, tr("Open a file…"))[0]
        self.open_files([Path(path) for path in paths])

    def _load_example(self, load: Any, *_: object) -> None:
        with self._bench.guarded():
            load(self._bench)
            self._choose("")


class _Card(QPushButton):
    """A job's title and purpose, which wrap."""

    def __init__(self, bench: Bench, job: Job, begin: Any) -> None:
        super().__init__()
        self._title = tr(job.title)
        self._heading = QLabel()
        self._heading.setStyleSheet("QLabel { font-weight: bold; }")
        purpose = QLabel(tr(job.purpose))
        for label in (self._heading, purpose):
            label.setWordWrap(True)
            label.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        layout = column(self._heading, purpose, None)
        layout.setContentsMargins(10, 8, 10, 4)
        layout.setSpacing(2)
        self.setLayout(layout)
        self.setObjectName(f"job_{job.id}")
        self.setAccessibleName(self._title)
        explain(self, tr(job.purpose))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(5 * self.fontMetrics().lineSpacing())
        self.setAutoDefault(True)

        def act() -> None:
            with bench.guarded():
                begin()

        self.clicked.connect(act)
        self.suggest(False)

    def suggest(self, is_suggested: bool) -> None:
        """Say whether it is the job that suits the chosen data."""
        text = tr("★ {job} (suggested)", job=self._title) if is_suggested else self._title
        self._heading.setText(text)


def _as_layer(path: Path) -> QgsMapLayer | None:
    """None where QGIS finds no shapes or cells in it."""
    vector = QgsVectorLayer(str(path), path.stem, "ogr")
    if vector.isValid() and vector.isSpatial():
        return vector
    raster = QgsRasterLayer(str(path), path.stem, "gdal")
    return raster if raster.isValid() else None
