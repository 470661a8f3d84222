"""The recipe of a layer in memory, which the layer holds until it gets a file."""

from __future__ import annotations

import json
from dataclasses import replace
from pathlib import Path

from qgis.core import QgsMapLayer, QgsProcessingUtils

from ...core.storage.places import Place
from ...core.storage.references import Reference
from ...toolbox.recipes.file import from_data, to_text
from ...toolbox.recipes.recipe import Made, Recipe
from ...toolbox.recipes.writing import completed

_RECIPE = "geostatistics/recipe"


def hold_recipe(layer: QgsMapLayer, recipe: Recipe, output: str) -> None:
    """For that one of its run's outputs."""
    outputs = {output: Made(Place(_nowhere()))}
    layer.setCustomProperty(_RECIPE, to_text(completed(recipe, outputs), _nowhere().parent))


def take_recipe(layer: QgsMapLayer, file: Reference) -> Recipe | None:
    """With the layer's new `file` as its output."""
    text = layer.customProperty(_RECIPE, "")
    layer.removeCustomProperty(_RECIPE)
    if not text or file.place is None:
        return None
    recipe = from_data(json.loads(text), _nowhere())
    return replace(recipe, outputs=dict.fromkeys(recipe.outputs, Made(file.place, file.stamps)))


def _nowhere() -> Path:
    return Path(QgsProcessingUtils.tempFolder()).resolve() / "memory"
