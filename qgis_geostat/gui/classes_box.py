"""The controls for classes and contours."""

from __future__ import annotations

from typing import Callable

from qgis.PyQt.QtWidgets import QFileDialog, QGroupBox

from ...core import limits
from ...core.mapping.scheme import METHODS
from ...i18n import tr
from ...toolbox.tools import classify
from .bench import Bench
from .classes_run import classify_maps, save_scheme, use_scheme
from .page import column, row
from .widgets import Form, button


class ClassesBox(QGroupBox):
    def __init__(self, bench: Bench) -> None:
        super().__init__(tr("Classes"))
        self._bench = bench
        self._forms = wanted, own = Form(bench), Form(bench)
        wanted.flag(
            "classes",
            tr("Class polygons with areas"),
            tr("Adds polygons of value classes, with the area of each."),
        )
        wanted.flag("contours", tr("Contour lines"), tr("Adds lines of equal value."))
        self._method = wanted.choice(
            "class_method", tr("Method"), tr("How breaks are found."), METHODS
        )
        self._count = wanted.integer(
            "class_count", tr("Number"), tr(classify.COUNT.label), 2, limits.CLASSES
        )
        own.text("breaks", tr("Breaks"), tr(classify.BREAKS.help)).setPlaceholderText(
            tr("automatic")
        )
        own.text("class_names", tr("Names"), tr(classify.LABELS.help)).setPlaceholderText(
            tr("Low; Medium; High")
        )
        load = button(
            bench,
            tr("Load…"),
            tr(classify.SCHEME.help),
            lambda: self._ask(QFileDialog.getOpenFileName, use_scheme),
        )
        save = button(
            bench,
            tr("Save…"),
            tr("Saves the breaks, names and colours for other maps."),
            lambda: self._ask(QFileDialog.getSaveFileName, save_scheme),
        )
        self._again = button(
            bench,
            tr("Classify latest map"),
            tr("Makes classes without making the map again."),
            lambda: classify_maps(bench),
        )
        for made, name in ((load, "load_scheme"), (save, "save_scheme"), (self._again, "classify")):
            made.setObjectName(name)
        layout = row(wanted, column(own, row(load, save), self._again), grow=(1, 1))
        layout.setContentsMargins(6, 6, 6, 6)
        layout.setSpacing(12)
        self.setLayout(layout)

    def refresh(self) -> None:
        session, own = self._bench.session, self._bench.session.of_field()
        for form in self._forms:
            form.show_session()
        self._method.setEnabled(not own.breaks)
        self._count.setEnabled(not own.breaks and not own.class_names)
        self._again.setEnabled(bool(session.latest_maps))

    def _ask(
        self, dialog: Callable[..., tuple[str, str]], use: Callable[[Bench, str], None]
    ) -> None:
        path = dialog(self, tr("Class scheme"), "", "JSON (*.json)")[0]
        if path:
            use(self._bench, path)
