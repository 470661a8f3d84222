"""The project's results, each with its state and what can be done with it."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QApplication,
    QFileDialog,
    QHeaderView,
    QLabel,
    QMenu,
    QPushButton,
    QWidget,
)

from ...core.errors import GeostatError
from ...core.storage.references import Reference
from ...i18n import tr
from ...toolbox.recipes.recipe import Recipe
from ...toolbox.recipes.replay import tool_of
from ...toolbox.tools.classify import CLASSIFY
from ..bindings.sources import place_of_layer
from ..processing.scripted import processing_call
from ..project.folders import resolved, resolved_command
from ..project.results import Listed, report_of
from .arranging import Grid, column, row
from .bench import Bench
from .job import Job
from .mapping.classes import classify_new_maps
from .mapping.declared import LATEST
from .print_step import PRINTED
from .reports import export_pdf, open_file
from .widgets import button, explain


class ResultList(QWidget):
    """The newest comes first. `menu` is the plugin's `ResultMenu`, which does the work."""

    def __init__(self, bench: Bench, jobs: Sequence[Job], menu: Any) -> None:
        super().__init__()
        self._bench = bench
        self._jobs = jobs
        self._menu = menu
        self.listed: list[Listed] = []
        heading = QLabel(tr("Results"))
        heading.setStyleSheet("QLabel { font-weight: bold; }")
        self.table = Grid(tr("Results"))
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.itemSelectionChanged.connect(self._enable)
        self._buttons = [
            button(bench, text, tip, partial(self._act, act), f"result_{name}")
            for name, text, tip, act in (
                ("report", tr("Report"), tr("Opens the report in your browser."), self._report),
                ("edit", tr("Edit…"), tr("Opens its tool with the same settings."), self._edit),
                ("update", tr("Update"), tr("Makes it again if its inputs changed."), self._update),
                ("print", tr("Print"), tr("Shows it on a page."), self._print),
            )
        ]
        more = explain(QPushButton(tr("More")), tr("Other things to do with this result."))
        more.setObjectName("result_more")
        more.setMenu(QMenu(more))
        for name, text, act in (
            ("pdf", tr("Save the report as a PDF…"), self._export),
            ("copy", tr("Copy as Python"), self._copy),
            ("repeat", tr("Do the same for…"), self._repeat),
        ):
            action = more.menu().addAction(text)
            action.setObjectName(f"result_{name}")
            action.triggered.connect(partial(self._act, act))
        self._buttons.append(more)
        menu.gained.connect(self._complete)
        self.table.activated.connect(partial(self._act, self._report))
        self.setLayout(column(row(heading, None, *self._buttons), self.table, grow=(0, 1)))
        menu.marks.found.connect(bench.changed)
        menu.said.connect(bench.say)

    def refresh(self) -> None:
        """From the latest look at the files."""
        chosen = self._chosen()
        earlier = [each.layers for each in self.listed]
        layers = QgsProject.instance().mapLayers()
        found = (each.among(layers) for each in self._menu.marks.results)
        self.listed = [each for each in found if each.layers]
        if self._bench.session.last_run:
            self.listed.append(Listed(()))
        header = (tr("Result"), tr("Made"), tr("State"))
        self.table.fill(header, [self._cells(each) for each in self.listed])
        self.table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Interactive)
        self.table.setColumnWidth(0, self.width() * 2 // 5)
        shown = [each.layers for each in self.listed]
        is_kept = chosen is not None and chosen.layers in shown and set(shown) <= set(earlier)
        if self.listed:
            self.table.selectRow(shown.index(chosen.layers) if chosen and is_kept else 0)
        self._enable()

    def _cells(self, each: Listed) -> tuple[str, str, str]:
        project = QgsProject.instance()
        names = [project.mapLayer(key).name() for key in each.maps]
        if not names:
            return tr("The last report of an earlier release"), "", tr("It has no recipe.")
        name = names[0]
        if each.is_series:
            name = tr("Series of {count}: {names}", count=len(names), names="; ".join(names))
        if each.recipe is None:
            return name, "", tr("It has no recipe.")
        state = tr("Out of date: {reasons}", reasons=" ".join(each.reasons))
        return name, _when(each.recipe.made), state if each.reasons else tr("Up to date")

    def _chosen(self) -> Listed | None:
        rows = self.table.chosen()
        return self.listed[rows[0]] if rows and rows[0] < len(self.listed) else None

    def _enable(self) -> None:
        for made in self._buttons:
            made.setEnabled(self._chosen() is not None)

    def _act(self, act: Callable[[Listed], None], *_: object) -> None:
        chosen = self._chosen()
        if chosen is not None:
            with self._bench.guarded():
                act(chosen)

    def _layer(self, each: Listed) -> Any:
        if not each.layers:
            raise _no_recipe()
        return QgsProject.instance().mapLayer(each.maps[0])

    def _page(self, each: Listed) -> str:
        if not each.layers:
            return resolved(self._bench.session.last_run["report"])
        if each.recipe is None:
            raise _no_recipe()
        return str(report_of(each.recipe))

    def _report(self, each: Listed) -> None:
        open_file(self._page(each))

    def _edit(self, each: Listed) -> None:
        self._menu.edit(self._layer(each))

    def _update(self, each: Listed) -> None:
        """With its classes and contours, which would otherwise lie wrongly on it."""
        layers = map(QgsProject.instance().mapLayer, each.layers)
        files = {place.path.resolve() for place in map(place_of_layer, layers) if place}
        classes = [
            other
            for other in self.listed
            if other.recipe
            and other.recipe.tool == CLASSIFY.id
            and _first_file(other.recipe) in files
        ]
        self._menu.update(*map(self._layer, (each, *classes)))

    def _complete(self, added: list[str]) -> None:
        sections = {each.key: each for job in self._jobs for each in job.sections}
        with self._bench.guarded():
            for section in (each for each in sections.values() if each.setting(LATEST.name)):
                classify_new_maps(self._bench, section, added)

    def _repeat(self, each: Listed) -> None:
        self._menu.repeat(self._layer(each))

    def _print(self, each: Listed) -> None:
        if not each.layers:
            raise _no_recipe()
        tool = each.recipe.tool if each.recipe else ""
        job = next((job for job in self._jobs if tool in job.tools), self._jobs[0])
        step = next(each for each in job.steps if each.name == "print")
        self._bench.change(step.section, {PRINTED: each.maps})
        self._bench.going.emit(job.id, step.name)

    def _copy(self, each: Listed) -> None:
        if each.recipe is not None:
            calls = [processing_call(tool_of(one), one) for one in each.members or [each.recipe]]
        elif not each.layers and "command" in self._bench.session.last_run:
            calls = [resolved_command(self._bench.session.last_run["command"])]
        else:
            raise _no_recipe()
        QApplication.clipboard().setText("\n".join(calls))
        self._bench.say(tr("Copied. Paste it into the Python console."))

    def _export(self, each: Listed) -> None:
        report = self._page(each)
        start = str(Path(report).with_suffix(".pdf"))
        path = QFileDialog.getSaveFileName(
            self, tr("Save the report as a PDF…"), start, "PDF (*.pdf)"
        )[0]
        if path:
            self._bench.run(
                "pdf",
                tr("Writing the report"),
                lambda: partial(export_pdf, report, path),
                lambda _: self._bench.say(tr("Saved as “{path}”.", path=path)),
            )


def _first_file(recipe: Recipe) -> Path | None:
    place = next(recipe.references(), Reference()).place
    return place.path if place else None


def _when(made: str) -> str:
    try:
        return datetime.fromisoformat(made).astimezone().strftime("%Y-%m-%d %H:%M")
    except (ValueError, OverflowError):  # A recipe may come from anywhere.
        return ""


def _no_recipe() -> GeostatError:
    return GeostatError(tr("This result has no recipe. Make it once more, and it will have one."))
