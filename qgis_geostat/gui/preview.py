"""The session's map on few cells: at once as a sketch, and then by the real algorithm."""

from __future__ import annotations

from dataclasses import replace

from ...core.geometry.grid import round_down
from ...core.mapping.area import Area, map_area
from ...core.models.file import model_to_json
from ...core.progress import Progress
from ...core.tools.krige import MapResult, MapSettings, krige
from ...i18n import tr
from ...toolbox.shared.maps import read_area
from ...toolbox.shared.model import read_model_settings
from ...toolbox.shared.predictor import BOUNDARY, CIRCULAR, of_their_kind
from ...toolbox.shared.samples import INPUT, NON_DETECTS, read_samples
from ...toolbox.tools.krige import KRIGE
from .bench import Bench
from .calls import Call, Glimpse
from .jobs import Work
from .session_settings import for_samples, map_call
from .stages import current_fit, data_key, model_key, sample_layer

_PREVIEW_CELLS = 90
_SKETCH_CELLS = 60
_SKETCH_SAMPLES = 600


def sketch(bench: Bench) -> MapResult | None:
    """By inverse distance from a few samples, so that its wait does not grow with the layer."""
    session = bench.session

    def prepare() -> Work:
        settings = for_samples(session)
        settings[INPUT] = Glimpse(settings[INPUT], _SKETCH_SAMPLES)
        settings[BOUNDARY] = session.boundary
        settings[CIRCULAR] = session.of_field().circular
        settings[NON_DETECTS] = "half"
        inputs = Call(KRIGE, settings).inputs

        def work(progress: Progress) -> MapResult:
            layer = read_samples(inputs)
            samples = of_their_kind(inputs, layer)
            wanted = read_area(inputs, layer)
            area = map_area(samples, wanted)
            coarse = replace(wanted, cell_size=_coarse_cell(area, _SKETCH_CELLS))
            return krige(samples, MapSettings(area=coarse, interpolator="idw"), progress)

        return work

    return bench.want("sketch", data_key(bench), tr("Drawing a preview"), prepare)


def _coarse_cell(area: Area, across: int) -> float:
    span = area.cell_size * max(area.grid.rows, area.grid.columns)
    return max(area.cell_size, round_down(span / across))


def laid_out(bench: Bench) -> Area | None:
    """The area and the grid of the full map."""
    session = bench.session
    layer = sample_layer(bench)
    if layer is None:
        return None

    def prepare() -> Work:
        inputs = map_call(session, session.field).inputs

        def work(_: object) -> Area:
            # A raster to match brings the samples into its own plane.
            own = read_samples(inputs, read_model_settings(inputs)) if session.snap_layer else layer
            return map_area(own.samples, read_area(inputs, own))

        return work

    key = data_key(bench), session.cell_size, session.snap_layer
    return bench.want("area", key, tr("Laying out the grid"), prepare)


def preview(bench: Bench) -> MapResult | None:
    """None until the samples, the grid and the model are ready too."""
    session = bench.session
    area = laid_out(bench)
    model = _model(bench) if area else None
    if area is None or model is None:
        return None
    size = _coarse_cell(area, _PREVIEW_CELLS)
    coarse = replace(session, cell_size=size, snap_layer="")

    def prepare() -> Work:
        return map_call(coarse, session.field, given=model).compute

    key = model_key(bench), size, session.max_distance
    return bench.want("preview", key, tr("Drawing a preview"), prepare)


def preview_excuse(bench: Bench) -> str:
    """What to show while there is none."""
    return bench.excuse(*_awaited(bench))


def preview_failed(bench: Bench) -> bool:
    return bench.failure(*_awaited(bench)) is not None


def _awaited(bench: Bench) -> tuple[str, ...]:
    ready = laid_out(bench) is not None and _model(bench) is not None
    return "samples", "area", "preview" if ready else "automatic"


def _model(bench: Bench) -> str | None:
    """The text of the model that the map will have, which saves the preview a fit of its own."""
    if not bench.session.has_model:
        return ""
    fit = current_fit(bench)
    return model_to_json(fit.model) if fit else None
