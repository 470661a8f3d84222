"""Samples that the user has left out. They are known by place and value, since edits change ids."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qgis.core import QgsFeature, QgsFeatureRequest, QgsProject, QgsRectangle, QgsVectorLayer

from ...toolbox.shared.samples import EXCLUDE
from ..bindings.compat import plain_value
from .session import Session, Setup


def leave_out(setup: Setup, ids: Sequence[int]) -> Session:
    """The session in which these are the features left out of its field."""
    session = setup.changed({EXCLUDE: tuple(ids)}).session
    key = setup.data_key
    others = {other: marks for other, marks in session.places.items() if other != key}
    return replace(session, places={**others, key: _marks(key, ids)} if ids else others)


def with_places(session: Session) -> Session:
    """Format 1 has only ids. Their places are noted before an edit can change them."""
    lacking = {
        key: _marks(key, own[EXCLUDE.name])
        for key, own in session.by_field.items()
        if own.get(EXCLUDE.name) and key not in session.places and _layer(key) is not None
    }
    return replace(session, places={**session.places, **lacking})


def left_out(setup: Setup) -> tuple[list[int], int]:
    """Their ids as the layer is now, and the number of samples that are no longer there."""
    session = setup.session
    key = setup.data_key
    layer = _layer(key)
    name = setup.field
    ids = setup[EXCLUDE]
    if layer is None or key not in session.places:
        return list(ids), 0
    found, lost = set(), 0
    for identifier, mark in zip(ids, session.places[key]):
        if mark and _mark(layer.getFeature(identifier), name) == mark:
            found.add(identifier)
        elif mark:
            matches = _search(layer, name, mark)
            found.update(matches)
            lost += not matches
    return sorted(found), lost


def _search(layer: QgsVectorLayer, field: str, mark: list[Any]) -> list[int]:
    """At its place. Among several there, those with its value; a corrected value stays out."""
    x, y, value = mark
    slack = 1e-11 * max(abs(x), abs(y), 1.0)
    box = QgsRectangle(x - slack, y - slack, x + slack, y + slack)
    marks = {f.id(): _mark(f, field) for f in layer.getFeatures(QgsFeatureRequest(box))}
    there = {i: m for i, m in marks.items() if m and math.dist(m[:2], (x, y)) <= 2 * slack}
    same = [identifier for identifier, other in there.items() if other[2] == value]
    return same or (list(there) if len(there) == 1 else [])


def _layer(key: str) -> QgsVectorLayer | None:
    layer = QgsProject.instance().mapLayer(json.loads(key)[0])
    return layer if layer is not None and layer.isValid() else None


def _marks(key: str, ids: Sequence[int]) -> list[list[Any]]:
    layer, field = _layer(key), json.loads(key)[1]
    return [_mark(layer.getFeature(identifier), field) for identifier in ids] if layer else []


def _mark(feature: QgsFeature, field: str) -> list[Any]:
    """Its x, y and value; or nothing if it has no place."""
    if not feature.isValid() or feature.geometry().isEmpty():
        return []
    point, index = feature.geometry().vertexAt(0), feature.fields().lookupField(field)
    return [point.x(), point.y(), str(plain_value(feature[index])) if index >= 0 else ""]
