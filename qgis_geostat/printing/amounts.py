"""What a prescription needs on each page of an atlas."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...core.farm.stack import hectares
from ...core.farm.units import RATE_UNITS
from ...core.geometry.polygons import Shape
from ...core.report.prescription import amount_sentence
from ...i18n import tr
from .areas import Classes
from .sheet import Sheet

#: A smaller share of a page is a neighbour's polygon, which rounding let over the edge.
_SLIVER = 1e-5


def amounts_by_page(sheet: Sheet, classes: Classes, pages: Mapping[int, Shape]) -> dict[int, str]:
    """The sentence for each of the `pages`' shapes; or none, if the sheet is of no prescription."""
    fields = getattr(sheet.layer, "fields", lambda: None)()
    if fields is None or not {"rate", "area_ha"} <= set(fields.names()) or not sheet.about.note:
        return {}
    units = (u for u in RATE_UNITS.values() if sheet.about.unit in (u.label, tr(u.label)))
    unit = next(units, None)
    if unit is None:
        # It was made in another language, and the whole farm's amount must not stand for a field's.
        return dict.fromkeys(pages, "")
    rates = np.array([feature["rate"] or 0 for feature in sheet.layer.getFeatures()], float)
    shapes = classes.shapes_of(sheet.layer)
    found = {}
    for identifier, page in pages.items():
        areas = np.array([hectares(shape.intersection(page).area, classes.crs) for shape in shapes])
        own = areas > _SLIVER * areas.sum()
        found[identifier] = amount_sentence(rates[own], areas[own], unit) if own.any() else ""
    return found
