"""The rows of a step, and the panels that fold the rest away."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QCheckBox, QLabel, QLayout, QToolButton, QWidget

from ...i18n import tr
from ...toolbox.settings import Setting
from ..project.session import Section
from .arranging import column, row
from .bench import Bench
from .editors import editor
from .job import Control, Entry, Input, Panel
from .widgets import explain, text_label


def control_for(bench: Bench, section: Section, given: Input, is_extra: bool = False) -> Control:
    """One under “More” `is_extra`, and has a button that resets it."""
    if isinstance(given, Setting):
        given = Entry(given)
    if isinstance(given, Entry):
        return SettingControl(bench, given.section or section, given, is_extra)
    return given(bench, section)


def labelled_row(label: str, tip: str, widget: QWidget, *beside: QWidget) -> QLayout:
    """The layout of a control: its label is above it, or beside a box to tick."""
    explain(widget, tip or label)
    widget.setAccessibleName(label)
    if isinstance(widget, QCheckBox):
        return row(widget, explain(_BoxLabel(label, widget), tip or label), *beside, grow=(0, 1))
    layout = column(explain(text_label(label), tip or label), row(widget, *beside, grow=(1,)))
    layout.setSpacing(1)
    return layout


def reset_button(name: str, reset: Callable[[], object]) -> QToolButton:
    """It takes a setting back to its default."""
    made = explain(QToolButton(), tr("Goes back to the default."))
    made.setText("×")
    made.setAutoRaise(True)
    made.setObjectName(f"reset_{name}")
    made.setAccessibleName(tr("Goes back to the default."))
    made.clicked.connect(lambda _: reset())
    return made


class _BoxLabel(QLabel):
    """A box's own text cannot wrap."""

    def __init__(self, text: str, box: QCheckBox) -> None:
        super().__init__(text)
        self._box = box
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)

    def mouseReleaseEvent(self, event: object) -> None:
        self._box.click()


class SettingControl(Control):
    """Built from the setting's declaration. Its widget is named by the setting's keyword."""

    def __init__(self, bench: Bench, section: Section, entry: Entry, is_extra: bool) -> None:
        super().__init__(bench, section)
        self._when = entry.when
        setting = self.setting = section.setting(entry.setting.name) or entry.setting
        self._editor = editor(bench, section, setting, self._commit)
        self._editor.widget.setObjectName(setting.keyword)
        self._reset = reset_button(setting.keyword, lambda: self._commit(setting.default))
        self._is_extra = is_extra
        label = tr(setting.label)
        self.setLayout(labelled_row(label, tr(setting.help), self._editor.widget, self._reset))

    def refresh(self) -> None:
        widget = self._editor.widget
        widget.blockSignals(True)
        self._editor.show(self.setup[self.setting])
        widget.blockSignals(False)
        self._reset.setVisible(self._is_extra and self.differs())

    def differs(self) -> bool:
        return self.setup.differs(self.setting)

    def applies(self) -> bool:
        return self._when(self.setup)

    def _commit(self, value: object) -> None:
        with self.bench.guarded():
            self.bench.change(self.section, {self.setting: value})


class DataControl(SettingControl):
    """The layer that is a job's data. `choose` gets it, and sets whatever goes with it."""

    def __init__(
        self,
        bench: Bench,
        section: Section,
        setting: Setting[Any],
        choose: Callable[[Bench, Section, Any], None],
    ) -> None:
        super().__init__(bench, section, Entry(setting), False)
        self._choose = choose

    def _commit(self, value: object) -> None:
        with self.bench.guarded():
            self._choose(self.bench, self.section, QgsProject.instance().mapLayer(value))


class Folding(QWidget):
    """A panel under “More”. When it is folded, only what differs from its default shows."""

    def __init__(self, bench: Bench, section: Section, panel: Panel) -> None:
        super().__init__()
        self.header = explain(QToolButton(), tr("Shows or hides the other settings."))
        self.header.setObjectName("more")
        self.header.setText(
            tr("More: {topic}", topic=tr(panel.title)) if panel.title else tr("More")
        )
        self.header.setCheckable(True)
        self.header.setAutoRaise(True)
        self.header.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.header.toggled.connect(lambda _: self.refresh())
        self.controls = [control_for(bench, section, each, True) for each in panel.inputs]
        self.setLayout(column(self.header, *self.controls))

    def refresh(self) -> None:
        """Show the session."""
        is_open = self.header.isChecked()
        self.header.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)
        for control in self.controls:
            is_shown = control.differs() or (is_open and control.applies())
            control.setVisible(is_shown)
            if is_shown:
                control.refresh()
