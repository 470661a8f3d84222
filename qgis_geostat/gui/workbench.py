"""The window: the list of pages, messages, progress, and the buttons that work from every page."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtCore import QSize, Qt, QTimer
from qgis.PyQt.QtGui import QIcon, QKeySequence
from qgis.PyQt.QtWidgets import (
    QApplication,
    QFileDialog,
    QLabel,
    QMainWindow,
    QProgressBar,
    QSizePolicy,
    QTabWidget,
    QWidget,
)

from ... import resources
from ...i18n import tr
from ..manual import workbench_page
from ..project.folders import resolved
from ..project.session import KEY, SCOPE
from .banner import Banner
from .bench import Bench
from .map_run import make_map
from .page import column, row
from .pages.checks import ChecksPage
from .pages.data import DataPage
from .pages.map import MapPage
from .pages.printing import PrintPage
from .pages.season import SeasonPage
from .pages.validation import ValidationPage
from .pages.variogram import VariogramPage
from .pages.yield_log import YieldLogPage
from .pages.zones import ZonesPage
from .reports import export_pdf, latest_call, open_file
from .widgets import button

PAGES = (
    DataPage,
    VariogramPage,
    ChecksPage,
    ValidationPage,
    MapPage,
    ZonesPage,
    PrintPage,
    YieldLogPage,
    SeasonPage,
)


class Workbench(QMainWindow):
    def __init__(self, iface: Any) -> None:
        super().__init__(iface.mainWindow(), Qt.WindowType.Window)
        self.setCentralWidget(QWidget())
        self.setObjectName("GeostatisticsWorkbench")
        self.setWindowTitle(tr("Geostatistics Workbench"))
        self.setWindowIcon(QIcon(str(resources.ICON)))
        bench = self.bench = Bench(iface, self)
        self.banner, self.tabs = Banner(), QTabWidget()
        self.pages = [page(bench) for page in PAGES]
        for number, page in enumerate(self.pages, 1):
            page.layout().setContentsMargins(8, 8, 8, 8)
            self.tabs.addTab(page, f"&{number}  {tr(page.TITLE)}")
        self._status, self._bar = QLabel(), QProgressBar()
        self._status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._bar.setFixedWidth(90)
        self._buttons = {
            "cancel": button(
                bench, tr("Cancel"), tr("Stops the work in progress."), bench.jobs.cancel_all
            ),
            "help": button(
                bench, tr("Help"), tr("Opens this page's part of the manual (F1)."), self._help
            ),
            "open_report": button(
                bench,
                tr("Open report"),
                tr("Opens the report in your browser."),
                lambda: open_file(resolved(bench.session.last_run["report"])),
            ),
            "export_pdf": button(
                bench, tr("Export PDF…"), tr("Saves the latest report as a PDF."), self._export
            ),
            "copy_call": button(
                bench,
                tr("Copy as Python"),
                tr("Copies the processing.run call that repeats the latest run."),
                self._copy,
            ),
            "make_map": button(
                bench,
                tr("&Make map"),
                tr("Maps the field with the current settings. It works from any page."),
                self._make_map,
            ),
        }
        for name, made in self._buttons.items():
            made.setObjectName(name)
        self._buttons["help"].setShortcut(QKeySequence("F1"))
        self._buttons["make_map"].setStyleSheet("QPushButton { font-weight: bold; }")
        self._buttons["make_map"].setIcon(self.windowIcon())
        layout = column(
            self.banner,
            self.tabs,
            row(self._status, self._bar, *self._buttons.values(), grow=(1,)),
            grow=(0, 1),
        )
        layout.setContentsMargins(8, 8, 8, 8)
        self.centralWidget().setLayout(layout)
        # Changes come in bursts, and one refresh serves them all.
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.setInterval(30)
        self._timer.timeout.connect(self._refresh)
        bench.changed.connect(self._timer.start)
        bench.message.connect(self.banner.say)
        QgsProject.instance().cleared.connect(self.banner.hide)
        bench.jobs.changed.connect(self._show_jobs)
        self.tabs.currentChanged.connect(self._turn_page)
        unit = self.fontMetrics().height()
        self.resize(
            QSize(62 * unit, 39 * unit).boundedTo(self.screen().availableSize() - QSize(40, 90))
        )
        bench.load()

    @property
    def settled(self) -> bool:
        """Nothing is running or about to be shown."""
        return not self._timer.isActive() and not self.bench.jobs.running()

    def open(self) -> None:
        active = self.bench.iface.activeLayer()
        is_points = (
            isinstance(active, QgsVectorLayer)
            and active.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
        )
        if is_points and not QgsProject.instance().readEntry(SCOPE, KEY)[0]:
            self.pages[0].choose_layer(active)
        self.showNormal()
        self.raise_()
        self.activateWindow()
        self.bench.abandon()
        self._timer.start()

    def closeEvent(self, event: Any) -> None:
        self.tabs.currentWidget().leave()
        super().closeEvent(event)

    def shut_down(self) -> None:
        self._timer.stop()
        self.close()
        self.bench.close()
        self.deleteLater()

    def _turn_page(self) -> None:
        for page in self.pages:
            if page is not self.tabs.currentWidget():
                page.leave()
        self._timer.start()

    def _refresh(self) -> None:
        self._show_jobs()
        if self.isVisible():
            with self.bench.guarded():
                self.tabs.currentWidget().refresh()

    def _show_jobs(self) -> None:
        jobs = self.bench.jobs
        title, share = jobs.status() if jobs.running() else ("", 0.0)
        self._status.setText(title)
        self._bar.setValue(int(100 * share))
        for widget in (self._bar, self._buttons["cancel"]):
            widget.setVisible(jobs.running())
        self._buttons["make_map"].setEnabled(not jobs.running("map"))
        for name in ("open_report", "export_pdf", "copy_call"):
            self._buttons[name].setEnabled(bool(self.bench.session.last_run))

    def _make_map(self) -> None:
        self.banner.hide()
        make_map(self.bench)

    def _help(self) -> None:
        open_file(str(workbench_page(self.tabs.currentWidget().topic())))

    def _copy(self) -> None:
        QApplication.clipboard().setText(latest_call(self.bench.session))
        self.banner.say(tr("Copied. Paste it into the Python console."), False)

    def _export(self) -> None:
        report = resolved(self.bench.session.last_run["report"])
        path = QFileDialog.getSaveFileName(
            self, tr("Export PDF…"), str(Path(report).with_suffix(".pdf")), "PDF (*.pdf)"
        )[0]
        if path:
            self.bench.run(
                "pdf",
                tr("Writing the report"),
                lambda: partial(export_pdf, report, path),
                lambda _: self.banner.say(tr("Saved as “{path}”.", path=path), False),
            )
