"""Working the Workbench with mouse and keys, inside the QGIS desktop."""

import os
import time
from pathlib import Path

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QEvent, QObject, QPoint, QPointF, Qt, QTimer, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices, QMouseEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QApplication, QComboBox, QWidget
from qgis.utils import iface, plugins

FOLDER = Path(os.environ["GEOSTAT_FOLDER"])
LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def wait_for(condition, seconds=400):
    """The limit is for a step that hangs. A slow and busy machine must stay well within it."""
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("Waited in vain")
        QApplication.processEvents()
        # The main loop would do this, but the script never returns to it.
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        time.sleep(0.01)  # Unlike QTest.qWait, it lets the tasks have the GIL.


def pause(seconds):
    end = time.monotonic() + seconds
    wait_for(lambda: time.monotonic() > end)


def _fail_on_a_logged_error(text, tag, level):
    """The window hides tracebacks from users, but a test must not miss one."""
    if "Traceback" in text:
        raise RuntimeError(text)


def _fail_on_a_waiting_dialog(seen=[]):  # noqa: B006
    """Nobody is there to answer it."""
    dialog = QApplication.activeModalWidget()
    seen[:] = [*seen, dialog] if dialog and dialog.objectName() != "printing" else []
    if len(seen) > 8:
        raise RuntimeError(f"A dialog is waiting: {dialog.windowTitle()}")


QgsApplication.messageLog().messageReceived.connect(_fail_on_a_logged_error)
_WATCH = QTimer(interval=1000, timeout=_fail_on_a_waiting_dialog)
_WATCH.start()
# QGIS can crash in QgsProject::createExpressionContextScope if layers are added while it draws in
# the background. A script adds them much faster than a person does.
iface.mapCanvas().setPreviewJobsEnabled(False)


class _Browser(QObject):
    def __init__(self):
        super().__init__()
        self.opened = []

    @pyqtSlot(QUrl)
    def open(self, url):
        self.opened.append(Path(url.toLocalFile()))


class Driver:
    def __init__(self):
        pause(0.05)
        iface.mainWindow().setGeometry(0, 0, 1366, 768)
        action = iface.mainWindow().findChild(QAction, "GeostatisticsWorkbenchAction")
        QTest.mouseClick(iface.pluginToolBar().widgetForAction(action), LEFT)
        self.window = plugins["geostatistics"].workbench
        self.settle()

    @property
    def session(self):
        return self.window.bench.session

    @property
    def view(self):
        return self.window.page.view

    @property
    def findings(self):
        return " ".join(note.text for note in self.window.page.findings.notes)

    def value(self, name, section=None):
        """Of a setting of the step that is shown, or of the section with that key."""
        setup = self.setup(section)
        return setup[setup.section.setting(name)]

    def setup(self, section=None):
        known = {each.key: each for each in self.window.bench.sections}
        return self.window.bench.setup(known[section] if section else self.window.page.step.section)

    def set(self, section=None, **values):
        """Without the widgets, for what a script is not about."""
        own = self.setup(section).section
        self.window.bench.change(own, {own.setting(k.upper()): v for k, v in values.items()})
        self.settle()

    def layer(self, name, section=None):
        """The first that a setting names."""
        value = self.value(name, section)
        assert value, (name, self.message)
        return QgsProject.instance().mapLayer(value if isinstance(value, str) else value[0])

    def settle(self):
        pause(0.1)
        wait_for(lambda: self.window.settled)
        pause(0.1)

    def find(self, name):
        """One under More is brought into view."""
        found = self.window.page.findChildren(QWidget, name)
        widget = max(found or self.window.findChildren(QWidget, name), key=QWidget.isVisible)
        for panel in getattr(self.window.page, "panels", ()):
            if panel.isAncestorOf(widget) and not widget.isVisible():
                panel.header.setChecked(True)
                pause(0.05)
        return widget

    def fold(self):
        for panel in self.window.page.panels:
            panel.header.setChecked(False)

    def home(self):
        self.settle()
        if self.window.job is not None:
            self.click("start")

    def job(self, name, step=None):
        """From the start page."""
        self.home()
        self.click(f"job_{name}", wait=not step)
        return self.step(step) if step else self.view

    def step(self, name):
        self.tab([each.name for each in self.window.job.steps].index(name), self.window.tabs)
        return self.view

    def tab(self, index, tabs):
        bar = tabs.tabBar()
        QTest.mouseClick(bar, LEFT, pos=bar.tabRect(index).center())
        self.settle()

    def trigger(self, name):
        """An entry of a button's menu."""
        self.window.findChild(QAction, name).trigger()
        self.settle()

    def example(self, name):
        self.home()
        self.trigger(f"example_{name}")

    def result(self, text):
        """Chooses the first row of the results that holds this text, and returns its cells."""
        self.home()
        marks = plugins["geostatistics"].results.marks
        marks.look_soon()
        wait_for(lambda: marks.settled)
        self.settle()
        table = self.window.start.results.table
        rows = [[table.item(i, j).text() for j in range(3)] for i in range(table.rowCount())]
        line = next((i for i, cells in enumerate(rows) if text in cells[0]), None)
        assert line is not None, rows
        table.selectRow(line)
        return rows[line]

    def click(self, name, wait=True):
        widget = self.find(name)
        assert widget.isEnabled() and widget.isVisible(), name
        QTest.mouseClick(widget, LEFT, pos=QPoint(8, widget.height() // 2))
        if wait:
            self.settle()

    def type(self, name, text):
        widget = self.find(name)
        widget.setFocus()
        (widget.lineEdit() if isinstance(widget, QComboBox) else widget).selectAll()
        QTest.keyClicks(widget, text)
        QTest.keyClick(widget, Qt.Key.Key_Return)
        self.settle()

    def choose(self, name, index):
        """With the arrow keys; `index` may be an entry's text."""
        box = self.find(name)
        index = box.findText(index) if isinstance(index, str) else index
        assert index >= 0, name
        if box.isEditable():
            box.setCurrentIndex(-1)
        while box.currentIndex() != index:
            QTest.keyClick(box, Qt.Key.Key_Down if index > box.currentIndex() else Qt.Key.Key_Up)
        self.settle()

    def tick(self, name, *texts):
        box = self.find(name)
        box.showPopup()
        for text in texts:
            item = box.model().index(box.findText(text), 0)
            box.view().scrollTo(item)
            pause(0.1)
            place = box.view().visualRect(item).center()
            self._send(box.view().viewport(), QEvent.Type.MouseMove, place, Qt.MouseButton.NoButton)
            QTest.mouseClick(box.view().viewport(), LEFT, pos=place)
        QTest.keyClick(box.view(), Qt.Key.Key_Escape)
        box.hidePopup()
        self.settle()

    def tick_covariates(self, *names):
        """Rasters, or fields of polygons."""
        self.step("covariates")
        tree = self.find("covariates")
        for name in names:
            (item,) = tree.findItems(name, Qt.MatchFlag.MatchRecursive)
            tree.scrollToItem(item)
            box = tree.visualItemRect(item)
            QTest.mouseClick(tree.viewport(), LEFT, pos=QPoint(box.left() + 10, box.center().y()))
        self.settle()

    def row(self, table, line):
        QTest.mouseClick(
            table.viewport(), LEFT, pos=table.visualItemRect(table.item(line, 0)).center()
        )
        self.settle()

    def drag(self, plot, start, end):
        """From and to places in the plot's own units."""
        canvas = plot.canvas
        first, last = (
            QPoint(round(x), round(canvas.height() - y))
            for x, y in plot.axes.transData.transform([start, end]) / canvas.devicePixelRatioF()
        )
        QTest.mousePress(canvas, LEFT, pos=first)
        self._send(canvas, QEvent.Type.MouseMove, last, LEFT)
        QTest.mouseRelease(canvas, LEFT, pos=last)
        self.settle()

    def through_file_dialog(self, name, path):
        def answer():
            dialog = QApplication.activeModalWidget()
            edit = dialog.findChild(QWidget, "fileNameEdit")
            edit.setText(str(path))
            QTest.keyClick(edit, Qt.Key.Key_Return)

        QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
        QTimer.singleShot(600, answer)
        (self.trigger if self.window.findChild(QAction, name) else self.click)(name)

    def opened_pages(self):
        """From now on, the files that a browser would have opened."""
        self._browser = _Browser()
        QDesktopServices.setUrlHandler("file", self._browser, "open")
        return self._browser.opened

    @property
    def message(self):
        return self.window.banner.label.text() if self.window.banner.isVisible() else ""

    def picture(self, name, widget=None):
        if str(FOLDER) in self.message:  # The manual's pictures should not show a local path.
            self.window.banner.hide()
        pause(0.4)
        (widget or self.window).grab().save(str(FOLDER / f"{name}.png"))

    @staticmethod
    def _send(widget, kind, place, buttons):
        QApplication.sendEvent(
            widget, QMouseEvent(kind, QPointF(place), Qt.MouseButton.NoButton, buttons, PLAIN)
        )
