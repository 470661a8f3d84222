"""The findings below a preview, each with the buttons that act on it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QLabel, QLayout, QWidget

from ...core.errors import Note, distinct
from ...i18n import tr
from ..project.session import Section
from .arranging import column, holder, row, scrolling
from .bench import Bench
from .remedies import Remedy, Undo, remedy_for
from .widgets import button, text_label

#: Its greatest height, in lines of text.
_LINES = 7
#: More samples than this are selected, but not flashed.
_FLASHED = 200
#: A longer label would leave the sentence beside it no room.
_SHORT_LABEL = 30
_VERDICT = "verdict"


def verdict_note(text: str, is_problem: bool = False) -> Note:
    """What a preview has to say about its result as a whole."""
    return Note(text, is_problem, kind=_VERDICT)


class Findings(QWidget):
    """Remedies that were applied come first, with Undo. Then come those that can be, and warnings."""

    def __init__(self, bench: Bench, section: Section) -> None:
        super().__init__()
        self._bench = bench
        self._section = section
        self._shown: object = None
        self._data = ""
        self._applied: list[tuple[str, Undo]] = []
        self.notes: Sequence[Note] = ()
        self._area = scrolling(QWidget())
        self._area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setAccessibleName(tr("Findings"))
        self.setLayout(column(self._area))
        self.setFixedHeight(0)

    def show_notes(self, notes: Sequence[Note]) -> None:
        """Among its equals, the preview's verdict leads."""
        setup = self._bench.setup(self._section)
        data = f"{setup.data_key}{setup[self._section.settings[0]]}"
        if data != self._data:
            self._data = data
            self._applied = []
        remedies = {note: remedy_for(self._bench, self._section, note) for note in distinct(notes)}
        self.notes = sorted(
            remedies, key=lambda n: (not n.warning, n.kind != _VERDICT, not remedies[n])
        )
        state = [(n, n.rows, remedies[n] is None) for n in self.notes], list(self._applied)
        if state == self._shown:
            return
        self._shown = state
        rows = [self._undo_row(each) for each in self._applied]
        rows += [self._row(note, remedies[note]) for note in self.notes]
        content = holder(column(*rows, None))
        content.layout().setContentsMargins(0, 0, 6, 0)
        # The button that led here is in the old one, and still at work.
        self._area.takeWidget().deleteLater()
        self._area.setWidget(content)
        content.setAutoFillBackground(False)
        self._grow()

    def _grow(self) -> None:
        """It never shrinks, so that the preview above it does not jump at every change."""
        line = self.fontMetrics().lineSpacing()
        needed = self._area.widget().heightForWidth(self.width() - line) + line // 3
        self.setFixedHeight(max(self.height(), min(needed, _LINES * line)))

    def _row(self, note: Note, remedy: Remedy | None) -> QLayout:
        bench = self._bench
        buttons = []
        if remedy is not None:
            tip = tr("Changes the settings so. It can be undone.")
            apply = partial(self._apply, remedy)
            buttons.append(
                button(bench, remedy.label.replace("&", "&&"), tip, apply, f"remedy_{note.kind}")
            )
        if note.rows and isinstance(self._layer(), QgsVectorLayer):
            tip = tr("Selects these samples on the map.")
            select = partial(self._select, note.rows)
            buttons.append(button(bench, tr("Select"), tip, select, f"select_{note.kind}"))
        sign = _sign("/mIconWarning.svg" if note.warning else "", self)
        sentence = text_label(note.text)
        sentence.setAccessibleName(
            tr("Warning: {message}", message=note.text) if note.warning else ""
        )
        if remedy is not None and len(remedy.label) > _SHORT_LABEL:
            return row(sign, column(sentence, row(*buttons, None)), grow=(0, 1))
        return row(sign, sentence, *buttons, grow=(0, 1))

    def _undo_row(self, applied: tuple[str, Undo]) -> QLayout:
        label, undo = applied

        def act() -> None:
            self._applied.remove(applied)
            undo()
            self._bench.changed.emit()

        back = button(self._bench, tr("Undo"), tr("Puts the settings back."), act, "undo")
        done = text_label(tr("Done: {action}.", action=label))
        return row(_sign("/mIconSuccess.svg", self), done, back, grow=(0, 1))

    def _apply(self, remedy: Remedy) -> None:
        self._applied.insert(0, (remedy.label, remedy.apply()))
        self._bench.changed.emit()

    def _layer(self) -> object:
        return QgsProject.instance().mapLayer(self._bench.setup(self._section).layer)

    def _select(self, ids: Sequence[int]) -> None:
        """Where the selection is the data, it stays as it is, and the samples only flash."""
        setup = self._bench.setup(self._section)
        layer = QgsProject.instance().mapLayer(setup.layer)
        only_selected = self._section.setting("SELECTED_ONLY")
        if only_selected is None or not setup[only_selected]:
            layer.selectByIds(list(ids))
            self._bench.iface.setActiveLayer(layer)
        node = QgsProject.instance().layerTreeRoot().findLayer(layer)
        if node is not None:
            node.setItemVisibilityCheckedParentRecursive(True)
        canvas = self._bench.iface.mapCanvas()
        canvas.panToFeatureIds(layer, list(ids), False)
        canvas.flashFeatureIds(layer, list(ids)[:_FLASHED])


def _sign(icon: str, beside: QWidget) -> QLabel:
    size = beside.fontMetrics().height()
    sign = QLabel()
    sign.setFixedWidth(size)
    if icon:
        sign.setPixmap(QgsApplication.getThemeIcon(icon).pixmap(size, size))
    return sign
