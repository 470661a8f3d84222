"""Work that a task must leave to the thread that owns the project."""

from __future__ import annotations

from concurrent.futures import Future, wait
from typing import Any, Callable, TypeVar

from qgis.PyQt.QtCore import QObject, Qt, QThread, pyqtSignal, pyqtSlot

from ...core.progress import Progress

T = TypeVar("T")
#: Seconds between two looks at Cancel.
_PAUSE = 0.1


class MainThread(QObject):
    """It is that of whoever makes this."""

    _asked = pyqtSignal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self._asked.connect(self._do, Qt.ConnectionType.QueuedConnection)

    def call(self, work: Callable[[], T], progress: Progress) -> T:
        """Cancel ends the wait, unless the work has begun."""
        if QThread.currentThread() == self.thread():
            return work()
        future: Future[T] = Future()
        self._asked.emit(work, future)
        try:
            while not wait([future], _PAUSE).done:
                progress(1.0)
        except BaseException:
            if future.cancel():
                raise
        return future.result()

    @pyqtSlot(object, object)
    def _do(self, work: Callable[[], Any], future: Future[Any]) -> None:
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(work())
            except Exception as error:
                future.set_exception(error)
