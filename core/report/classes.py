"""The report of a classified map."""

from __future__ import annotations

from ...i18n import percent, show, tr
from ..data.naming import labelled
from ..figures import farm, maps
from ..figures.canvas import draw
from ..tools.classify import Classification
from .document import Picture, Report, Section, Table


def classes_report(result: Classification, title: str) -> Report:
    scheme, areas, grid = result.scheme, result.areas, result.stack.grid
    largest, label = int(areas.argmax()), labelled(title, scheme.unit)
    finding = tr(
        "The map covers {area} ha. Its largest class is “{name}”, with {share}.",
        area=areas.sum(),
        name=scheme.legend[largest],
        share=percent(areas[largest] / areas.sum()),
    )
    picture = draw(
        lambda axes: farm.class_map(
            axes, result.shapes, scheme.legend, scheme.colors, label, grid.crs.unit
        ),
        height=maps.map_height(grid.bounds, 1),
    )
    rows = [
        (name, show(area), percent(area / areas.sum())) for name, area in zip(scheme.legend, areas)
    ]
    table = Table(
        (label, tr("Area (ha)"), tr("Share")),
        rows,
        tr(
            "A value on a break is in the class above it. A predicted map is smoother than the "
            "ground, so it tends to understate the lowest and the highest class."
        ),
    )
    section = Section(tr("Classes"), [Picture(picture, label), table])
    return Report(tr("Classes of {name}", name=title), [finding], [section], result.notes)
