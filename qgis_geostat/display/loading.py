"""How results enter the project."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import chain, count
from typing import Any

from qgis.core import QgsLayerTreeGroup, QgsMapLayer, QgsProject

from ...i18n import tr
from .presenting import Presented, about_of, is_filled, open_result, refresh

#: The name of the data that a layer was made from.
_SOURCE = "geostatistics/source"
#: Of more fields than this, a series is named by its first and its last.
_NAMED = 3
#: The layers of one map, uppermost first. The last is the map itself.
Member = Sequence[Presented]


def load_group(
    title: str, outputs: Iterable[Presented], on_top: bool = False, source: str = ""
) -> list[QgsMapLayer]:
    """The first output is drawn uppermost. `source` names the data, to tell like results apart."""
    named = (replace(each, title=_with_source(each.title, source)) for each in outputs)
    return _load(_new_group(_with_source(title, source), "", on_top), 0, named)


def load_maps(members: Sequence[Member], source: str, above: str) -> list[QgsMapLayer]:
    """Returns the maps themselves. Of several, each has a group, and one shows at a time.

    They go above the layer with the id `above`.
    """
    titles = [_title(member) for member in members]
    if len(members) == 1:
        return _load(_new_group(titles[0], source, above=above), 0, members[0], source)[-1:]
    names = list(dict.fromkeys(member[-1].about.field for member in members))
    fields = ", ".join(names if len(names) <= _NAMED else [names[0], "…", names[-1]])
    series = _new_group(tr("Maps of {names}", names=fields), source, above=above)
    maps = [_load_member(series, member, source) for member in members]
    series.setIsMutuallyExclusive(True, 0)
    series.setExpanded(True)
    return maps


def load_beside(identifier: str, member: Member) -> None:
    """A new map of the series that has the layer with that id."""
    node = QgsProject.instance().layerTreeRoot().findLayer(identifier)
    series = None if node is None else node.parent().parent()
    if series is not None and series.isMutuallyExclusive():
        _load_member(series, member, "")
    else:
        load_into(identifier, member[-1:], alone=False)


def load_into(
    identifier: str, outputs: Iterable[Presented], alone: bool = True
) -> list[QgsMapLayer]:
    """Just above the layer with that id. If `alone`, earlier classes and contours there are switched off."""
    root = QgsProject.instance().layerTreeRoot()
    node = root.findLayer(identifier)
    if node is None:
        return _load(root, 0, outputs)
    group, run = node.parent(), about_of(node.layer()).run
    for other in group.findLayers() if alone else ():
        about = about_of(other.layer())
        if run and about.run == run and about.content in ("OUTPUT", "OUTPUT_LINES"):
            other.setItemVisibilityChecked(False)
    source = node.layer().customProperty(_SOURCE, "")
    return _load(group, group.children().index(node), outputs, source)


def _new_group(title: str, source: str, on_top: bool = False, above: str = "") -> Any:
    """It goes below any points and outlines on top, but above the layer with the id `above`."""
    root = QgsProject.instance().layerTreeRoot()
    place = 0
    for node in () if on_top else root.children():
        layer: Any = getattr(node, "layer", lambda: None)()
        if is_filled(layer) or layer.id() == above:
            break
        place += 1
    return root.insertGroup(place, _apart(title, source, {g.name() for g in root.findGroups()}))


def _title(member: Member) -> str:
    return tr("Map of {name}", name=member[-1].about.title)


def _load_member(series: Any, member: Member, source: str) -> QgsMapLayer:
    group = QgsLayerTreeGroup(member[-1].about.title, False)
    group.setExpanded(False)
    series.addChildNode(group)
    return _load(group, 0, [*member[:-1], replace(member[-1], visible=True)], source)[-1]


def _with_source(name: str, source: str) -> str:
    return name if source in name else f"{name} – {source}"


def _apart(name: str, source: str, taken: Collection[str]) -> str:
    """One that is taken gets the name of its data, and then a number."""
    longer = _with_source(name, source)
    options = chain([name, longer], (f"{longer} ({number})" for number in count(2)))
    return next(each for each in options if each not in taken)


def _load(
    group: Any, place: int, outputs: Iterable[Presented], source: str = ""
) -> list[QgsMapLayer]:
    project = QgsProject.instance()
    taken = {layer.name() for layer in project.mapLayers().values()}
    layers: list[QgsMapLayer] = []
    for given in outputs:
        output = replace(given, title=_apart(given.title, source, taken))
        layer = project.addMapLayer(open_result(output), False)
        layer.setCustomProperty(_SOURCE, source)
        node = group.insertLayer(place + len(layers), layer)
        node.setItemVisibilityChecked(output.visible)
        refresh(layer, output, None)
        node.setExpanded(output.visible)
        layers.append(layer)
    return layers
