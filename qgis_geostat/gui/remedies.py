"""What a finding's button does, and how that is undone."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Callable

from qgis.core import QgsProject

from ...core.errors import Note
from ...i18n import phrase, show, tr
from ...toolbox.recipes.recording import shown_value
from ...toolbox.settings import Setting
from ...toolbox.shared.samples import EXCLUDE
from ..bindings.geodesy import to_qgis
from ..project.left_out import leave_out, left_out
from ..project.session import Section, Setup
from .bench import Bench

Undo = Callable[[], None]
#: By the kind of the finding. Any other button names the setting and its value.
_LABELS = {
    "wild_damped": phrase("Keep this value"),
    "false_zeros": phrase("Keep these values"),
    "directions_as_amounts": phrase("Map them as directions"),
    "classes_as_amounts": phrase("Map them as classes"),
    "negative_limits": phrase("Treat them as non-detects"),
    "doubtful_negatives": phrase("Treat them as non-detects"),
    "fields_without_unit": phrase("Give them this unit"),
    "no_standard_errors": phrase("Use kriging"),
    "degrees_as_planar": phrase("Treat them as longitude and latitude"),
}


@dataclass(frozen=True)
class Remedy:
    """`apply` returns what undoes it, and leaves all else as it is then."""

    label: str
    apply: Callable[[], Undo]


def remedy_for(bench: Bench, section: Section, note: Note) -> Remedy | None:
    """None if the finding has none that this section can take."""
    setup = bench.setup(section)
    wanted = _in_own_words(note)
    if "crs" in wanted and setup.layer:
        return Remedy(tr(_LABELS[note.kind]), lambda: set_crs(bench, setup.layer, wanted["crs"]))
    settings = {section.setting(key.upper()): value for key, value in wanted.items()}
    values = {setting: value for setting, value in settings.items() if setting is not None}
    if len(values) < len(wanted) or all(setup[each] == value for each, value in values.items()):
        return None
    if list(values) == [EXCLUDE]:
        return Remedy(tr("Leave out"), lambda: _leave_out(bench, section, wanted["exclude"]))
    return Remedy(_label(note, values), lambda: undoable(bench, section, values))


def undoable(bench: Bench, section: Section, values: Mapping[Setting[Any], Any]) -> Undo:
    """Changes these settings, and returns what changes them back."""
    setup = _of_this_field(bench, section)
    earlier = {setting: setup[setting] for setting in values}
    bench.change(section, values)
    return lambda: bench.store(_again(bench, setup).changed(earlier).session)


def set_crs(bench: Bench, identifier: str, definition: str) -> Undo:
    """Says what system a layer's coordinates are in."""
    project = QgsProject.instance()

    def assign(crs: Any) -> None:
        layer = project.mapLayer(identifier)
        if layer is not None:
            layer.setCrs(crs)
            if project.count() == 1:  # Then the project's own came from this layer.
                project.setCrs(crs)
                bench.iface.mapCanvas().zoomToFullExtent()

    earlier = project.mapLayer(identifier).crs()
    assign(to_qgis(definition))
    return lambda: assign(earlier)


def _in_own_words(note: Note) -> dict[str, Any]:
    """The Workbench chooses between tools and interpolators by settings of its own."""
    wanted = dict(note.remedy)
    if note.kind == "classes_as_amounts":
        wanted["as_classes"] = True
    if "interpolator" in wanted:
        name = wanted.pop("interpolator")
        wanted["predictor"] = "automatic" if name == "kriging" else name
    return wanted


def _label(note: Note, values: Mapping[Setting[Any], Any]) -> str:
    if note.kind in _LABELS:
        return tr(_LABELS[note.kind])
    if "missing" in note.remedy:
        return tr("Treat {value} as missing", value=show(note.remedy["missing"], 10))
    parts = (
        f"{_short(setting)}: {shown_value(setting, value)}" for setting, value in values.items()
    )
    return "; ".join(parts)


def _short(setting: Setting[Any]) -> str:
    return tr(setting.label).partition(" (")[0]


def _leave_out(bench: Bench, section: Section, ids: tuple[int, ...]) -> Undo:
    setup = _of_this_field(bench, section)
    earlier = left_out(setup)[0]
    added = set(ids) - set(earlier)
    bench.store(leave_out(setup, sorted({*earlier, *added})))

    def undo() -> None:
        now = _again(bench, setup)
        bench.store(leave_out(now, [each for each in left_out(now)[0] if each not in added]))

    return undo


def _of_this_field(bench: Bench, section: Section) -> Setup:
    return bench.session.of(section, bench.setup(section).field)


def _again(bench: Bench, setup: Setup) -> Setup:
    return bench.session.of(setup.section, setup.field)
