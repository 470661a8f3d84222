"""Maps of separate fields, maps around barriers, and maps of directions."""

from __future__ import annotations

from functools import partial

from ..data.samples import Samples
from ..mapping.render import RasterSink
from ..progress import Progress, stage
from .divided import divide
from .ground import Divisions
from .krige import MapResult, MapSettings, checked_area, point_bands


def krige_divided(
    samples: Samples,
    settings: MapSettings,
    divisions: Divisions,
    progress: Progress,
    sink: RasterSink | None,
) -> MapResult:
    area = checked_area(samples, settings, progress)
    divided = divide(samples, settings, divisions, area, stage(progress, 0, 0.4))
    read = partial(point_bands, settings=settings)
    return divided.draw(settings, area, read, stage(progress, 0.4, 1), sink)
