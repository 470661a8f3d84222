"""One step on the screen: what it reads, its inputs, the rest under “More”, and its preview."""

from __future__ import annotations

from functools import partial
from pathlib import PurePath
from typing import Any, Callable

from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QSizePolicy, QWidget

from ...i18n import tr
from ...toolbox import settings as kinds
from ...toolbox.settings import Setting
from ..project.session import Setup
from .arranging import column, focusable, row, side_panel
from .bench import Bench
from .controls import Folding, control_for
from .findings import Findings
from .job import Folder, Step
from .widgets import button, text_label

_LAYERS = (kinds.Features, kinds.Rasters, kinds.PolygonLayers, kinds.ProjectLayers)
#: The rest of a longer list are counted.
_NAMED = 5


class StepPage(QWidget):
    """Its widgets are made when it is first shown, so that the window opens at once."""

    def __init__(self, bench: Bench, step: Step, onward: Callable[[], object] | None) -> None:
        """`onward` turns to the next step, if there is one."""
        super().__init__()
        self._onward = onward
        self._order: list[QWidget] = []
        self._bench = bench
        self.step = step
        self.is_built = False

    def _build(self) -> None:
        bench = self._bench
        step = self.step
        self.is_built = True
        self.reads = text_label()
        self.controls = [control_for(bench, step.section, each) for each in step.inputs]
        self.panels = [Folding(bench, step.section, panel) for panel in step.more]
        panel = side_panel(*self.controls, *self.panels)
        self.view = step.view(bench, step.section)
        self.view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.findings = Findings(bench, step.section)
        self.buttons = [
            button(bench, tr(each.label), tr(each.help), partial(each.run, bench), each.name)
            for each in step.actions
        ]
        if step.actions and not step.actions[-1].is_aside:
            self.buttons[-1].setStyleSheet("QPushButton { font-weight: bold; }")
        actions = row(None, *self.buttons)
        if self._onward is not None and not any(each.leads_on for each in step.actions):
            tip = tr("Goes to the next step.")
            actions.addWidget(button(bench, tr("Next") + " ›", tip, self._onward, "next"))
        shown = column(self.reads, self.view, self.findings, actions, grow=(0, 1))
        layout = row(panel, shown, grow=(0, 1))
        layout.setContentsMargins(8, 8, 8, 8)
        self.setLayout(layout)
        layout.activate()

    def refresh(self) -> None:
        """Show the session and whatever results are ready, and ask for those that are not."""
        if not self.is_built:
            self._build()
        for control in self.controls:
            control.setVisible(control.applies())
            if control.applies():
                control.refresh()
        for panel in self.panels:
            panel.refresh()
        self.reads.setText(_what_is_read(self._bench.setup(self.step.section), self.step))
        self.show_tasks()
        self.view.findings = ()
        try:
            self.view.refresh()
        finally:
            self.findings.show_notes(self.view.findings)
            self._keep_tab_order()

    def _keep_tab_order(self) -> None:
        """Qt puts a widget that is made later at the end, wherever it stands."""
        order = list(focusable(self))
        if order != self._order:
            self._order = order
            for first, second in zip(order, order[1:]):
                QWidget.setTabOrder(first, second)

    def show_tasks(self) -> None:
        """A button waits while its work is under way."""
        for made in self.buttons if self.is_built else ():
            made.setEnabled(not self._bench.pending(made.objectName()))

    def leave(self) -> None:
        """The user has gone to another step."""
        if self.is_built:
            self.view.leave()


def _what_is_read(setup: Setup, step: Step) -> str:
    given = setup.given()
    settings = step.reads or [each for each in given if each.name not in ("PRINTED", "LATEST")]
    names = [name for each in settings for name in _names(setup, each)]
    names = list(dict.fromkeys(names))
    if len(names) > _NAMED + 1:
        names[_NAMED:] = [tr("{count} more", count=len(names) - _NAMED)]
    if not names:
        return tr("This step has no data yet.")
    return tr("This step reads {names}.", names=", ".join(names))


def _names(setup: Setup, setting: Setting[Any]) -> list[str]:
    value = setup[setting]
    if isinstance(setting, (kinds.File, kinds.ModelFile)) and not isinstance(setting, Folder):
        return [f"“{PurePath(value).name}”"] if value else []
    is_layers = isinstance(setting, _LAYERS) or isinstance(value, dict)
    layers = map(QgsProject.instance().mapLayer, kinds.listed(value or ()) if is_layers else ())
    names = [layer.name() for layer in layers if layer is not None]
    if setting.name == "INPUT" and setup.field and names:
        return [tr("“{field}” in “{layer}”", field=setup.field, layer=names[0])]
    return [f"“{name}”" for name in names]
