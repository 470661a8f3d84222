"""A table as it was understood, before it becomes a layer."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsVectorLayer
from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsFileWidget
from qgis.PyQt.QtWidgets import QDialog, QFormLayout, QLineEdit, QWidget

from ...core.data.crs import WGS84, Crs, centre_of, reproject, wrapped
from ...core.data.points import PointTable
from ...core.data.samples import pick_rows
from ...core.figures import places
from ...core.figures.canvas import Panel
from ...core.figures.maps import MAX_DOTS
from ...core.files import safe_name
from ...core.progress import Progress
from ...i18n import decimal_mark, tr
from ...toolbox.settings import Setting
from ...toolbox.tools import import_table as tool
from ..bindings.geodesy import from_qgis
from ..display.loading import load_into
from ..processing.outputs import Outputs
from ..project.folders import new_folder
from ..reading.world import countries_around
from .arranging import Grid, column, holder, row, scrolling, side_panel
from .bench import Bench
from .calls import Call, Settings, TableFile
from .editors import crs_editor
from .job import FOLDER, GENERAL
from .plot import Plot
from .widgets import button, explain, options_box, text_label

_SHOWN_ROWS = 50
_SHOWN_COLUMNS = 100
_JOB = "table"


@dataclass(frozen=True, eq=False)
class _Preview:
    table: PointTable
    panels: tuple[Panel, ...]


class TablePreview(QDialog):
    """Its first rows, findings and points. If accepted, `added` gets the layer."""

    def __init__(
        self, bench: Bench, parent: QWidget, added: Callable[[QgsVectorLayer], None]
    ) -> None:
        super().__init__(parent)
        self.setObjectName("table_preview")
        self._bench = bench
        self._added = added
        self._path = Path()
        #: Counts the openings, as the file may have been corrected since the last.
        self._opened = 0
        self._crs = crs_editor(self._refresh, tr("automatic")).widget
        self._locations = QgsFileWidget()
        self._decimal = options_box(tool.DECIMAL.options)
        texts = (tool.SHEET, tool.X, tool.Y, tool.ANALYTES, tool.ENCODING)
        self._edits: dict[Setting[Any], QLineEdit] = {setting: QLineEdit() for setting in texts}
        more = QgsCollapsibleGroupBoxBasic(tr("More"))
        more.setLayout(_form({**self._edits, tool.DECIMAL: self._decimal}))
        more.setCollapsed(True)
        self.rows = Grid(tr("First rows"))
        self.plot = Plot(tr("Sample points"))
        self.findings = text_label()
        findings = scrolling(holder(column(self.findings, None)))
        self._add = button(
            bench, tr("Add to the project"), tr("Saves the points as a layer."), self._run
        )
        self._add.setObjectName("add_table")
        cancel = button(bench, tr("Cancel"), tr("Closes this window."), self.reject)
        for each in (self._add, cancel):
            each.setAutoDefault(False)
        settings = side_panel(_form({tool.CRS: self._crs, tool.LOCATIONS: self._locations}), more)
        shown = column(self.rows, row(self.plot, findings, grow=(3, 2)), grow=(2, 3))
        self.setLayout(column(row(settings, shown, grow=(0, 1)), row(None, self._add, cancel)))
        self.layout().setContentsMargins(9, 9, 9, 9)
        self.resize(1100, 620)
        edited = [edit.editingFinished for edit in self._edits.values()]
        chosen = (self._locations.fileChanged, self._decimal.activated)
        for signal in (*edited, *chosen, bench.changed):
            signal.connect(self._refresh)
        self.finished.connect(lambda _: bench.abandon(_JOB))

    def open_file(self, path: Path) -> None:
        """Another file starts with nothing stated."""
        self.hide()
        if path != self._path:
            self._crs.setCrs(QgsCoordinateReferenceSystem())
            self._locations.setFilePath("")
            self._decimal.setCurrentIndex(0)
            for edit in self._edits.values():
                edit.clear()
        self._path = path
        self._opened += 1
        self.setWindowTitle(f"{tr(tool.IMPORT_TABLE.title)}: {path.name}")
        self.show()
        self._refresh()

    def _settings(self) -> Settings:
        crs = from_qgis(self._crs.crs()).definition
        locations = self._locations.filePath()
        return {
            tool.TABLE: str(self._path),
            tool.CRS: crs,
            tool.LOCATIONS: TableFile(locations, crs) if locations else None,
            tool.DECIMAL: self._decimal.currentData(),
            **{setting: edit.text().strip() for setting, edit in self._edits.items()},
        }

    def _refresh(self, *_: object) -> None:
        if not self.isVisible():
            return
        settings = self._settings()
        found = self._bench.want(
            _JOB,
            (self._opened, *settings.values()),
            tr("Reading the table"),
            lambda: partial(_previewed, Call(tool.IMPORT_TABLE, settings)),
        )
        self._add.setEnabled(found is not None)
        if found is None:
            self.plot.say(self._bench.excuse(_JOB))
            self.rows.fill((), ())
            self.findings.clear()
            return
        self.rows.fill(*_first_rows(found.table))
        if found.panels:
            self.plot.show_panels((found,), *found.panels)
        else:
            self.plot.say(tr("No row has a position."))
        notes = sorted(found.table.notes, key=lambda note: not note.warning)
        said = (tr("Warning: {message}", message=n.text) if n.warning else n.text for n in notes)
        self.findings.setText("\n\n".join(said))

    def _run(self) -> None:
        name = self._path.name.partition(".")[0]
        target = new_folder(name, self._bench.setup(GENERAL)[FOLDER]) / f"{safe_name(name)}.gpkg"
        call = Call(tool.IMPORT_TABLE, self._settings(), {tool.OUTPUT: target})

        def done(outputs: Outputs[Any]) -> None:
            self._added(load_into("", outputs.layers.values())[0])

        self._bench.run("import_table", tr("Reading the table"), lambda: call.run, done)
        self.accept()


def _form(controls: dict[Setting[Any], QWidget]) -> QFormLayout:
    form = QFormLayout()
    form.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapAllRows)
    for setting, control in controls.items():
        control.setObjectName(f"table_{setting.keyword}")
        form.addRow(tr(setting.label), explain(control, tr(setting.help)))
    return form


def _previewed(call: Call[PointTable], progress: Progress) -> _Preview:
    table = call.compute(progress).outcome
    geodesy = call.inputs.geodesy
    placed = table.xy[np.isfinite(table.xy).all(axis=1)]
    placed = placed[pick_rows(len(placed), MAX_DOTS)]
    if not len(placed):
        return _Preview(table, ())
    degrees = reproject(placed, table.crs, geodesy.describe(WGS84), geodesy)
    degrees = degrees[(np.abs(degrees) <= (360, 90)).all(axis=1)]
    on_earth = bool(table.crs.definition) and len(degrees) == len(placed)
    plane = PointTable(placed, {}, table.crs if on_earth else Crs())
    plane = plane.planar(geodesy) if on_earth else plane
    title = tr("Points: {count}", count=len(table.xy))
    near = partial(places.positions, xy=plane.xy, title=title, unit=plane.crs.unit)
    if not on_earth:
        return _Preview(table, (near,))
    degrees[:, 0] = wrapped(degrees[:, 0])
    reach = 3 * places.LOCATOR_REACH + np.ptp(degrees, axis=0).max()
    coasts, country = countries_around(centre_of(degrees), reach)
    return _Preview(
        table, (near, partial(places.locator, degrees=degrees, coasts=coasts, title=country))
    )


def _first_rows(table: PointTable) -> tuple[list[str], list[list[str]]]:
    """The position as it was understood comes first. Numbers keep all their digits."""
    axes = (tr("Longitude"), tr("Latitude")) if table.crs.geographic else ("x", "y")
    names = list(table.columns)[:_SHOWN_COLUMNS]
    cells = [*table.xy[:_SHOWN_ROWS].T, *(table.columns[name][:_SHOWN_ROWS] for name in names)]
    header = [*(f"→ {axis}" for axis in axes), *names]
    return header, [list(map(_text, line)) for line in zip(*cells)]


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return "" if np.isnan(cell) else f"{cell:.10g}".replace(".", decimal_mark())
    return "" if cell is None else str(cell)
