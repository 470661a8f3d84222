"""The file behind a layer, and all else that it takes to open the layer again."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsFields, QgsMapLayer, QgsProviderRegistry, QgsVectorLayer
from qgis.PyQt.QtCore import QUrl, QUrlQuery

from ...core.paths import as_path, gdal_name
from ...core.storage.places import Place
from ...core.storage.references import Reference
from ...toolbox.recipes.trust import without_secrets
from .geodesy import from_qgis

#: The option that names a layer in memory, which lasts as long as its project is open.
LAYER_ID = "layer_id"


def open_layer(kind: Any, source: str, name: str, provider: str) -> Any:
    """A raster or vector layer without its style. It never asks the user for a CRS."""
    options = kind.LayerOptions(False)
    options.skipCrsValidation = True
    return kind(source, name, provider, options)


def place_of_layer(layer: QgsMapLayer | None) -> Place | None:
    """None for one in memory, in a database or on the web."""
    provider = "" if layer is None else layer.providerType()
    if layer is None or provider not in ("delimitedtext", "gdal", "ogr"):
        return None
    if provider == "delimitedtext":
        return Place(as_path(QUrl.fromEncoded(layer.source().encode()).toLocalFile()))
    parts = QgsProviderRegistry.instance().decodeUri(provider, layer.source())
    if not parts.get("path"):
        return None
    return Place(as_path(parts["path"]), str(parts.get("layerName") or ""))


def reference_of(layer: Any, selected_only: bool = False) -> Reference:
    """One with edits that are not saved is in memory, whatever its source."""
    if layer is None:
        return Reference()
    provider = layer.providerType()
    is_vector = isinstance(layer, QgsVectorLayer)
    fields = layer.fields() if is_vector else QgsFields()
    aliases = {field.name(): field.alias() for field in fields if field.alias()}
    if provider == "memory" or (is_vector and layer.isModified()):
        options = {LAYER_ID: layer.id()}
        return Reference(layer.name(), None, options, aliases, selected_only=selected_only)
    place = place_of_layer(layer)
    options = {"provider": provider}
    if layer.crs() != layer.dataProvider().crs() or provider == "delimitedtext":
        options["crs"] = from_qgis(layer.crs()).definition
    if place is None or not place.path.exists():
        place = None
        options["address"] = without_secrets(layer.source())
    else:
        options.update(_reading(layer, place))
    if is_vector:
        options["filter"] = layer.subsetString()
    own = (QgsFields.FieldOrigin.OriginProvider, QgsFields.FieldOrigin.OriginEdit)
    foreign = [field.name() for i, field in enumerate(fields) if fields.fieldOrigin(i) not in own]
    ranges = () if is_vector or provider != "gdal" else layer.dataProvider().userNoDataValues(1)
    return Reference(
        layer.name(),
        place if is_vector or place is None else Place(place.path),
        {key: text for key, text in options.items() if text},
        aliases,
        tuple((span.min(), span.max()) for span in ranges),
        selected_only=selected_only,
        foreign_fields=tuple(foreign),
    )


def source_of(reference: Reference) -> tuple[str, str]:
    """Its provider, which is empty if QGIS did not open it, and its source for that provider."""
    place = reference.place
    options = reference.options
    provider = options.get("provider", "")
    if place is None:
        return provider, options.get("address", "")
    if provider == "delimitedtext":
        address = QUrl.fromLocalFile(gdal_name(place.path)).toEncoded().data().decode()
        return provider, f"{address}?{options.get('query', '')}"
    if "variable" in options:
        return "", f"{gdal_name(place.path)}:{options['variable']}"
    # The provider of a file is one of these, whatever a recipe says.
    provider = provider if provider in ("ogr", "gdal") else ""
    query = options.get("query", "")
    whole = gdal_name(place.path) if "layerid=" in query else place.uri
    return provider, "|".join(filter(None, [whole, query]))


def _reading(layer: QgsMapLayer, place: Place) -> dict[str, str]:
    """The options in its source. Those that Python's own reader has go by its names too."""
    if layer.providerType() == "gdal":
        return {"variable": place.layer.lstrip("/")}
    if layer.providerType() == "ogr":
        parts = layer.source().partition("|subset=")[0].split("|")[1:]
        return {"query": "|".join(part for part in parts if not part.startswith("layername="))}
    query = QUrlQuery(QUrl.fromEncoded(layer.source().encode()))
    query.removeAllQueryItems("subset")
    whole = QUrl.ComponentFormattingOption.FullyDecoded
    names = {"x": "xField", "y": "yField", "encoding": "encoding", "decimal": "decimalPoint"}
    found = {key: query.queryItemValue(name, whole) for key, name in names.items()}
    return {**found, "query": query.toString(QUrl.ComponentFormattingOption.FullyEncoded)}
