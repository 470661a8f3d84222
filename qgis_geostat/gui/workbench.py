"""The window: the start page or one job, with the latest message and the progress."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QSize, Qt, QTimer
from qgis.PyQt.QtGui import QIcon, QKeySequence
from qgis.PyQt.QtWidgets import (
    QLabel,
    QMainWindow,
    QProgressBar,
    QSizePolicy,
    QStackedWidget,
    QTabWidget,
    QWidget,
)

from ... import resources
from ...i18n import tr
from ..manual import workbench_page
from .arranging import column, row
from .banner import Banner
from .bench import Bench
from .job import GENERAL, Job
from .jobs import all_jobs
from .reports import open_file
from .start import StartPage
from .step_page import StepPage
from .widgets import button

#: Milliseconds. Changes come in bursts, and one refresh serves them all.
_DELAY = 30


class Workbench(QMainWindow):
    def __init__(self, iface: Any, results: Any) -> None:
        """`results` is the plugin's `ResultMenu`."""
        super().__init__(iface.mainWindow(), Qt.WindowType.Window)
        self.setObjectName("GeostatisticsWorkbench")
        self.setWindowTitle(tr("Geostatistics Workbench"))
        self.setWindowIcon(QIcon(str(resources.ICON)))
        self.setAcceptDrops(True)
        self.jobs = {job.id: job for job in all_jobs()}
        sections = [GENERAL, *(each for job in self.jobs.values() for each in job.sections)]
        bench = self.bench = Bench(iface, list(dict.fromkeys(sections)), self)
        self.job: Job | None = None
        self._tabs: dict[str, QTabWidget] = {}
        self._page: StepPage | None = None
        self.banner = Banner(bench)
        self.start = StartPage(bench, list(self.jobs.values()), results)
        self._stack = QStackedWidget()
        self._stack.addWidget(self.start)
        self._lay_out()
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.setInterval(_DELAY)
        self._timer.timeout.connect(self._refresh)
        bench.changed.connect(self._timer.start)
        bench.message.connect(self.banner.say)
        bench.going.connect(self.go)
        bench.tasks.changed.connect(self._show_tasks)
        QgsProject.instance().cleared.connect(self._start_anew)
        unit = self.fontMetrics().height()
        room = self.screen().availableSize() - QSize(40, 90)
        self.resize(QSize(66 * unit, 40 * unit).boundedTo(room))
        bench.load()

    def _lay_out(self) -> None:
        bench = self.bench
        self._back = button(
            bench,
            "‹ " + tr("Start"),
            tr("Goes to the jobs and the results (Alt+Left)."),
            self.go,
            "start",
        )
        self._back.setShortcut(QKeySequence("Alt+Left"))
        self._title = QLabel()
        self._title.setStyleSheet("QLabel { font-weight: bold; }")
        self._status = QLabel()
        self._status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._status.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._bar = QProgressBar()
        self._bar.setFixedWidth(90)
        self._cancel = button(
            bench, tr("Cancel"), tr("Stops the work in progress."), bench.tasks.cancel_all, "cancel"
        )
        manual = button(
            bench, tr("Help"), tr("Opens this page's part of the manual (F1)."), self._help, "help"
        )
        manual.setShortcut(QKeySequence("F1"))
        parts = (self._back, self._title, self._status, self._bar, self._cancel, manual)
        layout = column(row(*parts, grow=(0, 0, 1)), self.banner, self._stack, grow=(0, 0, 1))
        layout.setContentsMargins(8, 8, 8, 8)
        self.setCentralWidget(QWidget())
        self.centralWidget().setLayout(layout)

    @property
    def settled(self) -> bool:
        """Nothing is running or about to be shown."""
        return not self._timer.isActive() and not self.bench.tasks.running()

    @property
    def tabs(self) -> QTabWidget | None:
        """The steps of the job that is open."""
        return self._tabs[self.job.id] if self.job else None

    @property
    def page(self) -> Any:
        """The step that is shown, or the start page."""
        return self._page or self.start

    def open(self) -> None:
        """On the start page, unless it is in view already."""
        if not self.isVisible():
            self.go()
        self.showNormal()
        self.raise_()
        self.activateWindow()
        self.bench.abandon()
        self._timer.start()

    def go(self, job: str = "", step: str = "") -> None:
        """To a step of a job, by their names; without a job, to the start page."""
        if job and self.job is None:
            self.banner.hide()
        self.job = self.jobs.get(job)
        if self.job is not None:
            if job not in self._tabs:
                self._add_tabs(self.job)
            names = [each.name for each in self.job.steps]
            self._tabs[job].setCurrentIndex(names.index(step) if step else 0)
        self._stack.setCurrentWidget(self._tabs.get(job, self.start))
        self._stack.currentWidget().setFocus()
        self._turn_page()

    def closeEvent(self, event: Any) -> None:
        self.page.leave()
        super().closeEvent(event)

    def dragEnterEvent(self, event: Any) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: Any) -> None:
        files = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        self.go()
        with self.bench.guarded():
            self.start.open_files(files)

    def shut_down(self) -> None:
        """Before the plugin is unloaded."""
        self._timer.stop()
        self.close()
        QgsProject.instance().cleared.disconnect(self._start_anew)
        self.start.shut_down()
        self.bench.close()
        self.deleteLater()

    def _add_tabs(self, job: Job) -> None:
        tabs = self._tabs[job.id] = QTabWidget()
        for number, step in enumerate(job.steps, 1):
            onward = partial(tabs.setCurrentIndex, number) if number < len(job.steps) else None
            tabs.addTab(StepPage(self.bench, step, onward), f"&{number}  {tr(step.title)}")
        tabs.currentChanged.connect(self._turn_page)
        self._stack.addWidget(tabs)

    def _start_anew(self) -> None:
        self.banner.hide()
        self.go()

    def _turn_page(self) -> None:
        earlier = self._page
        self._page = None if self.tabs is None else self.tabs.currentWidget()
        if earlier is not None and earlier is not self._page:
            earlier.leave()
        self._back.setVisible(self.job is not None)
        self._title.setText(tr(self.job.title) if self.job else tr("What do you want to do?"))
        self._timer.start()

    def _refresh(self) -> None:
        self._show_tasks()
        if self.isVisible():
            with self.bench.guarded():
                self.page.refresh()

    def _show_tasks(self) -> None:
        tasks = self.bench.tasks
        title, share = tasks.status() if tasks.running() else ("", 0.0)
        self._status.setText(title)
        self._bar.setValue(int(100 * share))
        for widget in (self._bar, self._cancel):
            widget.setVisible(tasks.running())
        if self._page is not None:
            self._page.show_tasks()

    def _help(self) -> None:
        topics = [f"{self.job.id}.{self.page.step.name}", self.job.id] if self.job else []
        open_file(str(workbench_page(*topics, "start")))
