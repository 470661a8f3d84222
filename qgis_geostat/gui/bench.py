"""The state behind the pages: the session, and results that are kept under what they came from."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any, Callable

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.errors import Cancelled
from ...core.mapping.scheme import Scheme
from ...core.models.file import model_to_json
from ...core.models.model import Model
from ...i18n import tr
from ..project import folders
from ..project.keeper import Move
from ..project.session import KEY, SCOPE, Session
from .jobs import Jobs, Work, as_message

_PENDING = object()


class Bench(QObject):
    changed = pyqtSignal()
    #: A text, and whether it is a problem.
    message = pyqtSignal(str, bool)

    def __init__(self, iface: Any, parent: QObject) -> None:
        super().__init__(parent)
        self.iface, self.jobs, self.session = iface, Jobs(self), Session()
        #: Counts changes to the data that the session cannot see.
        self.revision = 0
        #: That of the latest classes.
        self.scheme: Scheme | None = None
        self._results: dict[str, tuple[Hashable, Any]] = {}
        #: The project's folder when the job that ended last was started.
        self._job_home = folders.home()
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

    @property
    def layer(self) -> QgsVectorLayer | None:
        return QgsProject.instance().mapLayer(self.session.layer)

    def load(self, *_: object) -> None:
        self.jobs.cancel_all()
        self._results.clear()
        self.scheme = None
        self._removed.clear()
        self._reread()

    def _reread(self) -> None:
        """Saving the project may have brought the results beside it."""
        self.session = Session()
        text = QgsProject.instance().readEntry(SCOPE, KEY)[0]
        with self.guarded():
            self.session = Session.from_json(text) if text else Session()
        self.session = _without(self.session, self._removed)
        self._watch()
        self.changed.emit()

    def update(self, **changes: Any) -> None:
        earlier, self.session = self.session, self.session.changed(**changes)
        if self.session != earlier:
            QgsProject.instance().writeEntry(SCOPE, KEY, self.session.to_json())
            self._watch()
        self.changed.emit()

    def set_model(self, model: Model | None, key: str = "") -> None:
        """None goes back to the automatic model."""
        key = key or self.session.model_key()
        models = {k: text for k, text in self.session.models.items() if k != key}
        self.update(
            models=models if model is None else {**models, key: model_to_json(model, indent=None)}
        )

    def want(self, name: str, key: Hashable, title: str, prepare: Callable[[], Work]) -> Any:
        """The result for this key, or None while it is being worked out or if it failed.

        `prepare` runs on the main thread and returns the work for the task.
        """

        def done(result: Any) -> None:
            self._results[name] = key, result
            self.changed.emit()

        if name not in self._results or self._results[name][0] != key:
            self.jobs.drop(name)
            self._results[name] = key, _PENDING
            try:
                self.jobs.start(name, title, prepare(), done)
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
            return tr("Cancelled. Open this page again to resume.")
        return tr("Working…") if failure is None else str(failure)

    def pending(self, name: str) -> bool:
        return self.jobs.running(name)

    def abandon(self, *names: str) -> None:
        """Stop work that no page shows any more, and let what was cancelled run again."""
        for name, (_, result) in list(self._results.items()):
            if isinstance(result, Cancelled) or (result is _PENDING and name in names):
                self.jobs.drop(name)
                del self._results[name]

    def run(
        self, name: str, title: str, prepare: Callable[[], Work], done: Callable[[Any], object]
    ) -> None:
        """Work that the user asked for with a button."""
        home = folders.home()

        def ended(result: Any) -> None:
            if isinstance(result, Cancelled):
                self.message.emit(tr("Cancelled. Earlier files are unchanged."), False)
            elif isinstance(result, Exception):
                self.message.emit(str(result), True)
            else:
                with self.guarded():
                    self._job_home = home
                    done(result)
                    self.bring_along()

        with self.guarded():
            self.jobs.start(name, title, prepare(), ended)

    def bring_along(self) -> None:
        """Copy the last job's results beside the project, if that was saved elsewhere meanwhile."""
        earlier = self._job_home
        self._job_home = folders.home()
        if earlier != self._job_home and QgsProject.instance().homePath():
            Move(earlier).bring_all()
            self._reread()

    @contextmanager
    def guarded(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self.message.emit(str(as_message(error)), True)

    def close(self) -> None:
        _disconnect(self._links + self._watched)
        self.jobs.shut_down()

    def _watch(self) -> None:
        _disconnect(self._watched)
        session, signals = self.session, []
        for identifier in {
            session.layer,
            session.boundary,
            session.log_layer,
            session.barrier_layer,
            session.factor_layer,
            *session.covariate_rasters,
            *session.factor_rasters,
            *session.covariate_polygons,
        }:
            layer = QgsProject.instance().mapLayer(identifier)
            if layer is not None:
                signals += [layer.dataChanged, layer.crsChanged, layer.nameChanged]
            if isinstance(layer, QgsVectorLayer):
                signals += [
                    layer.layerModified,
                    layer.afterRollBack,
                    layer.afterCommitChanges,
                    layer.subsetStringChanged,
                    layer.updatedFields,
                ]
                if session.selected_only and identifier == session.layer:
                    signals.append(layer.selectionChanged)
        self._watched = [(signal, self._touch) for signal in signals]
        for signal, slot in self._watched:
            signal.connect(slot)

    def _announce(self, *_: object) -> None:
        """Lists of the project's layers are to show the new ones."""
        self.changed.emit()

    def _touch(self, *_: object) -> None:
        self.revision += 1
        self.changed.emit()

    def _forget(self, removed: list[str]) -> None:
        """Not stored: the project may be closing, and must not be marked as changed."""
        self._removed.update(removed)
        self.session = _without(self.session, removed)
        # A signal must be let go while its layer still exists.
        self._watch()
        self.changed.emit()


def _without(session: Session, removed: Collection[str]) -> Session:
    changes: dict[str, Any] = {}
    for name, value in vars(session).items():
        if name.endswith(("layer", "boundary")) and value in removed:
            changes[name] = ""
        elif name.endswith("rasters"):
            changes[name] = tuple(item for item in value if item not in removed)
        elif name == "covariate_polygons":
            changes[name] = {key: fields for key, fields in value.items() if key not in removed}
    return replace(session, **changes)


def _disconnect(links: list[tuple[Any, Callable[..., None]]]) -> None:
    for signal, slot in links:
        with suppress(TypeError, RuntimeError):  # Its sender may be gone already.
            signal.disconnect(slot)
