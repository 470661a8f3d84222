"""The state behind the jobs: the session, and results that are kept under what they came from."""

from __future__ import annotations

import json
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, Callable

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.errors import Cancelled
from ...core.mapping.scheme import Scheme
from ...i18n import tr
from ...toolbox.settings import Setting
from ..project import folders
from ..project.keeper import Move
from ..project.session import KEY, SCOPE, Section, Session, Setup
from .tasks import Tasks, Work, as_message

_PENDING = object()


@dataclass(frozen=True)
class Offer:
    """A button beside a message. Its `name` is that of its widget."""

    name: str
    text: str
    act: Callable[[], object]


class Bench(QObject):
    changed = pyqtSignal()
    #: A text, whether it is a problem, and its offers.
    message = pyqtSignal(str, bool, tuple)
    #: The id of a job to open, and the name of its step, which is empty for the first.
    going = pyqtSignal(str, str)

    def __init__(self, iface: Any, sections: Sequence[Section], parent: QObject) -> None:
        super().__init__(parent)
        self.iface = iface
        self.tasks = Tasks(self)
        self.session = Session()
        #: Counts changes to the data that the session cannot see.
        self.revision = 0
        #: That of the latest classes.
        self.scheme: Scheme | None = None
        self.sections = sections
        self._results: dict[str, tuple[Hashable, Any]] = {}
        #: The project's folder when the task that ended last was started.
        self._task_home = folders.home()
        self._removed: set[str] = set()
        self._watched: list[tuple[Any, Callable[..., None]]] = []
        project = QgsProject.instance()
        self._links: list[tuple[Any, Callable[..., None]]] = [
            (project.cleared, self.load),
            (project.readProject, self.load),
            (project.projectSaved, self._reread),
            (project.layersWillBeRemoved, self._forget),
            (project.layersAdded, self._announce),
        ]
        for signal, slot in self._links:
            signal.connect(slot)

    def load(self, *_: object) -> None:
        """Start anew, from what the project holds."""
        self.tasks.cancel_all()
        self._results.clear()
        self.scheme = None
        self._removed.clear()
        self._reread()

    def _reread(self) -> None:
        """Saving the project may have brought the results beside it."""
        self.session = Session()
        text = QgsProject.instance().readEntry(SCOPE, KEY)[0]
        with self.guarded():
            self.session = Session.from_json(text, self.sections) if text else Session()
        self.session = self.session.without(self._removed)
        self._watch()
        self.changed.emit()

    def setup(self, section: Section) -> Setup:
        """Its settings as they are now."""
        return self.session.of(section)

    def change(self, section: Section, values: Mapping[Setting[Any], Any]) -> None:
        """Give these settings new values."""
        self.store(self.setup(section).changed(values).session)

    def store(self, session: Session) -> None:
        """Make it the project's."""
        if session != self.session:
            self.session = session
            QgsProject.instance().writeEntry(SCOPE, KEY, session.to_json())
            self._watch()
        self.changed.emit()

    def say(self, text: str, problem: bool = False, offers: Sequence[Offer] = ()) -> None:
        """In the window's banner."""
        self.message.emit(text, problem, tuple(offers))

    def kept(self, name: str, key: Hashable, find: Callable[[], Any]) -> Any:
        """A result that is quick enough for the main thread, and that several controls ask for."""
        if name not in self._results or self._results[name][0] != key:
            self._results[name] = key, find()
        return self._results[name][1]

    def want(self, name: str, key: Hashable, title: str, prepare: Callable[[], Work]) -> Any:
        """The result for this key, or None while it is being worked out or if it failed.

        `prepare` runs on the main thread and returns the work for the task.
        """

        def done(result: Any) -> None:
            self._results[name] = key, result
            self.changed.emit()

        if name not in self._results or self._results[name][0] != key:
            self.tasks.drop(name)
            self._results[name] = key, _PENDING
            try:
                self.tasks.start(name, title, prepare(), done)
            except Exception as error:
                self._results[name] = key, as_message(error)
        result = self._results[name][1]
        return None if result is _PENDING or isinstance(result, Exception) else result

    def failure(self, *names: str) -> Exception | None:
        """What ended the work on the first of these results that is missing."""
        for name in names:
            result = self._results.get(name, (None, None))[1]
            if result is _PENDING:
                break
            if isinstance(result, Exception):
                return result
        return None

    def excuse(self, *names: str) -> str:
        """What to show in place of the first of these results that is missing."""
        failure = self.failure(*names)
        if isinstance(failure, Cancelled):
            return tr("Cancelled. Open this step again to resume.")
        return tr("Working…") if failure is None else str(failure)

    def pending(self, name: str) -> bool:
        return self.tasks.running(name)

    def abandon(self, *names: str) -> None:
        """Stop work that no step shows any more, and let what was cancelled run again."""
        for name, (_, result) in list(self._results.items()):
            if isinstance(result, Cancelled) or (result is _PENDING and name in names):
                self.tasks.drop(name)
                del self._results[name]

    def run(
        self, name: str, title: str, prepare: Callable[[], Work], done: Callable[[Any], object]
    ) -> None:
        """Work that the user asked for with a button."""
        home = folders.home()

        def ended(result: Any) -> None:
            if isinstance(result, Cancelled):
                self.say(tr("Cancelled. Earlier files are unchanged."))
            elif isinstance(result, Exception):
                self.say(str(result), True)
            else:
                with self.guarded():
                    self._task_home = home
                    done(result)
                    self.bring_along()

        with self.guarded():
            self.tasks.start(name, title, prepare(), ended)

    def bring_along(self) -> None:
        """Copy the last task's results beside the project, if that was saved elsewhere meanwhile."""
        earlier = self._task_home
        self._task_home = folders.home()
        if earlier != self._task_home and QgsProject.instance().homePath():
            Move(earlier).bring_all()
            self._reread()

    @contextmanager
    def guarded(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self.say(str(as_message(error)), True)

    def close(self) -> None:
        _disconnect(self._links + self._watched)
        self.tasks.shut_down()

    def _watch(self) -> None:
        _disconnect(self._watched)
        stored = self.session.to_json()
        signals = []
        selected = [
            own.get("INPUT") for own in self.session.settings.values() if "SELECTED_ONLY" in own
        ]
        for identifier, layer in QgsProject.instance().mapLayers().items():
            if (
                identifier in self._removed
                or json.dumps(identifier, ensure_ascii=False) not in stored
            ):
                continue
            signals += [layer.dataChanged, layer.crsChanged, layer.nameChanged]
            if isinstance(layer, QgsVectorLayer):
                signals += [
                    layer.layerModified,
                    layer.afterRollBack,
                    layer.afterCommitChanges,
                    layer.subsetStringChanged,
                    layer.updatedFields,
                ]
            if identifier in selected:
                signals.append(layer.selectionChanged)
        self._watched = [(signal, self._touch) for signal in signals]
        for signal, slot in self._watched:
            signal.connect(slot)

    def _announce(self, *_: object) -> None:
        """Lists of the project's layers are to show the new ones."""
        self._watch()
        self.changed.emit()

    def _touch(self, *_: object) -> None:
        self.revision += 1
        self.changed.emit()

    def _forget(self, removed: list[str]) -> None:
        """Not stored: the project may be closing, and must not be marked as changed."""
        self._removed.update(removed)
        self.session = self.session.without(removed)
        # A signal must be let go while its layer still exists.
        self._watch()
        self.changed.emit()


def _disconnect(links: list[tuple[Any, Callable[..., None]]]) -> None:
    for signal, slot in links:
        with suppress(TypeError, RuntimeError):  # Its sender may be gone already.
            signal.disconnect(slot)
