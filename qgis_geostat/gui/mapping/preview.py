"""A job's map on few cells: at once as a sketch, and then by the real algorithm."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ....core.geometry.grid import round_down
from ....core.mapping.area import Area, map_area
from ....core.models.file import model_to_json
from ....core.progress import Progress
from ....core.tools.krige import MapResult, MapSettings, krige
from ....i18n import tr
from ....toolbox.results import Results
from ....toolbox.shared import maps
from ....toolbox.shared.model import read_model_settings
from ....toolbox.shared.predictor import BOUNDARY, CIRCULAR, of_their_kind
from ....toolbox.shared.samples import INPUT, NON_DETECTS, SNAP_RASTER, TITLE, read_samples
from ....toolbox.tools.krige import KRIGE
from ....toolbox.tools.map_series import GROUP_FIELD, PARTS, SHARED_LEGEND
from ...project.session import Setup
from ..bench import Bench
from ..calls import Call, Glimpse, Settings
from ..tasks import Work
from .declared import AS_CLASSES, QUANTILE
from .settings import for_map, for_reading, has_model, map_call, series_call
from .stages import current_fit, key_for, sample_layer

_PREVIEW_CELLS = 90
_SKETCH_CELLS = 60
_SKETCH_SAMPLES = 600
#: These make no difference to a preview, or are applied as it is drawn.
_UNSEEN = (maps.RAMP, maps.REVERSE, maps.CHECKS, QUANTILE, TITLE, PARTS, SHARED_LEGEND, maps.LIMIT)


def sketch(bench: Bench, setup: Setup) -> MapResult | None:
    """By inverse distance from a few samples, so that its wait does not grow with the layer."""

    def few(setup: Setup) -> Settings:
        settings = for_reading(setup)
        return {
            **settings,
            INPUT: Glimpse(settings[INPUT], _SKETCH_SAMPLES),
            BOUNDARY: setup[BOUNDARY],
            CIRCULAR: setup[CIRCULAR],
            NON_DETECTS: "half",
        }

    def prepare() -> Work:
        inputs = Call(KRIGE, few(setup)).inputs

        def work(progress: Progress) -> MapResult:
            layer = read_samples(inputs)
            samples = of_their_kind(inputs, layer)
            wanted = maps.read_area(inputs, layer)
            area = map_area(samples, wanted)
            coarse = replace(wanted, cell_size=_coarse_cell(area, _SKETCH_CELLS))
            return krige(samples, MapSettings(area=coarse, interpolator="idw"), progress)

        return work

    return bench.want("sketch", key_for(bench, setup, few), tr("Drawing a preview"), prepare)


def laid_out(bench: Bench, setup: Setup) -> Area | None:
    """The area and the grid of the full map."""
    layer = sample_layer(bench, setup)
    if layer is None:
        return None
    plain = _plain(setup)

    def prepare() -> Work:
        inputs = map_call(plain).inputs

        def work(_: object) -> Area:
            # A raster to match brings the samples into its own plane.
            own = read_samples(inputs, read_model_settings(inputs)) if setup[SNAP_RASTER] else layer
            return map_area(own.samples, maps.read_area(inputs, own))

        return work

    return bench.want("area", key_for(bench, plain, for_map), tr("Laying out the grid"), prepare)


def preview(bench: Bench, setup: Setup) -> Results[MapResult] | None:
    """Of one map of amounts. None until the samples, the grid and the model are ready too."""
    area = laid_out(bench, setup)
    model = _model(bench, setup) if area else None
    if area is None or model is None:
        return None
    size = _coarse_cell(area, _PREVIEW_CELLS)
    coarse = _plain(setup).changed({maps.CELL_SIZE: size, SNAP_RASTER: (), maps.OUTPUT_CRS: ""})
    key = key_for(bench, coarse, for_map)
    return bench.want(
        "preview", key, tr("Drawing a preview"), lambda: map_call(coarse, given=model).compute
    )


def awaited(bench: Bench, setup: Setup) -> tuple[str, ...]:
    """The results that a `preview` waits for."""
    ready = laid_out(bench, setup) is not None and _model(bench, setup) is not None
    return "samples", "area", "preview" if ready else "automatic"


def whole_preview(bench: Bench, setup: Setup) -> Results[Any] | None:
    """Of a series or of classes, whose models only their own tools can fit, on automatic cells."""
    plain = _plain(setup).changed({maps.CELL_SIZE: 0.0, SNAP_RASTER: (), maps.OUTPUT_CRS: ""})

    def prepare() -> Work:
        is_split = setup[GROUP_FIELD]
        return (series_call(plain, [setup.field]) if is_split else map_call(plain)).compute

    key = key_for(bench, plain, for_map), setup[AS_CLASSES]
    return bench.want("whole_preview", key, tr("Drawing a preview"), prepare)


def _plain(setup: Setup) -> Setup:
    return setup.changed({each: each.default for each in _UNSEEN})


def _coarse_cell(area: Area, across: int) -> float:
    span = area.cell_size * max(area.grid.rows, area.grid.columns)
    return max(area.cell_size, round_down(span / across))


def _model(bench: Bench, setup: Setup) -> str | None:
    """The text of the model that the map will have, which saves the preview a fit of its own."""
    if not has_model(setup):
        return ""
    fit = current_fit(bench, setup)
    return model_to_json(fit.model) if fit else None
