"""Where a prescription's files go. Terminals fix their names, so each export needs its own folder."""

from __future__ import annotations

import re
import struct
from itertools import chain, count
from pathlib import Path

import numpy as np
from shapely.geometry import box

from ...i18n import tr
from ..errors import Note, warning
from ..files import safe_name
from .prescription import Prescription

SHAPEFILE, TASK_FOLDER = "prescription.shp", "TASKDATA"
_TASK = "TASKDATA.XML"


def export_folder(result: Prescription, folder: Path) -> tuple[Path, list[Note]]:
    """`folder`, or a new one inside it if it holds the files of another field or product."""
    names = result.settings.names
    stem = safe_name(" ".join(filter(None, [names.field, names.product])) or "prescription")
    others = (folder / (stem if number == 1 else f"{stem} {number}") for number in count(1))
    chosen = next(p for p in chain([folder], others) if not _taken(p) or _same_job(result, p))
    notes = []
    if chosen != folder:
        text = tr(
            "“{folder}” holds the prescription of another field or product, which was kept. This "
            "one is in “{path}”.",
            folder=folder,
            path=chosen,
        )
        notes.append(warning(text))
    if _taken(chosen):
        text = tr(
            "The earlier prescription for this field and product in “{path}” was replaced.",
            path=chosen,
        )
        notes.append(warning(text))
    return chosen, notes


def _taken(folder: Path) -> bool:
    return (folder / SHAPEFILE).exists() or (folder / TASK_FOLDER / _TASK).exists()


def _same_job(result: Prescription, folder: Path) -> bool:
    """On the same ground, and under the same names."""
    try:
        with (folder / SHAPEFILE).open("rb") as file:
            earlier = box(*struct.unpack("<4d", file.read(68)[36:]))
        task = (folder / TASK_FOLDER / _TASK).read_bytes()
    except (OSError, struct.error):
        return False
    corners = np.reshape([shape.bounds for shape in result.degrees], (-1, 2))
    ground = box(*corners.min(axis=0), *corners.max(axis=0))
    if ground.intersection(earlier).area < 0.95 * max(ground.area, earlier.area):
        return False
    return _names(task) == _names(result.files[_TASK])


def _names(task: bytes) -> list[bytes]:
    """Of the customer, farm, field and product."""
    return re.findall(rb'<(?:(?:CTR|FRM|PDT)\b[^>]*? B|PFD\b[^>]*? C)="([^"]*)"', task)
