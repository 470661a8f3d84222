"""Where the Workbench writes, and how its results enter the project."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from itertools import count
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsMapLayer,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ...core.files import safe_name
from ..display.presenting import Presented, is_filled, try_styling
from .session import Session


def results_folder(session: Session) -> Path:
    """Never a temporary one, so that a saved project finds its layers again."""
    home = QgsProject.instance().homePath() or QgsApplication.qgisSettingsDirPath()
    return Path(home, session.folder or "geostatistics_results")


def new_folder(session: Session, name: str) -> Path:
    """Each run gets its own, as Windows cannot replace the files of loaded layers."""
    options = (
        results_folder(session) / (safe_name(name) + (f"_{n}" if n > 1 else "")) for n in count(1)
    )
    return next(path for path in options if not path.exists())


def load_group(title: str, outputs: Iterable[Presented], on_top: bool = False) -> list[QgsMapLayer]:
    """The first output is drawn uppermost. The group goes below any points and outlines on top."""
    project = QgsProject.instance()
    root, place = project.layerTreeRoot(), 0
    for node in () if on_top else root.children():
        if is_filled(getattr(node, "layer", lambda: None)()):
            break
        place += 1
    group, layers = root.insertGroup(place, title), []
    for output in outputs:
        is_raster = output.path.lower().endswith(".tif")
        layer = (QgsRasterLayer if is_raster else QgsVectorLayer)(output.path, output.title)
        try_styling(partial(output.style, layer), None)
        node = group.addLayer(project.addMapLayer(layer, False))
        node.setItemVisibilityChecked(output.visible)
        node.setExpanded(output.visible)
        layers.append(layer)
    return layers
