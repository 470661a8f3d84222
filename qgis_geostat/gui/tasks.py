"""Long work as cancellable tasks. Each name has one current task, and only its result is delivered."""

from __future__ import annotations

import traceback
from typing import Any, Callable

from qgis.core import Qgis, QgsApplication, QgsMessageLog, QgsTask
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.errors import Cancelled, GeostatError, out_of_memory
from ...core.progress import Progress
from ...i18n import tr

Work = Callable[[Progress], Any]
#: Takes the result, or the GeostatError or Cancelled that ended the work.
Done = Callable[[Any], None]


def as_message(error: Exception) -> GeostatError:
    """Call it while handling the error. A traceback goes to the log, never to the window."""
    if isinstance(error, GeostatError):
        return GeostatError(str(error))
    if isinstance(error, MemoryError):
        return out_of_memory()
    QgsMessageLog.logMessage(
        traceback.format_exc(), "Geostatistics", Qgis.MessageLevel.Critical, False
    )
    return GeostatError(
        tr(
            "Something unexpected went wrong. Try other settings; the details are in View ▸ "
            "Panels ▸ Log Messages."
        )
    )


class _Task(QgsTask):
    def __init__(self, title: str, work: Work, ended: Callable[[_Task], None]) -> None:
        super().__init__(title)
        self._work, self._ended = work, ended
        self.result: Any = Cancelled()
        self.share = 0.0

    def run(self) -> bool:
        try:
            self.result = self._work(self._report)
        except Cancelled:
            pass
        except Exception as error:
            self.result = as_message(error)
        return True

    def finished(self, succeeded: bool) -> None:
        self._ended(self)

    def _report(self, done: float) -> None:
        if self.isCanceled():
            raise Cancelled
        if done >= self.share + 0.01:
            self.share = done
            self.setProgress(100 * done)


class Tasks(QObject):
    changed = pyqtSignal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._current: dict[str, tuple[_Task, Done]] = {}
        # A task that Python no longer refers to never finishes.
        self._alive: list[_Task] = []

    def start(self, name: str, title: str, work: Work, done: Done) -> None:
        self.drop(name)
        task = _Task(title, work, self._ended)
        task.progressChanged.connect(self.changed)
        self._current[name] = task, done
        self._alive.append(task)
        QgsApplication.taskManager().addTask(task)
        self.changed.emit()

    def running(self, name: str = "") -> bool:
        return name in self._current if name else bool(self._current)

    def status(self) -> tuple[str, float]:
        """The title and share done of the newest task."""
        task = next(reversed(self._current.values()))[0]
        return task.description(), task.share

    def drop(self, name: str) -> None:
        """Cancel a task without telling its owner."""
        if name in self._current:
            self._current.pop(name)[0].cancel()
            self.changed.emit()

    def cancel_all(self) -> None:
        for name, (_, done) in list(self._current.items()):
            self.drop(name)
            done(Cancelled())

    def shut_down(self) -> None:
        """Wait, because the plugin's code is about to be unloaded."""
        for name in list(self._current):
            self.drop(name)
        for task in list(self._alive):
            if task in self._alive:
                task.waitForFinished(10_000)

    def _ended(self, task: _Task) -> None:
        self._alive.remove(task)
        for name, (current, done) in list(self._current.items()):
            if current is task:
                del self._current[name]
                done(task.result)
                self.changed.emit()
