"""Keeping each map of an SVG page within its frame.

QGIS draws a map's layers a little past the frame and relies on clipping, which Qt's SVG leaves out.
"""

from __future__ import annotations

from collections.abc import Iterator

from qgis.core import QgsLayoutItemMap, QgsLayoutItemPage, QgsPrintLayout
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtXml import QDomDocument, QDomElement


def with_maps_clipped(svg: bytes, layout: QgsPrintLayout, number: int) -> bytes:
    """For the page of this number, as QGIS exports it with a group for each part of each item."""
    document = QDomDocument()
    document.setContent(svg)
    root = document.documentElement()
    root.setAttribute("version", "1.1")  # The tiny profile of 1.2 has no clipping.
    root.removeAttribute("baseProfile")
    page = layout.pageCollection().page(number)
    scale = float(root.attribute("viewBox").split()[2]) / page.rect().width()
    groups = list(_groups(root))
    for index, frame in enumerate(_maps_on(page, layout)):
        parts, groups = _parts_of(frame, groups)
        corners = frame.mapToItem(page, frame.rect())
        polygon = document.createElement("polygon")
        points = (f"{scale * each.x():.2f},{scale * each.y():.2f}" for each in corners)
        polygon.setAttribute("points", " ".join(points))
        clip = document.createElement("clipPath")
        clip.setAttribute("id", f"frame{index}")
        clip.appendChild(polygon)
        root.insertBefore(clip, root.firstChild())
        for part in parts[: len(parts) - _decorations(frame)]:
            part.setAttribute("clip-path", f"url(#frame{index})")
    return bytes(document.toByteArray())


def _groups(root: QDomElement) -> Iterator[QDomElement]:
    group = root.firstChildElement("g")
    while not group.isNull():
        yield group
        group = group.nextSiblingElement("g")


def _maps_on(page: QgsLayoutItemPage, layout: QgsPrintLayout) -> list[QgsLayoutItemMap]:
    """In the order in which they are drawn."""
    touching = Qt.ItemSelectionMode.IntersectsItemBoundingRect
    items = layout.items(page.mapRectToScene(page.rect()), touching, Qt.SortOrder.AscendingOrder)
    return [item for item in items if isinstance(item, QgsLayoutItemMap)]


def _parts_of(
    frame: QgsLayoutItemMap, groups: list[QDomElement]
) -> tuple[list[QDomElement], list[QDomElement]]:
    """Its groups, and those that follow. Theirs are named “map: part”, or not at all."""
    names = [group.attribute("inkscape:label") for group in groups]
    is_own = [name.removeprefix(frame.displayName()).lstrip()[:1] == ":" for name in names]
    if not any(is_own):
        return [], groups
    start = is_own.index(True)
    end = start + 1
    # The next map may have the same name, and then its first part has too.
    while end < len(names) and (is_own[end] or not names[end]) and names[end] != names[start]:
        end += 1
    return groups[start:end], groups[end:]


def _decorations(frame: QgsLayoutItemMap) -> int:
    """How many of its last parts may reach outside, as the numbers of a grid do."""
    stacks = (frame.grids(), frame.overviews())
    return sum(stack.hasEnabledItems() for stack in stacks) + frame.frameEnabled()
