"""Maps as the pages of one layout, with a summary and an atlas of polygons where they are wanted."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import Any

from qgis.core import (
    QgsExpression,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutObject,
    QgsMapLayer,
    QgsPrintLayout,
    QgsProject,
    QgsProperty,
    QgsRectangle,
    QgsVectorLayer,
)

from ...core.data.points import find_field
from ...core.errors import GeostatError, Note, said_once, warning
from ...core.farm.stack import hectares
from ...core.geometry.grid import reproject_bounds
from ...core.progress import Progress, silent
from ...core.report.about import About
from ...i18n import show, tr
from ..bindings.compat import plain_value
from ..bindings.geodesy import QgisGeodesy, from_qgis
from ..display.presenting import is_private
from .amounts import amounts_by_page
from .areas import AreaUnit, Classes
from .map_page import add_map_page
from .overview import ON_A_SHEET, Overview, common_and_own
from .page import Design, Page
from .sheet import Sheet
from .tables import Grid, area_grid, area_texts
from .template import add_template_page

_IN_SUMMARY = 12
USUAL_DPI = 200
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
    size: Sequence[float] = ()
    with_surroundings: bool = False
    is_overview: bool = False

    @classmethod
    def of(cls, layout: QgsPrintLayout) -> Contents:
        """It has no layers if the layout is no book of ours."""
        return cls(**json.loads(layout.customProperty(_CONTENTS, "{}")))


class Book:
    """`notes` are warnings about its pages. `page_count` is that of the PDF."""

    def __init__(self, project: QgsProject, sheets: Sequence[Sheet], design: Design) -> None:
        self.project, self.sheets, self._design = project, sheets, design
        self.layout = QgsPrintLayout(project)
        self.layout.undoStack().blockCommands(True)
        self.layout.renderContext().setDpi(USUAL_DPI)
        for choice in ("pdfSimplify", "svgSimplify"):  # As in our own export.
            self.layout.setCustomProperty(choice, 0)
        self.layout.setName(sheets[0].about.title if len(sheets) == 1 else tr("Maps"))
        self._classes = list(map(Classes, sheets))
        self._add_page = add_template_page if design.template else add_map_page
        self._pages: list[Page] = []
        self.notes: list[str] = []
        self.page_count = 0
        #: That of the latest page.
        self.main_map: QgsLayoutItemMap | None = None
        self._contents = Contents(
            [sheet.layer.id() for sheet in sheets],
            design.paper,
            size=design.size,
            with_surroundings=any(sheet.surroundings for sheet in sheets),
        )
        self._named: set[Any] = set()

    @classmethod
    def like(cls, project: QgsProject, sheets: Sequence[Sheet], contents: Contents) -> Book:
        """With the parts of an earlier one, as they would be now."""
        book = cls(project, sheets, Design(contents.paper, size=tuple(contents.size)))
        if contents.is_overview:
            book.add_overview()
            return book
        if contents.has_summary:
            book.add_summary()
        book.add_maps()
        polygons = project.mapLayer(contents.polygons)
        if polygons is not None:
            book.add_atlas(polygons, contents.field)
        return book

    @cached_property
    def _unit(self) -> AreaUnit:
        return AreaUnit.for_book([float(each.whole.sum()) for each in self._classes if each.labels])

    @property
    def warnings(self) -> list[str]:
        """Those of the runs that made its maps."""
        return warnings_of([sheet.about for sheet in self.sheets])

    def add_overview(self, title: str = "") -> None:
        """All the maps, small, on as few sheets as hold them."""
        overview = Overview(self.sheets, self._classes)
        self.layout.setName(title or overview.title or tr("Maps"))
        for start in range(0, len(self.sheets), ON_A_SHEET):
            self._pages.append(overview.add_page(self.layout, self._design, start, title))
            self._name_parts(f"overview {start}", is_overview=True)
            self.page_count += 1

    def add_summary(self, title: str = "") -> None:
        common = (
            common_and_own([each.about.title for each in self.sheets])[0] if self.sheets[1:] else ""
        )
        title = title or common or tr("Map book")
        rows = []
        self.layout.setName(title)
        first = 1 + -(-len(self.sheets) // _IN_SUMMARY)
        for number, (sheet, classes) in enumerate(zip(self.sheets, self._classes), first):
            about = sheet.about
            measured = classes.statistics and about.content != "zones"
            low, mean, high = (show(v, 3) for v in classes.statistics) if measured else "–––"
            area = (
                area_texts(classes.whole * self._unit.in_a_hectare)[0][-1]
                if classes.labels
                else "–"
            )
            name = tr("{name}: classes", name=sheet.label) if about.breaks else sheet.label
            name = f"{name}. {about.verdict}" if about.verdict else name
            rows.append([str(number), name, area, low, mean, high, about.rmse or "–"])
        header = [
            tr("Page"),
            tr("Map"),
            self._unit.symbol,
            tr("Lowest"),
            tr("Mean"),
            tr("Highest"),
            tr("Typical error"),
        ]
        for start in range(0, len(rows), _IN_SUMMARY):
            page = Page(self.layout, self._design, *self._design.turns[0])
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
            table = (
                area_grid(classes, _heading(sheet), self._unit, classes.whole)
                if classes.labels
                else None
            )
            page, frames = self._add_page(self.layout, self._design, sheet, table)
            self._pages.append(page)
            self.main_map = frames[0]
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
                    areas[i].sum() > 0.01 * hectares(shapes[i].area, classes.crs)
                    if areas
                    else _touches(shapes[i], classes, sheet)
                )
            ]
            if not met:
                continue
            table = (
                area_grid(classes, _heading(sheet), self._unit, {i: areas[i] for i in met})
                if areas
                else None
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


def keep_helpers(book: Book) -> None:
    """Outlines, samples and errors that only its pages show join the project, but no list of layers."""
    for layer in (each for sheet in book.sheets for each in sheet.helpers if is_private(each)):
        if book.project.mapLayer(layer.id()) is None:
            book.project.addMapLayer(layer, False)


def keep_layout(book: Book) -> bool:
    """Add it to the project's layouts, which can be done if its maps are the project's."""
    project, manager = book.project, book.project.layoutManager()
    if any(project.mapLayer(layer.id()) is None for layer in book.layers):
        return False
    keep_helpers(book)
    wanted = book.layout.name()
    names = (f"{wanted} ({number})" if number > 1 else wanted for number in count(1))
    book.layout.setName(next(name for name in names if manager.layoutByName(name) is None))
    book.layout.undoStack().blockCommands(False)
    return bool(manager.addLayout(book.layout))


def warnings_of(maps: Sequence[About]) -> list[str]:
    """One that they all have is said once, and any other names its maps."""
    notes: dict[str, list[Note]] = {}
    for each in maps:
        own = (warning(text, "of_the_map") for text in each.warnings.splitlines())
        notes.setdefault(each.title, []).extend(own)
    return [note.text for note in said_once(notes)]


def _heading(sheet: Sheet) -> str:
    return sheet.about.unit or tr("Class")


def _by_page(texts: Mapping[int, str]) -> str:
    """What a label shows as the text of the atlas's present feature."""
    cases = (
        f"WHEN @atlas_featureid = {key} THEN {QgsExpression.quotedString(text)}"
        for key, text in texts.items()
    )
    return f"[% CASE {' '.join(cases)} ELSE '' END %]"


def _touches(shape: Any, classes: Classes, sheet: Sheet) -> bool:
    box = sheet.layer.extent()
    own = (box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum())
    geodesy = QgisGeodesy(sheet.layer.transformContext())
    bounds = reproject_bounds(own, from_qgis(sheet.layer.crs()), classes.crs, geodesy)
    return not shape.is_empty and QgsRectangle(*bounds).intersects(QgsRectangle(*shape.bounds))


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
