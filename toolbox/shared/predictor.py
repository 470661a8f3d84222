"""The options that make a predictor: its ground, the kind of its values, and its method."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.data.crs import Crs, reproject
from ...core.data.directions import as_directions
from ...core.data.kinds import kind_warnings
from ...core.data.samples import Samples
from ...core.geometry.barriers import read_barriers
from ...core.geometry.polygons import Polygons, Shape, read_polygons
from ...core.kriging.inverse_distance import USUAL_POWER
from ...core.mapping.globe import near_samples
from ...core.predictors.plan import HIGHEST_POWER, INTERPOLATORS, Plan
from ...core.spaces.ground import Ground
from ..settings import Choice, Features, Flag, Group, Number, OptionalNumber
from ..tool import Inputs
from .model import MODEL, NEIGHBORS, read_model_settings
from .samples import FIELD, SampleLayer

BOUNDARY = Features(
    "BOUNDARY",
    "Boundary",
    polygons=True,
    lines=True,
    help="The results fill these polygons, or these closed lines.",
)
SEPARATE = Flag(
    "SEPARATE",
    "Map each boundary polygon from its own samples",
    help="For fields with different histories, where values jump at the fence.",
    advanced=True,
)
BARRIERS = Features(
    "BARRIERS",
    "Barriers",
    polygons=True,
    lines=True,
    help="Lines or polygons, such as a fault or a spit of land. Influence goes around them.",
    advanced=True,
)
EDGE_VALUE = OptionalNumber(
    "EDGE_VALUE",
    "Value along the boundary",
    help="Where it is known, such as a depth of 0 at a shore. It holds along islands too.",
    advanced=True,
)
CIRCULAR = Flag(
    "CIRCULAR",
    "The values are directions",
    help="In degrees, such as the way of the wind or of a slope.",
    advanced=True,
)
INTERPOLATOR = Choice(
    "INTERPOLATOR",
    "Interpolator",
    options=INTERPOLATORS,
    help="Kriging is usually the most accurate, and only it gives a standard error. Inverse "
    "distance takes the 12 nearest samples, unless another number is set. A spline is the "
    "smoothest surface that follows the samples.",
    advanced=True,
)
POWER = Number(
    "POWER",
    "Power of inverse distance",
    USUAL_POWER,
    low=0,
    high=HIGHEST_POWER,
    help="Higher powers give the nearest samples more say.",
    advanced=True,
)
FOR_DIVISIONS: Group = (SEPARATE, BARRIERS)
#: For the tools that draw no map, in which the boundary only sets the ground.
FOR_GROUND: Group = (
    replace(
        BOUNDARY,
        help="The polygons to keep apart, the edge whose value is known, or the ground within which "
        "ways go around the barriers.",
        advanced=True,
    ),
    *FOR_DIVISIONS,
    EDGE_VALUE,
)
FOR_METHOD: Group = (INTERPOLATOR, POWER)


def read_plan(inputs: Inputs, layer: SampleLayer) -> Plan:
    """The same predictor as a map with these settings has."""
    boundary = boundary_around(inputs, layer)
    ground = Ground(boundary, inputs[SEPARATE], barriers_of(inputs, layer), inputs[EDGE_VALUE])
    model = read_model_settings(inputs)
    return Plan(
        model,
        inputs[NEIGHBORS],
        inputs[INTERPOLATOR],
        inputs[POWER],
        ground,
        surfaces=layer.surfaces,
    )


def of_directions(inputs: Inputs) -> bool:
    """A model of directions says so itself."""
    model = inputs[MODEL]
    return inputs[CIRCULAR] or bool(model and model.circular)


def of_their_kind(inputs: Inputs, layer: SampleLayer) -> Samples:
    """As directions if they are said to be; otherwise with a warning unless they look like amounts."""
    samples = layer.samples
    if of_directions(inputs):
        return as_directions(samples, layer.table.numbers(inputs[FIELD]))
    return samples.changed(notes=(*samples.notes, *kind_warnings(samples)))


def barriers_of(inputs: Inputs, layer: SampleLayer) -> tuple[Shape, ...]:
    source = inputs[BARRIERS]
    if source is None:
        return ()
    crs = source.crs if source.crs.definition else layer.source.crs
    return read_barriers(source.geometries(), crs, layer.samples.crs, inputs.geodesy, source.name)


def read_boundary(inputs: Inputs, working: Crs, declared: Crs) -> Polygons | None:
    """`declared` is the CRS of the data, and `working` that of the map."""
    source = inputs[BOUNDARY]
    return None if source is None else source.polygons(working, inputs.geodesy, declared)


def boundary_around(inputs: Inputs, layer: SampleLayer) -> Polygons | None:
    """In the samples' plane. One that spans much of the globe is cut to their surroundings."""
    source = inputs[BOUNDARY]
    working = layer.samples.crs
    geodesy = inputs.geodesy
    if source is not None and source.crs.geographic and working.definition:
        drawn = source.polygons(source.crs, geodesy, source.crs)
        cut = near_samples(drawn, samples_in(source.crs, inputs, layer))
        if cut is not None:
            shapes = [shape.wkb for shape in cut.shapes]
            moved = read_polygons(shapes, source.crs, working, geodesy, source.name).union()
            # Closes the hairlines between the pieces.
            hair = moved.length / 1e4
            return Polygons((moved.buffer(hair, 1).buffer(-hair, 1),), cut.notes)
    return read_boundary(inputs, working, layer.source.crs)


def samples_in(crs: Crs, inputs: Inputs, layer: SampleLayer) -> np.ndarray:
    """Enough of their positions to tell where they are."""
    probe = layer.samples.xy[:: 1 + len(layer.samples) // 2000]
    return reproject(probe, layer.samples.crs, crs, inputs.geodesy)
