"""Maps as the pages of one layout, with a summary and an atlas of polygons where they are wanted."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsExpression,
    QgsFeedback,
    QgsLayoutExporter,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutObject,
    QgsLayoutRenderContext,
    QgsMapLayer,
    QgsPrintLayout,
    QgsProject,
    QgsProperty,
    QgsRectangle,
    QgsVectorLayer,
)

from ...core.data.points import find_field
from ...core.errors import Cancelled, GeostatError
from ...core.farm.stack import hectares
from ...core.files import Staging, staged_files, write_error
from ...core.progress import Progress, silent
from ...i18n import show, tr
from ..bindings.compat import plain_value
from .amounts import amounts_by_page
from .areas import Classes
from .map_page import add_map_page
from .page import PAPERS, Design, Page
from .sheet import Sheet
from .tables import Grid, area_grid
from .template import add_template_page

_IN_SUMMARY, _DPI = 12, 200
#: Which part of a book an item is, and of a label the text that it was given here.
PART, WRITTEN = "geostatistics/part", "geostatistics/written"
_CONTENTS = "geostatistics/contents"


@dataclass(frozen=True)
class Contents:
    """What a book was made of, which its layout keeps. Layers go by their ids."""

    layers: Sequence[str] = ()
    paper: str = "a4"
    has_summary: bool = False
    polygons: str = ""
    field: str = ""

    @classmethod
    def of(cls, layout: QgsPrintLayout) -> Contents:
        """It has no layers if the layout is no book of ours."""
        return cls(**json.loads(layout.customProperty(_CONTENTS, "{}")))


class Book:
    """`notes` are warnings for the user. `page_count` is that of the PDF."""

    def __init__(self, project: QgsProject, sheets: Sequence[Sheet], design: Design) -> None:
        self.project, self.sheets, self._design = project, sheets, design
        self.layout = QgsPrintLayout(project)
        self.layout.undoStack().blockCommands(True)
        self.layout.renderContext().setDpi(_DPI)
        self.layout.setName(sheets[0].about.title if len(sheets) == 1 else tr("Maps"))
        self._classes = [Classes(sheet) for sheet in sheets]
        self._add_page = add_template_page if design.template else add_map_page
        self._pages: list[Page] = []
        self.notes: list[str] = []
        self.page_count = 0
        self._contents = Contents([sheet.layer.id() for sheet in sheets], design.paper)
        self._named: set[Any] = set()

    @classmethod
    def like(cls, project: QgsProject, sheets: Sequence[Sheet], contents: Contents) -> Book:
        """With the parts of an earlier one, as they would be now."""
        book = cls(project, sheets, Design(contents.paper))
        if contents.has_summary:
            book.add_summary()
        book.add_maps()
        polygons = project.mapLayer(contents.polygons)
        if polygons is not None:
            book.add_atlas(polygons, contents.field)
        return book

    def add_summary(self, title: str = "") -> None:
        title, rows = title or tr("Map book"), []
        self.layout.setName(title)
        first = 1 + -(-len(self.sheets) // _IN_SUMMARY)
        for number, (sheet, classes) in enumerate(zip(self.sheets, self._classes), first):
            about = sheet.about
            measured = classes.statistics and about.content != "zones"
            low, mean, high = (show(v, 3) for v in classes.statistics) if measured else "–––"
            area = show(classes.areas().sum()) if classes.labels else "–"
            name = tr("{name}: classes", name=sheet.label) if about.breaks else sheet.label
            name = f"{name}. {about.verdict}" if about.verdict else name
            rows.append([str(number), name, area, low, mean, high, about.rmse or "–"])
        header = [
            tr("Page"),
            tr("Map"),
            "ha",
            tr("Lowest"),
            tr("Mean"),
            tr("Highest"),
            tr("Typical error"),
        ]
        for start in range(0, len(rows), _IN_SUMMARY):
            page = Page(self.layout, self._design, *PAPERS[self._design.paper])
            page.add_heading(title)
            table = Grid([header, *rows[start : start + _IN_SUMMARY]], 1, range(2, 7))
            width, room = page.free.width(), page.free.height()
            points = page.zoom * next(
                (p for p in (9, 8, 7) if table.height(width, p * page.zoom) <= room), 6
            )
            box = page.from_top(table.height(width, points))
            page.place(table.frame(self.layout, width, points), "summary", box)
            self._pages.append(page)
            self._name_parts(f"summary {start}", has_summary=True)
            self.page_count += 1

    def add_maps(self, progress: Progress = silent) -> None:
        for index, (sheet, classes) in enumerate(zip(self.sheets, self._classes)):
            progress(index / len(self.sheets))
            table = area_grid(classes, _heading(sheet), classes.areas()) if classes.labels else None
            self._pages.append(self._add_page(self.layout, self._design, sheet, table)[0])
            self._name_parts(sheet.layer.id())
            self.page_count += 1

    def add_atlas(self, polygons: QgsVectorLayer, field: str = "") -> None:
        """The pages so far are printed once, and then one for each polygon and map that meet."""
        names, printed = _names(polygons, field), set()
        for page in self._pages:
            _skip_when(page, "@atlas_featurenumber > 1")
        for sheet, classes in zip(self.sheets, self._classes):
            shapes = dict(zip(names, classes.shapes_of(polygons)))
            areas = (
                {i: classes.areas(shape) for i, shape in shapes.items()} if classes.labels else {}
            )
            met = [
                i
                for i in names
                if (
                    areas[i].sum() > 0.01 * _hectares(shapes[i], sheet)
                    if areas
                    else _touches(shapes[i], sheet)
                )
            ]
            if not met:
                continue
            table = (
                area_grid(classes, _heading(sheet), {i: areas[i] for i in met}) if areas else None
            )
            longest = max((names[i] for i in met), key=len)
            amounts = amounts_by_page(sheet, classes, {i: shapes[i] for i in met})
            note = max(amounts.values(), key=len, default=sheet.about.note)
            measured = replace(sheet, about=replace(sheet.about, note=note))
            page, frames = self._add_page(self.layout, self._design, measured, table, longest)
            for item in set(self.layout.items()) - self._named if amounts and note else ():
                if isinstance(item, QgsLayoutItemLabel):
                    item.setText(item.text().replace(note, _by_page(amounts)))
            self._name_parts(f"atlas {sheet.layer.id()}", polygons=polygons.id(), field=field)
            for frame in frames:
                _follow_atlas(frame)
            _skip_when(page, f"@atlas_featureid NOT IN ({', '.join(map(str, met))})")
            printed.update(met)
            self.page_count += len(met)
        if not printed:
            raise GeostatError(
                tr(
                    "No polygon of “{name}” lies on the maps. Check each layer's CRS.",
                    name=polygons.name(),
                )
            )
        missed = [name for identifier, name in names.items() if identifier not in printed]
        if missed:
            self.notes.append(
                tr(
                    "Polygons that lie on no map, and have no page: {names}.",
                    names=", ".join(missed),
                )
            )
        atlas = self.layout.atlas()
        atlas.setCoverageLayer(polygons)
        atlas.setPageNameExpression(_name_expression(polygons, field))
        atlas.setFilterFeatures(True)
        atlas.setFilterExpression(f"$id IN ({', '.join(map(str, sorted(printed)))})")
        atlas.setEnabled(True)

    def _name_parts(self, page: str, **contents: Any) -> None:
        """Those of the latest page, so that an update can find them again."""
        self._contents = replace(self._contents, **contents)
        self.layout.setCustomProperty(_CONTENTS, json.dumps(vars(self._contents)))
        for item in set(self.layout.items()) - self._named:
            self._named.add(item)
            if isinstance(item, QgsLayoutItem) and (
                item.id() or isinstance(item, QgsLayoutItemLegend)
            ):
                item.setCustomProperty(PART, f"{page}/{item.id().strip().lower()}")
            if isinstance(item, QgsLayoutItemLabel):
                item.setCustomProperty(WRITTEN, item.text())

    @property
    def layers(self) -> list[QgsMapLayer]:
        polygons = [self.layout.atlas().coverageLayer()] if self.layout.atlas().enabled() else []
        return [*(sheet.layer for sheet in self.sheets), *polygons]


def export_book(book: Book, path: Path, progress: Progress = silent) -> None:
    """As a PDF."""
    with staged_files() as staging:
        write_book(book, path, staging, progress)


def write_book(book: Book, path: Path, staging: Staging, progress: Progress) -> None:
    """Among these staged files."""
    settings, atlas = QgsLayoutExporter.PdfExportSettings(), book.layout.atlas()
    # Qt's default of JPEG would blur the edges of classes.
    settings.flags |= QgsLayoutRenderContext.Flag.FlagLosslessImageRendering
    settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText  # So that it can be searched.
    settings.dpi, settings.appendGeoreference, settings.exportMetadata = _DPI, False, False
    progress(0)
    staged = staging.path(path)
    if atlas.enabled():
        feedback, stopped = QgsFeedback(), []

        def report(percent: float) -> None:
            try:
                progress(percent / 100)
            except Cancelled as error:  # It cannot pass through QGIS's own code.
                stopped.append(error)
                feedback.cancel()

        feedback.progressChanged.connect(report)
        outcome = QgsLayoutExporter.exportToPdf(atlas, str(staged), settings, feedback)[0]
        if stopped:
            raise stopped[0]
    else:
        outcome = QgsLayoutExporter(book.layout).exportToPdf(str(staged), settings)
    done = outcome == QgsLayoutExporter.ExportResult.Success and staged.exists()
    if not done or b"%%EOF" not in staged.read_bytes()[-16:]:
        raise write_error(path, tr("the file is incomplete"))


def keep_layout(book: Book) -> bool:
    """Add it to the project's layouts, which can be done if its maps are the project's."""
    project, manager = book.project, book.project.layoutManager()
    if any(project.mapLayer(layer.id()) is None for layer in book.layers):
        return False
    for layer in (sheet.uncertainty for sheet in book.sheets):
        if layer is not None and project.mapLayer(layer.id()) is None:
            node = project.layerTreeRoot().addLayer(project.addMapLayer(layer, False))
            node.setItemVisibilityChecked(False)
    wanted = book.layout.name()
    names = (f"{wanted} ({number})" if number > 1 else wanted for number in count(1))
    book.layout.setName(next(name for name in names if manager.layoutByName(name) is None))
    book.layout.undoStack().blockCommands(False)
    return bool(manager.addLayout(book.layout))


def _heading(sheet: Sheet) -> str:
    return sheet.about.unit or tr("Class")


def _by_page(texts: Mapping[int, str]) -> str:
    """What a label shows as the text of the atlas's present feature."""
    cases = (
        f"WHEN @atlas_featureid = {key} THEN {QgsExpression.quotedString(text)}"
        for key, text in texts.items()
    )
    return f"[% CASE {' '.join(cases)} ELSE '' END %]"


def _hectares(shape: Any, sheet: Sheet) -> float:
    return hectares(shape.area, sheet.crs)


def _touches(shape: Any, sheet: Sheet) -> bool:
    return not shape.is_empty and sheet.extent.intersects(QgsRectangle(*shape.bounds))


def _name_expression(polygons: QgsVectorLayer, field: str) -> str:
    own = QgsExpression.quotedColumnRef(field) if field else polygons.displayExpression() or "NULL"
    return f"coalesce(nullif(to_string({own}), ''), to_string($id))"


def _names(polygons: QgsVectorLayer, field: str) -> dict[int, str]:
    if field:
        find_field(field, polygons.fields().names())
    expression, context = (
        QgsExpression(_name_expression(polygons, field)),
        polygons.createExpressionContext(),
    )
    names = {}
    for feature in polygons.getFeatures():
        context.setFeature(feature)
        names[feature.id()] = str(plain_value(expression.evaluate(context)))
    return names


def _follow_atlas(frame: QgsLayoutItemMap) -> None:
    frame.setAtlasDriven(True)
    frame.setAtlasScalingMode(QgsLayoutItemMap.AtlasScalingMode.Auto)
    frame.setAtlasMargin(0.08)
    frame.atlasClippingSettings().setEnabled(True)


def _skip_when(page: Page, condition: str) -> None:
    page.item.dataDefinedProperties().setProperty(
        QgsLayoutObject.DataDefinedProperty.ExcludeFromExports,
        QgsProperty.fromExpression(condition),
    )
