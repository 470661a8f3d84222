"""What a result's layer offers: Update, Edit and run again, Open report, and Do the same for…"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from html import escape
from typing import Any, Callable

from qgis.core import Qgis, QgsMapLayer, QgsProcessingContext, QgsProject
from qgis.PyQt.QtCore import QObject, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QAction, QFileDialog, QMessageBox

from ...core.errors import Cancelled, GeostatError
from ...core.storage.places import Place
from ...i18n import tr
from ...toolbox.recipes.chain import Chain
from ...toolbox.recipes.replay import inputs_of, tool_of
from ...toolbox.recipes.shelf import Shelf
from ...toolbox.recipes.update import FAILURES, Step, Updater, UpdateSettings, doubts_about
from ...toolbox.shared import samples
from ...toolbox.tools.update import RESULT
from ..bindings.compat import LAYER_TYPES
from ..bindings.sources import place_of_layer
from ..display.presenting import is_ours
from ..gui.reports import open_file
from ..gui.tasks import Tasks, as_message
from ..processing.scripted import destination_of, parameters_of
from ..project.results import report_of
from .marks import Marks
from .runner import QgisRunner

#: Seconds for which good news stays in the message bar.
_GLANCE = 8


class ResultMenu(QObject):
    """Its entries are in the menu of every layer that a tool made."""

    #: What the message bar was told, and whether it is a problem.
    said = pyqtSignal(str, bool)
    #: The ids of the layers that an update has added, such as a new date of a series.
    gained = pyqtSignal(list)

    def __init__(self, iface: Any) -> None:
        super().__init__(iface.mainWindow())
        self._iface = iface
        self.tasks = Tasks(self)
        self.marks = Marks(iface, partial(self._guarded, self.update))
        self.marks.found.connect(self._offer)
        self._offered: set[str] = set()
        QgsProject.instance().layersRemoved.connect(self._forget)
        self._forms: list[Any] = []
        self._actions = []
        for name, text, act in (
            ("update", tr("Update"), self.update),
            ("edit", tr("Edit and run again…"), self.edit),
            ("report", tr("Open report"), self._report),
            ("repeat", tr("Do the same for…"), self.repeat),
        ):
            action = QAction(text, self)
            action.setObjectName(f"geostatistics_{name}")
            action.triggered.connect(partial(self._on_current, act))
            self._actions.append(action)
            for kind in LAYER_TYPES:
                iface.addCustomActionForLayerType(action, "", kind, False)

    def close(self) -> None:
        """Before the plugin is unloaded."""
        self.tasks.shut_down()
        self.marks.close()
        QgsProject.instance().layersRemoved.disconnect(self._forget)
        for action in self._actions:
            while self._iface.removeCustomActionForLayerType(action):
                pass
        self.deleteLater()

    def update(self, *layers: QgsMapLayer) -> None:
        """In a task. Whatever needs the user's word is then asked."""
        self._start(list(map(_file_of, layers)), UpdateSettings())

    def _start(self, places: list[Place], settings: UpdateSettings) -> None:
        if self.tasks.running():
            raise GeostatError(tr("Another update is under way. Try again when it has ended."))
        context = _context()
        updater = Updater(places, settings, QgisRunner(context))
        before = set(QgsProject.instance().mapLayers())

        def done(ended: Any) -> None:
            self.marks.look_soon()
            if isinstance(ended, Exception) and not isinstance(ended, Cancelled):
                self._say(str(ended), True)
            self._tell(updater.steps)
            self.gained.emit(list(QgsProject.instance().mapLayers().keys() - before))
            more = None if isinstance(ended, Exception) else self._asked(updater.steps, settings)
            if more is not None:
                self._guarded(partial(self._start, places), more)

        self.tasks.start("update", tr("Updating results"), updater.run, done)

    def _tell(self, steps: Sequence[Step]) -> None:
        acted = [step for step in steps if step.state != "current"] or list(steps[-1:])
        warnings = [note.text for step in acted for note in step.notes if note.warning]
        is_odd = bool(warnings) or any(step.state in (*FAILURES, "edited") for step in acted)
        if acted:
            self._say(" ".join([*map(str, acted), *dict.fromkeys(warnings)]), is_odd)

    def _asked(self, steps: Sequence[Step], settings: UpdateSettings) -> UpdateSettings | None:
        """Those for another try, if the user clears what was in the way."""
        if any(step.state == "redone" for step in steps):
            # Those recipes name the new files now.
            settings = replace(settings, relink={})
        for lost in (each for step in steps for each in step.lost):
            title = tr("Where is “{name}” now?", name=lost.label)
            path = QFileDialog.getOpenFileName(self._iface.mainWindow(), title)[0]
            return replace(settings, relink={**settings.relink, lost.label: path}) if path else None
        by_state = {step.state: step for step in reversed(steps)}
        if "not_allowed" in by_state:
            is_allowed = self._confirm([by_state["not_allowed"]], tr("Allow it?"))
            return replace(settings, allow_remote=True) if is_allowed else None
        edited = [step for step in steps if step.state == "edited"]
        if edited and self._confirm(edited, tr("Make it again, and lose the edits?")):
            return replace(settings, overwrite=True)
        return None

    def _confirm(self, steps: Sequence[object], question: str) -> bool:
        yes, no = QMessageBox.StandardButton.Yes, QMessageBox.StandardButton.No
        text = "\n\n".join([*map(str, steps), question])
        window = self._iface.mainWindow()
        box = QMessageBox(QMessageBox.Icon.Question, tr("Update"), text, yes | no, window)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setDefaultButton(no)
        return bool(box.exec() == yes)

    def edit(self, layer: QgsMapLayer) -> None:
        """The form writes to the same files, unless someone has edited them."""
        shelf = Shelf()
        stored = shelf.required(_file_of(layer))[0]
        recipe = shelf.own(stored)
        runner = QgisRunner(_context())
        doubts = doubts_about(recipe, runner, allowed=False)
        if doubts and not self._confirm([doubts], tr("Allow it?")):
            return
        if recipe.left_out and not any(each.is_in_memory for each in recipe.references()):
            left_out = inputs_of(recipe, runner, [])[samples.EXCLUDE]
            recipe = replace(recipe, settings={**recipe.settings, samples.EXCLUDE.name: left_out})
        values = parameters_of(tool_of(recipe), recipe, QgsProject.instance().mapLayers().values())
        if not Chain(shelf, thorough=True).edited(stored):
            values.update(
                {name: destination_of(each.place) for name, each in recipe.outputs.items()}
            )
        self._open_form(recipe.tool, values)

    def _report(self, layer: QgsMapLayer) -> None:
        open_file(str(report_of(Shelf().required(_file_of(layer))[0])))

    def repeat(self, layer: QgsMapLayer) -> None:
        """Opens the form that runs its chain on other files."""
        place = _file_of(layer)
        Shelf().required(place)
        self._open_form("repeat", {RESULT.name: place.uri})

    def _open_form(self, tool: str, values: dict[str, Any]) -> None:
        # It is a plugin itself, and may be loaded after this one.
        import processing

        form = processing.createAlgorithmDialog(f"geostat:{tool}", values)
        # A form that Python no longer refers to loses its methods.
        self._forms.append(form)
        form.show()

    def _offer(self, with_recipes: list[str]) -> None:
        layers = QgsProject.instance().mapLayers()
        for key, layer in layers.items():
            if key not in self._offered and (key in with_recipes or is_ours(layer)):
                self._offered.add(key)
                for action in self._actions:
                    self._iface.addCustomActionForLayer(action, layer)

    def _forget(self, removed: list[str]) -> None:
        """A project that is read again has new layers under the same ids."""
        self._offered -= set(removed)

    def _on_current(self, act: Callable[[QgsMapLayer], None], *_: object) -> None:
        self._guarded(act, self._iface.layerTreeView().currentLayer())

    def _guarded(self, act: Callable[..., None], *arguments: Any) -> None:
        try:
            act(*arguments)
        except Exception as error:
            self._say(str(as_message(error)), True)

    def _say(self, text: str, is_odd: bool) -> None:
        level = Qgis.MessageLevel.Warning if is_odd else Qgis.MessageLevel.Success
        bar = self._iface.messageBar()
        bar.pushMessage(tr("Geostatistics"), escape(text), level, 0 if is_odd else _GLANCE)
        self.said.emit(text, is_odd)


def _context() -> QgsProcessingContext:
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    return context


def _file_of(layer: QgsMapLayer) -> Place:
    place = place_of_layer(layer)
    if place is None:
        raise GeostatError(
            tr(
                "“{name}” is not in a file yet. Save the project, and it will be.",
                name=layer.name(),
            )
        )
    return place
